import { constants, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { diskFull, isDiskFull, messageOf, UnavailableError } from '@epistream/model';

/** Part of such a file may be in the log already, so it must never be refused. */
export const READ_AND_ACCEPTED = 's';

/** Times that the process has ended while reading the file, up to 9, or `READ_AND_ACCEPTED`. */
export type Reads = number | typeof READ_AND_ACCEPTED;

/**
 * One byte beside a job. It is overwritten in place, so the end of the process cannot tear it. It is never flushed, so
 * whatever else a power cut leaves there counts as no reads.
 */
export class ReadMark {
  constructor(private readonly path: string) {}

  async get(): Promise<Reads> {
    const text = await readFile(this.path, 'latin1').catch((error: NodeJS.ErrnoException) =>
      error.code === 'ENOENT' ? '' : unavailable(error),
    );
    if (text[0] === READ_AND_ACCEPTED) return READ_AND_ACCEPTED;
    return /^\d/.test(text) ? Number(text[0]) : 0;
  }

  set(reads: Reads): Promise<void> {
    return writeFile(this.path, String(reads), { flag: constants.O_WRONLY | constants.O_CREAT }).catch(
      (error: unknown) => {
        if (isDiskFull(error)) throw diskFull(dirname(this.path));
        unavailable(error);
      },
    );
  }
}

function unavailable(error: unknown): never {
  throw new UnavailableError(`the queue's folder cannot be used: ${messageOf(error)}`);
}
