import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '@epistream/model';
import { open } from 'lmdb';

function readerPids(list: string): number[] {
  return [...list.matchAll(/^\s*(\d+)\s/gm)].map((match) => Number(match[1]));
}

/**
 * Claims the folder for this process, and returns the way to let go. Node has no file locks, but LMDB registers each
 * reader under one that the system releases however the process ends, so a claim is a reader that stays open.
 */
export function lockFolder(folder: string): () => Promise<void> {
  let database;
  let claim;
  try {
    mkdirSync(folder, { recursive: true });
    database = open({ path: join(folder, 'owner'), noSubdir: true });
    database.readerCheck();
    claim = database.useReadTransaction();
  } catch (error) {
    const remedy = /MDB_/.test(messageOf(error)) ? '; remove its files owner and owner-lock, which hold no data' : '';
    throw new InputError(`cannot use the data folder ${folder}: ${messageOf(error)}${remedy}`);
  }
  const release = (): Promise<void> => {
    claim.done();
    return database.close();
  };
  const other = readerPids(database.readerList()).find((pid) => pid !== process.pid);
  if (other === undefined) return release;
  void release();
  throw new InputError(
    `the data folder ${folder} is in use by process ${other}: stop it, or choose another with --data or EPISTREAM_DATA`,
  );
}
