import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { request, retryAfterMs } from '@epistream/client';
import { DownloadError, InputError, messageOf } from '@epistream/model';
import { checkFileBytes, saveStream } from './save-stream';

/** What tells whether a file has changed since it was last fetched. */
export interface Validators {
  readonly etag?: string | undefined;
  readonly lastModified?: string | undefined;
  readonly sha256: string;
}

export interface Downloaded extends Validators {
  /** The `Link` header, which may point to a next page. */
  readonly link?: string | undefined;
}

export interface DownloadOptions {
  readonly known?: Validators | undefined;
  /** How long to wait for an answer, and then between any two pieces of it. */
  readonly idleTimeoutMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((bytes: number, totalBytes: number) => void) | undefined;
}

const DEFAULT_IDLE_TIMEOUT_MS = 30_000;
/** Ends a download that only trickles. */
const TOTAL_TIMEOUT_MS = 60 * 60_000;

/** Each fails on a stream that lacks its end. */
const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

/** The first bytes of gzip, zip and Parquet files, whose readers notice a missing end. */
const SELF_DELIMITING = ['\x1f\x8b', 'PK\x03\x04', 'PAR1'];

function conditionsOf(known: Validators | undefined): Record<string, string> {
  return {
    ...(known?.etag && { 'if-none-match': known.etag }),
    ...(known?.lastModified && { 'if-modified-since': known.lastModified }),
  };
}

function refuseStatus(response: IncomingMessage, shown: string): never {
  const waitMs = retryAfterMs(response);
  const status = `${response.statusCode} ${response.statusMessage ?? ''}`.trim();
  const advice = waitMs === undefined ? '' : ', and asks for a wait before the next request';
  throw Object.assign(new DownloadError(`could not download ${shown}: the server answered ${status}${advice}`), {
    retryAfterMs: waitMs,
  });
}

function encodingsOf({ headers }: IncomingMessage): string[] {
  const names = (headers['content-encoding'] ?? '').toLowerCase().split(',');
  return names.map((name) => name.trim()).filter((name) => name !== '' && name !== 'identity');
}

async function* bodyOf(response: IncomingMessage): AsyncGenerator<Buffer> {
  let body: Readable = response;
  // A name that is no compression, such as a character set, is a server's mistake that browsers pass over too.
  for (const decoder of encodingsOf(response)
    .reverse()
    .flatMap((name) => DECODERS.get(name) ?? [])) {
    // A failure at either end destroys the stream with its error, which the loop below then throws.
    body = pipeline(body, decoder(), () => {});
  }
  try {
    for await (const chunk of body) yield chunk as Buffer;
  } catch (error) {
    throw new Error(`it was cut off or damaged (${messageOf(error)})`, { cause: error });
  }
}

/** False when only the closing of the connection ends the body, which a failure does just as well. */
function marksItsEnd(response: IncomingMessage): boolean {
  const { 'content-length': length, 'transfer-encoding': transfer = '' } = response.headers;
  return length !== undefined || /chunked/i.test(transfer) || encodingsOf(response).some((name) => DECODERS.has(name));
}

async function endsOf(path: string): Promise<{ start: string; end: string; bytes: number }> {
  const ends = { start: '', end: '', bytes: 0 };
  for await (const text of createReadStream(path, 'latin1') as AsyncIterable<string>) {
    ends.start ||= text.slice(0, 4);
    ends.end = (ends.end + text).slice(-2);
    ends.bytes += text.length;
  }
  return ends;
}

/** A text whose server does not mark its end must end with a line break, and have the same length when fetched again. */
async function confirmWhole(path: string, countAgain: () => Promise<number>): Promise<void> {
  const { start, end, bytes } = await endsOf(path);
  if (SELF_DELIMITING.some((signature) => start.startsWith(signature))) return;
  const doubt = 'it may have been cut off: the server does not say how long it is, and';
  // In UTF-16 a zero byte follows the line break.
  if (!/[\r\n]\0?$/.test(end)) throw new Error(`${doubt} its last line has no end. If it is whole, load a saved copy`);
  if ((await countAgain()) !== bytes) throw new Error(`${doubt} a second download had another length`);
}

/** Saves the whole file or nothing. Undefined, with nothing saved, when the server says that it has not changed. */
export async function download(
  address: string,
  path: string,
  options: DownloadOptions,
): Promise<Downloaded | undefined> {
  const { known, idleTimeoutMs = DEFAULT_IDLE_TIMEOUT_MS, signal, onProgress } = options;
  const { origin, pathname } = new URL(address);
  const shown = origin + pathname;
  const abort = new AbortController();
  const giveUp = (cause: string) => () => abort.abort(new Error(cause));
  const total = setTimeout(giveUp('it took more than an hour'), TOTAL_TIMEOUT_MS);
  let idle: NodeJS.Timeout | undefined;
  const expectMore = (): void => {
    clearTimeout(idle);
    idle = setTimeout(giveUp(`nothing came for ${idleTimeoutMs / 1000} s`), idleTimeoutMs);
  };
  const interrupt = giveUp('it was interrupted');
  signal?.addEventListener('abort', interrupt);
  if (signal?.aborted) interrupt();

  const get = async (conditions: Record<string, string>): Promise<IncomingMessage> => {
    const response = await request(address, {
      headers: { accept: '*/*', 'accept-encoding': 'gzip, br', ...conditions },
      signal: abort.signal,
      // A wait that the server asks for is no silence.
      onActivity: (event) => (event === 'sent' ? expectMore() : clearTimeout(idle)),
    });
    expectMore();
    const isUnchanged = response.statusCode === 304 && Object.keys(conditions).length > 0;
    return response.statusCode === 200 || isUnchanged ? response : refuseStatus(response, shown);
  };
  const countAgain = async (): Promise<number> => {
    let bytes = 0;
    for await (const chunk of bodyOf(await get({}))) {
      checkFileBytes((bytes += chunk.length));
      expectMore();
    }
    return bytes;
  };

  try {
    const response = await get(conditionsOf(known));
    if (response.statusCode === 304) return undefined;
    const { etag, 'last-modified': lastModified, 'content-length': length = 0 } = response.headers;
    checkFileBytes(Number(length));
    const totalBytes = encodingsOf(response).length > 0 ? 0 : Number(length);
    const sha256 = await saveStream(bodyOf(response), path, (bytes) => {
      expectMore();
      onProgress?.(bytes, totalBytes);
    });
    if (!marksItsEnd(response)) await confirmWhole(path, countAgain);
    // Giving up closes the connection, and that is how an unmarked body ends too.
    abort.signal.throwIfAborted();
    return { etag, lastModified, sha256, link: response.headers.link?.toString() };
  } catch (error) {
    await rm(path, { force: true });
    if (error instanceof InputError || error instanceof DownloadError) throw error;
    throw new DownloadError(`could not download ${shown}: ${messageOf(abort.signal.reason ?? error)}`);
  } finally {
    clearTimeout(idle);
    clearTimeout(total);
    signal?.removeEventListener('abort', interrupt);
    abort.abort();
  }
}
