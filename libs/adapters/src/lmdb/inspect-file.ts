import { messageOf } from '@epistream/model';
import { CheckedStore, FORMAT_VERSION, readStamp } from '@epistream/store';
import { LmdbStore } from './lmdb.store';

const MAX_LISTED = 20;

export interface FileInspection {
  /** Why the file cannot be served from at all. */
  readonly fault?: string;
  /** Each table that has a damaged value, while the others can still be read. */
  readonly damage: readonly { readonly scope: string; readonly finding: string }[];
  /** False for a format that came before them. */
  readonly hasChecksums?: boolean;
}

/** Reads all of a store's file. A damaged one can end the process, so call it in a process of its own. */
export async function inspectStoreFile(path: string): Promise<FileInspection> {
  let store: LmdbStore;
  try {
    store = new LmdbStore(path);
    const fault = store.findFault();
    if (fault) return { fault, damage: [] };
  } catch (error) {
    if (/permission denied|read-only|no space/i.test(messageOf(error))) throw error;
    return { fault: `LMDB says: ${messageOf(error)}`, damage: [] };
  }
  try {
    const stamp = await readStamp(store);
    if (stamp?.version !== FORMAT_VERSION || stamp.migrating) return { damage: [] };
    const errors = await new CheckedStore(store, { remedy: '' }).scrub();
    return {
      hasChecksums: true,
      damage: errors.slice(0, MAX_LISTED).map(({ scope, finding }) => ({ scope, finding })),
    };
  } finally {
    await store.close();
  }
}
