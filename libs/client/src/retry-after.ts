import type { IncomingMessage } from 'node:http';
import { pause } from '@epistream/model';

/** A longer wait is left to the caller, since somebody may be watching. */
const LONGEST_WAIT_MS = 10_000;
const MAX_RETRIES = 3;

/** How long a server that is busy asks to be left alone (RFC 9110, section 10.2.3). Undefined when it does not say. */
export function retryAfterMs({ statusCode, headers }: IncomingMessage): number | undefined {
  const given = headers['retry-after']?.trim();
  if (given === undefined || statusCode! < 400) return undefined;
  // A date is measured against the server's own clock.
  const waitMs = /^\d+$/.test(given)
    ? 1000 * Number(given)
    : Date.parse(given) - (Date.parse(headers.date ?? '') || Date.now());
  return Number.isNaN(waitMs) ? undefined : Math.max(0, waitMs);
}

/** Sends the request again, a few times, while it is answered with one of the statuses and a short `Retry-After`. */
export async function retryingWhenAsked(
  send: () => Promise<IncomingMessage>,
  statuses: readonly number[],
  signal?: AbortSignal,
): Promise<IncomingMessage> {
  for (let retries = 0; ; retries++) {
    const response = await send();
    const waitMs = statuses.includes(response.statusCode!) ? retryAfterMs(response) : undefined;
    if (waitMs === undefined || waitMs > LONGEST_WAIT_MS || retries === MAX_RETRIES) return response;
    response.destroy();
    await pause(waitMs, signal);
    signal?.throwIfAborted();
  }
}
