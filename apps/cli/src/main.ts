import { DownloadError, InputError, messageOf, RateLimitError, UnavailableError } from '@epistream/model';
import { CommanderError } from 'commander';
import { createProgram } from './program';

const EXPECTED = [InputError, UnavailableError, DownloadError, RateLimitError];

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isSurprise =
    error instanceof Error && error.constructor !== Error && !EXPECTED.some((kind) => error instanceof kind);
  process.stderr.write(`epistream: ${isSurprise ? error.stack : messageOf(error)}\n`);
  return error instanceof InputError ? 2 : 1;
}

// A reader such as `head` may leave early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : exitCodeOf(error)),
);

/** A service that has failed may leave sockets open, so the process is ended once all output is out. */
function exit(code: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}

void createProgram()
  .parseAsync()
  .then(() => 0, exitCodeOf)
  .then(exit);
