// An outbox holds announcements until each channel has had them. It is written in the same commit as the findings that
// they follow from, so a crash can neither lose one nor make one twice.
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';
import { bytesToJson } from './bytes';
import { tables } from './layout';

/** An outbox keeps this many entries. */
const MAX_ENTRIES = 100;

export interface Outbox<Announced> {
  readonly scope: string;
  /** Never present. It ties the outbox to the type of its announcements. */
  readonly holds?: Announced;
}

/** The announcements that were made together. Later entries have higher numbers. */
export interface OutboxEntry<Announced> {
  readonly number: number;
  readonly announcements: readonly Announced[];
}

export async function readOutboxNumbers(store: Store, { scope }: Outbox<unknown>): Promise<number[]> {
  return (await store.fields(scope, tables.announcements)).map(Number).sort((a, b) => a - b);
}

/** The entries after that number, or only the latest few of them, in order. */
export async function readOutbox<Announced>(
  store: Store,
  outbox: Outbox<Announced>,
  after: number,
  most = MAX_ENTRIES,
): Promise<OutboxEntry<Announced>[]> {
  const numbers = (await readOutboxNumbers(store, outbox)).filter((number) => number > after).slice(-most);
  if (numbers.length === 0) return [];
  const rows = await store.read(outbox.scope, tables.announcements, numbers.map(String));
  return rows.flatMap((bytes, i) =>
    bytes ? { number: numbers[i]!, announcements: bytesToJson<Announced[]>(bytes) } : [],
  );
}

/** The transaction is open on the outbox's scope. */
export async function putInOutbox(transaction: Transaction, entry: OutboxEntry<unknown>): Promise<void> {
  if (entry.announcements.length === 0) return;
  const held = await readOutboxNumbers(transaction.store, transaction);
  for (const old of held.slice(0, 1 - MAX_ENTRIES)) transaction.put(tables.announcements, String(old), undefined);
  transaction.putJson(tables.announcements, String(entry.number), entry.announcements);
}
