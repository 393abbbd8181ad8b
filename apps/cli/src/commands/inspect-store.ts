import { inspectStoreFile } from '@epistream/adapters/lmdb';
import { print } from '../terminal/output';

/** The process of its own that `inspectFolder` starts. */
export async function inspectStore(path: string): Promise<void> {
  await print([JSON.stringify(await inspectStoreFile(path))]);
}
