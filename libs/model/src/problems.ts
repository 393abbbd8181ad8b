// Errors as they cross HTTP or are stored, and back again.
import type { Problem, Refusal } from './api';
import {
  CodedRefusal,
  DownloadError,
  FileError,
  ForbiddenError,
  InputError,
  NotFoundError,
  RateLimitError,
  TooLargeError,
  UnauthorizedError,
  UnavailableError,
} from './errors';

/** A subclass comes before its parent, since the first kind that fits is taken. */
const KINDS = [
  [TooLargeError, 413, 'Content Too Large'],
  [FileError, 422, 'Unprocessable Content'],
  [NotFoundError, 404, 'Not Found'],
  [UnauthorizedError, 401, 'Unauthorized'],
  [ForbiddenError, 403, 'Forbidden'],
  [InputError, 400, 'Bad Request'],
  [RateLimitError, 429, 'Too Many Requests'],
  [DownloadError, 502, 'Bad Gateway'],
  [UnavailableError, 503, 'Service Unavailable'],
] as const;

function codeOf(error: unknown): Pick<Refusal, 'code' | 'params'> {
  return error instanceof CodedRefusal ? { code: error.note.code, params: error.note.params } : {};
}

/** Undefined for an error that nobody expected, whose message is not for clients. */
export function problemOf(error: unknown): Problem | undefined {
  const [, status, title] = KINDS.find(([kind]) => error instanceof kind) ?? [];
  if (!status || !title) return undefined;
  const { message: detail, ingestion } = error as Error & { ingestion?: number };
  const position = error instanceof FileError ? error.position : {};
  return { type: 'about:blank', title, status, detail, ...position, ...codeOf(error), ingestion };
}

export function errorOf({ status, detail, line, column, code, params = {} }: Omit<Problem, 'type' | 'title'>): Error {
  const [kind = Error] = KINDS.find((other) => other[1] === status) ?? [];
  const error =
    code === undefined
      ? new (kind as new (message: string) => Error)(detail)
      : new CodedRefusal({ code, params, text: detail });
  // The detail has the position in it already.
  return Object.assign(error, { position: { line, column } });
}

export function refusalOf(error: InputError): Refusal {
  const position = error instanceof FileError ? error.position : {};
  return {
    detail: error.message,
    ...position,
    ...codeOf(error),
    ...(error instanceof TooLargeError && { tooLarge: true }),
  };
}

export function refusalError({ tooLarge, ...refusal }: Refusal): Error {
  return errorOf({ ...refusal, status: tooLarge ? 413 : 422 });
}
