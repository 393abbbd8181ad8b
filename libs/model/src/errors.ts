import type { Note } from './note';

/** The user's input is at fault: exit code 2 on the command line, status 400 over HTTP. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** A place in a file. Both count from 1, and a column is a field, not a character. */
export interface FilePosition {
  readonly line?: number;
  readonly column?: number;
}

/** A file is refused: status 422. The message starts with the position, where there is one. */
export class FileError extends InputError {
  override readonly name: string = 'FileError';

  constructor(
    readonly reason: string,
    readonly position: FilePosition = {},
  ) {
    const { line, column } = position;
    const where = [line && `line ${line}`, column && `column ${column}`].filter(Boolean).join(', ');
    super(where ? `${where}: ${reason}` : reason);
  }
}

/** A refusal that a program can settle, and so has a code and parameters as a note does. */
export class CodedRefusal extends FileError {
  constructor(
    readonly note: Note,
    position?: FilePosition,
  ) {
    super(note.text, position);
  }
}

/** More bytes than the limit allows: status 413. */
export class TooLargeError extends FileError {
  override readonly name: string = 'TooLargeError';
}

/** Status 404. */
export class NotFoundError extends InputError {
  override readonly name: string = 'NotFoundError';
}

/** A write lacks the token, or has the wrong one: status 401. */
export class UnauthorizedError extends InputError {
  override readonly name: string = 'UnauthorizedError';
}

/** No token could make this write allowed: status 403. */
export class ForbiddenError extends InputError {
  override readonly name: string = 'ForbiddenError';
}

/** Too many requests: status 429. */
export class RateLimitError extends Error {
  override readonly name: string = 'RateLimitError';
}

/** A dependency is down or not ready, and trying again later may work: status 503. */
export class UnavailableError extends Error {
  override readonly name: string = 'UnavailableError';
}

/** A fault that waiting will not mend. The message says what the operator must do, and work goes on once that is done. */
export class PermanentError extends UnavailableError {
  override readonly name: string = 'PermanentError';
}

export function isDiskFull(error: unknown): boolean {
  return /ENOSPC|EDQUOT|No space left|quota exceeded/i.test(messageOf(error));
}

export function diskFull(folder: string): PermanentError {
  return new PermanentError(`the disk of ${folder} is full: make room there, and accepted work goes on by itself`);
}

/** A publisher's file could not be fetched: status 502. */
export class DownloadError extends Error {
  override readonly name: string = 'DownloadError';
  /** How long the server has asked to be left alone. */
  retryAfterMs?: number | undefined;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // Node reports a refused connection to a name with several addresses as an AggregateError with no message.
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error.message;
}
