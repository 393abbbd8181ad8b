import type { Store } from '../ports/store';
import { Transaction } from '../ports/transaction';
import { readJson } from './json-tables';
import { scopes } from './layout';

export const FORMAT_VERSION = 1;

interface Stamp {
  readonly version: number;
  readonly partitions: number;
}

/** Refuses a store that another release has written in a format that this one cannot read. Undefined when new. */
export async function readFormat(store: Store): Promise<Stamp | undefined> {
  const stamp = await readJson<Stamp>(store, scopes.format, 'format', 'format');
  if (!stamp || stamp.version === FORMAT_VERSION) return stamp;
  throw new Error(
    `the stored data has format ${stamp.version}, and this release reads format ${FORMAT_VERSION}: upgrade epistream`,
  );
}

/** Stamps a new store, and refuses one that has another format or is laid out for another number of partitions. */
export async function ensureFormat(store: Store, partitions: number): Promise<void> {
  const transaction = await Transaction.open(store, scopes.format);
  const stamp = await readFormat(store);
  if (!stamp) {
    transaction.putJson('format', 'format', { version: FORMAT_VERSION, partitions } satisfies Stamp);
    await transaction.commit();
  } else if (stamp.partitions !== partitions) {
    throw new Error(
      `the stored data is laid out for ${stamp.partitions} partitions, but the log has ${partitions}: ` +
        'the count is fixed when the topic is created',
    );
  }
}
