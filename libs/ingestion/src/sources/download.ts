import { DownloadError, InputError, messageOf } from '@epistream/model';
import { withoutCredentials } from './credentials';
import { checkFileBytes, saveStream } from './save-stream';

/** What tells whether a file has changed since it was last fetched. */
export interface Validators {
  readonly etag?: string | undefined;
  readonly lastModified?: string | undefined;
  readonly sha256: string;
}

export interface DownloadOptions {
  readonly known?: Validators | undefined;
  /** For an answer, and then between any two pieces of it. */
  readonly idleTimeoutMs?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((bytes: number, totalBytes: number) => void) | undefined;
}

const DEFAULT_IDLE_TIMEOUT_MS = 30_000;
/** Ends a download that only trickles. */
const TOTAL_TIMEOUT_MS = 60 * 60_000;

function conditionsOf(known: Validators | undefined): Record<string, string> {
  return {
    ...(known?.etag && { 'if-none-match': known.etag }),
    ...(known?.lastModified && { 'if-modified-since': known.lastModified }),
  };
}

/** Saves the whole file or nothing. Undefined, with nothing saved, when the server says that it has not changed. */
export async function download(
  address: string,
  path: string,
  options: DownloadOptions,
): Promise<Validators | undefined> {
  const { known, idleTimeoutMs = DEFAULT_IDLE_TIMEOUT_MS, signal, onProgress } = options;
  const { url, headers: login } = withoutCredentials(address);
  const shown = url.origin + url.pathname;
  const abort = new AbortController();
  const giveUp = (cause: string) => () => abort.abort(new Error(cause));
  const idle = setTimeout(giveUp(`nothing came for ${idleTimeoutMs / 1000} s`), idleTimeoutMs);
  const total = setTimeout(giveUp('it took more than an hour'), TOTAL_TIMEOUT_MS);
  const interrupt = giveUp('it was interrupted');
  signal?.addEventListener('abort', interrupt);
  if (signal?.aborted) interrupt();
  try {
    const { status, statusText, headers, body } = await fetch(url, {
      headers: { 'user-agent': 'epistream', ...login, ...conditionsOf(known) },
      signal: abort.signal,
    });
    if (status === 304 && known) return undefined;
    if (status !== 200 || !body) throw new Error(`the server answered ${status} ${statusText}`.trim());
    const length = Number(headers.get('content-length'));
    checkFileBytes(length);
    const sha256 = await saveStream(body, path, (bytes) => {
      idle.refresh();
      onProgress?.(bytes, headers.has('content-encoding') ? 0 : length);
    });
    return { etag: headers.get('etag') ?? undefined, lastModified: headers.get('last-modified') ?? undefined, sha256 };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf((error as Error).cause ?? error);
    const cutOff = (error as Error).message === 'terminated';
    throw new DownloadError(`could not download ${shown}: ${cutOff ? `it was cut off (${cause})` : cause}`);
  } finally {
    clearTimeout(idle);
    clearTimeout(total);
    signal?.removeEventListener('abort', interrupt);
    abort.abort();
  }
}
