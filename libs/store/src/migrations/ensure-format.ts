import { scopes, tables } from '../format/layout';
import { CheckedStore } from '../integrity/checked-store';
import type { Store } from '../ports/store';
import { ConflictError, Transaction } from '../ports/transaction';
import { type FormatStamp, MIGRATIONS, readStamp, STAMP_FIELD } from './format-version';
import type { Migration } from './migration';

/** How far a scope has come with one migration. A scope that has not begun has none. */
type Progress = { readonly done: true } | { readonly done: false; readonly cursor: string };

/** Repeats the work on the scope until it says that it is finished, and starts it anew when another replica got in first. */
async function repeatOn(
  store: Store,
  scope: string,
  work: (transaction: Transaction) => Promise<boolean>,
): Promise<void> {
  for (let finished = false; !finished;) {
    const transaction = await Transaction.open(store, scope);
    try {
      finished = await work(transaction);
    } catch (error) {
      // What was read while another replica rewrote it can fail in any way, and says nothing of the data.
      if (!(error instanceof ConflictError) && (await transaction.isCurrent())) throw error;
    }
  }
}

function migrateScope(store: Store, scope: string, version: number, migrations: readonly Migration[]): Promise<void> {
  return repeatOn(store, scope, async (transaction) => {
    // A slow replica must not rewrite what the services have written since the others ended the migration.
    const stamp = await readStamp(store, migrations);
    if (stamp?.version !== version || !stamp.migrating) return true;
    const progress = await transaction.readJson<Progress>(tables.migrations, String(version));
    if (progress?.done) return true;

    const cursor = await migrations[version - 2]!.step(transaction, progress?.cursor);
    const next: Progress = cursor === undefined ? { done: true } : { done: false, cursor };
    transaction.putJson(tables.migrations, String(version), next);
    await transaction.commit();
    return next.done;
  });
}

/**
 * Stamps a new store, or brings an earlier format up to date, one migration after another. Every service that writes
 * calls it before it starts, and any number may do so at once. Refuses a store that is laid out for another number of
 * partitions.
 */
export function ensureFormat(
  store: Store,
  partitions: number,
  migrations: readonly Migration[] = MIGRATIONS,
): Promise<void> {
  const latest = 1 + migrations.length;
  return repeatOn(store, scopes.format, async (transaction) => {
    const stamp = await readStamp(store, migrations);
    if (stamp && stamp.partitions !== partitions) {
      throw new Error(
        `the stored data is laid out for ${stamp.partitions} partitions, but the log has ${partitions}: ` +
          'the count is fixed when the topic is created',
      );
    }
    if (stamp?.version === latest && !stamp.migrating) return true;

    let next: FormatStamp;
    if (!stamp) {
      next = { version: latest, partitions };
    } else if (!stamp.migrating) {
      next = { version: stamp.version + 1, partitions, migrating: true };
    } else {
      const migration = migrations[stamp.version - 2]!;
      const target = migration.unchecked && store instanceof CheckedStore ? store.unchecked : store;
      for (const scope of await migration.scopes(target, partitions)) {
        await migrateScope(target, scope, stamp.version, migrations);
      }
      next = { version: stamp.version, partitions };
    }
    transaction.putJson(tables.format, STAMP_FIELD, next);
    await transaction.commit();
    return false;
  });
}
