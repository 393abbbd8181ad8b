import { resolve } from 'node:path';
import { DirectLog } from '@epistream/adapters/direct';
import { LmdbStore, lockFolder } from '@epistream/adapters/lmdb';
import type { Logger } from '@epistream/model';
import { ensureFormat, type Store } from '@epistream/store';
import { DamageWatch } from './damage-watch';
import { DATASET_REMEDY, describeFault, inspectFolder, storePathIn } from './data-folder';

export interface OpenFolder {
  readonly folder: string;
  readonly store: Store;
  readonly log: DirectLog;
  readonly assertUndamaged: () => ReturnType<DamageWatch['assertUndamaged']>;
}

/** Holds a data folder for the work alone, with its store checked and in the current format. */
export async function withFolder<Result>(
  path: string,
  logger: Logger,
  work: (opened: OpenFolder) => Promise<Result>,
): Promise<Result> {
  const folder = resolve(path);
  const unlock = lockFolder(folder);
  const { fault, damage } = await inspectFolder(folder);
  if (fault) throw new Error(describeFault(folder, fault));
  for (const found of damage) logger.error(found, `stored state is damaged: ${DATASET_REMEDY}`);
  const watch = new DamageWatch(new LmdbStore(storePathIn(folder)), damage.length > 0);
  const { store } = watch;
  try {
    const log = new DirectLog(store);
    await ensureFormat(store, log.partitions);
    return await work({ folder, store, log, assertUndamaged: () => watch.assertUndamaged() });
  } finally {
    await store.close();
    await unlock();
  }
}
