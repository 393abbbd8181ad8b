import { inspectStoreFile } from '@epistream/adapters/lmdb';
import { print } from '../terminal/output';

/** The process of its own that `inspectFolder` starts. */
export async function inspectStore(path: string): Promise<void> {
  const { fault, damage } = await inspectStoreFile(path);
  await print([JSON.stringify({ fault, damage: damage.slice(0, 100) })]);
}
