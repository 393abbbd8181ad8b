import { chunksOf } from '@epistream/model';
import { type Channel, type Outbox, readOutbox, scopes, type Store, tables, Transaction } from '@epistream/store';

/** How far a channel has come in a dataset's outbox: all of earlier entries, and so many of this one. */
interface Cursor {
  /** The entry's number. It is stored, and so keeps the name that it has in the outbox of alerts. */
  readonly version: number;
  readonly sent: number;
}

const CURSOR_FIELD = 'cursor';

/** Sends what the channel has not had yet, in order. Its cursor moves only afterwards, so a crash loses nothing. */
export async function deliver<Announced>(
  store: Store,
  dataset: string,
  outbox: Outbox<Announced>,
  channel: Channel<Announced>,
  mayGoOn: () => boolean,
): Promise<void> {
  const transaction = await Transaction.open(store, scopes.deliveries(channel.name, dataset));
  const cursor = (await transaction.readJson<Cursor>(tables.cursor, CURSOR_FIELD)) ?? { version: 0, sent: 0 };
  for (const { number: version, announcements } of await readOutbox(store, outbox, cursor.version - 1)) {
    let sent = version === cursor.version ? cursor.sent : 0;
    for (const batch of chunksOf(announcements.slice(sent), channel.batchSize)) {
      if (!mayGoOn()) return;
      await channel.send(batch);
      sent += batch.length;
      const next: Cursor = sent < announcements.length ? { version, sent } : { version: version + 1, sent: 0 };
      transaction.putJson(tables.cursor, CURSOR_FIELD, next);
      await transaction.commit();
    }
  }
}
