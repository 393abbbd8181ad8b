// The embedded runtime has no log to rebuild from, so damage to its folder is found out before anything is answered.
import { execFile } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type FileInspection, witnessedCommits } from '@epistream/adapters/lmdb';
import { messageOf } from '@epistream/model';

/** How the system ends a process in which LMDB has followed a bad page. Windows gives a large exit code instead. */
const CRASHES = ['SIGBUS', 'SIGSEGV', 'SIGABRT', 'SIGILL', 'SIGFPE', 'SIGTRAP'];

const FOLDER_REMEDY =
  'restore the whole folder from a backup, or start with a new one and import an export or ingest the sources again';
export const DATASET_REMEDY = `delete the dataset and import or ingest it again; failing that, ${FOLDER_REMEDY}`;

export function storePathIn(folder: string): string {
  return join(folder, 'state.mdb');
}

export function describeFault(folder: string, fault: string): string {
  return `${storePathIn(folder)} is damaged (${fault}): ${FOLDER_REMEDY}`;
}

/** Reads the whole store in a process of its own, which a file that is cut short or garbled may end. */
export async function inspectFolder(folder: string): Promise<FileInspection> {
  const path = storePathIn(folder);
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (!size) {
    // The ingestor's id is written after the store's first commit, in every format.
    const wasUsed = witnessedCommits(path) > 0 || (size === 0 && existsSync(join(folder, 'id.json')));
    return { damage: [], ...(wasUsed && { fault: size === 0 ? 'it has been emptied' : 'it is missing' }) };
  }
  try {
    const { stdout } = await promisify(execFile)(process.execPath, [process.argv[1]!, 'inspect-store', path]);
    return JSON.parse(stdout) as FileInspection;
  } catch (error) {
    const { signal, code, stderr } = error as { signal?: string; code?: number; stderr?: string };
    if (CRASHES.includes(signal ?? '') || Number(code) > 255) {
      return { fault: `it is cut short or garbled, and reading it ends in ${signal ?? 'a crash'}`, damage: [] };
    }
    const cause = stderr?.trim().replace(/^epistream: /, '') || messageOf(error);
    throw new Error(`cannot open ${path}: ${cause}`, { cause: error });
  }
}
