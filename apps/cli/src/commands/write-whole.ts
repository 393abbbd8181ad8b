import { appendFileSync, closeSync, openSync, renameSync, rmSync } from 'node:fs';
import { print } from '../terminal/output';

/** The file appears whole or not at all. Its path is then printed. */
export async function writeWhole(path: string, pieces: AsyncIterable<string> | Iterable<string>): Promise<void> {
  const partial = `${path}.partial`;
  try {
    const file = openSync(partial, 'w');
    try {
      for await (const piece of pieces) appendFileSync(file, piece);
    } finally {
      closeSync(file);
    }
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
  await print([`${path}\n`]);
}
