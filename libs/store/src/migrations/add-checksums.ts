import { PRESENT } from '../format/bytes';
import { tables } from '../format/layout';
import { checksumField, checksumOf, isChecked, SENTINEL, valueFields } from '../integrity/checksums';
import type { DurableStore, Store } from '../ports/store';
import type { Migration } from './migration';

/** A step ends with the table at which it has read this much. */
const STEP_BYTES = 32 * 1024 * 1024;

/** A store that format 1 was written to has outlasted a process. */
function inventoryOf(store: Store, scope?: string): Promise<Map<string, string[]>> {
  return (store as DurableStore).inventory(scope);
}

/** From format 1 to format 2. No value is rewritten. The cursor is the last table that is done. */
export const addChecksums: Migration = {
  title: 'every stored value is getting a checksum',
  unchecked: true,

  async scopes(store) {
    return [...(await inventoryOf(store)).keys()].filter((scope) => isChecked(scope));
  },

  async step(transaction, cursor = '') {
    const { store, scope } = transaction;
    const stored = (await inventoryOf(store, scope)).get(scope) ?? [];
    const toDo = stored.filter((table) => table > cursor && table !== tables.catalogue && isChecked(scope, table));
    transaction.put(tables.catalogue, SENTINEL, PRESENT);
    let bytes = 0;
    for (const table of toDo.sort()) {
      const rows = await store.readAll(scope, table);
      for (const field of valueFields(rows.keys())) {
        const value = rows.get(field);
        if (value) transaction.put(table, checksumField(field), checksumOf(scope, table, field, value));
        bytes += value?.length ?? 0;
      }
      transaction.put(table, SENTINEL, PRESENT);
      transaction.put(tables.catalogue, table, PRESENT);
      if (bytes >= STEP_BYTES) return table;
    }
    return undefined;
  },
};
