import { type Logger, messageOf, type SourceStatus } from '@epistream/model';
import { withoutCredentials } from '../sources/credentials';

export type SourceEvent = 'failed' | 'stale' | 'recovered';
export type SourceListener = (event: SourceEvent, status: SourceStatus) => Promise<void>;

const TIMEOUT_MS = 10_000;

function describeEvent(event: SourceEvent, { source, error, lastChangeAt }: SourceStatus): string {
  if (event === 'failed') return `epistream could not load ${source}: ${error}`;
  if (event === 'stale') return `epistream has had nothing new from ${source} since ${lastChangeAt ?? 'it was set up'}`;
  return `epistream has loaded ${source} again`;
}

/** Posts each event as JSON, once. `text` is there for chat services. The URL may be a secret, so it is not logged. */
export function webhook(address: string, logger: Logger): SourceListener {
  const { url, headers } = withoutCredentials(address);
  return async (event, status) => {
    try {
      const response = await fetch(url, {
        method: 'POST',
        headers: { ...headers, 'content-type': 'application/json' },
        body: JSON.stringify({ event, text: describeEvent(event, status), ...status }),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      await response.body?.cancel();
      if (!response.ok) logger.warn({ event, status: response.status }, 'the webhook refused a call');
    } catch (error) {
      const cause = messageOf((error as Error).cause ?? error).replaceAll(url.href, 'its URL');
      logger.warn({ event, cause }, 'the webhook could not be called');
    }
  };
}
