import { createReadStream } from 'node:fs';
import { open, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import { diskFull, isDiskFull } from '@epistream/model';

/** Does the work, and says so plainly if the folder's disk is full. */
export function writingTo<Result>(folder: string, work: () => Promise<Result>): Promise<Result> {
  return work().catch((error: unknown) => {
    throw isDiskFull(error) ? diskFull(folder) : error;
  });
}

/** Resolves once the file's bytes, or the folder's entries, would outlast a power cut. */
export async function flush(path: string, kind: 'file' | 'folder'): Promise<void> {
  // Windows cannot open a folder, and journals its entries anyway.
  if (kind === 'folder' && process.platform === 'win32') return;
  const handle = await open(path, kind === 'file' ? 'r+' : 'r');
  await handle.sync().finally(() => handle.close());
}

/** After a crash the file holds the old value or the new. Calls for one path must not overlap. */
export function writeJsonFile(path: string, value: unknown): Promise<void> {
  return writingTo(dirname(path), async () => {
    await writeFile(`${path}.new`, JSON.stringify(value));
    await flush(`${path}.new`, 'file');
    await rename(`${path}.new`, path);
    await flush(dirname(path), 'folder');
  });
}

export function damagedFile(path: string): Error {
  return new Error(`cannot read ${path}: it is damaged, so restore it or remove it`);
}

export async function readJsonFile<Value>(path: string): Promise<Value | undefined> {
  try {
    return JSON.parse(await readFile(path, 'utf8')) as Value;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    if (error instanceof SyntaxError) throw damagedFile(path);
    throw new Error(`cannot read ${path}: ${(error as Error).message}`, { cause: error });
  }
}

export async function checksumOfFile(path: string): Promise<number> {
  let checksum = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 }))
    checksum = crc32(chunk as Buffer, checksum);
  return checksum;
}
