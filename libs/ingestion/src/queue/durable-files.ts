import { open, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Resolves once the file's bytes, or the folder's entries, would outlast a power cut. */
export async function flush(path: string, kind: 'file' | 'folder'): Promise<void> {
  // Windows cannot open a folder, and journals its entries anyway.
  if (kind === 'folder' && process.platform === 'win32') return;
  const handle = await open(path, kind === 'file' ? 'r+' : 'r');
  await handle.sync().finally(() => handle.close());
}

/** After a crash the file holds the old value or the new. Calls for one path must not overlap. */
export async function writeJsonFile(path: string, value: unknown): Promise<void> {
  await writeFile(`${path}.new`, JSON.stringify(value));
  await flush(`${path}.new`, 'file');
  await rename(`${path}.new`, path);
  await flush(dirname(path), 'folder');
}

export async function readJsonFile<Value>(path: string): Promise<Value | undefined> {
  try {
    return JSON.parse(await readFile(path, 'utf8')) as Value;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Error(`cannot read ${path}: ${(error as Error).message}`, { cause: error });
  }
}
