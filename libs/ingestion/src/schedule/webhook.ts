import { type Logger, messageOf, type SourceStatus } from '@epistream/model';

export type SourceEvent = 'failed' | 'stale' | 'recovered';
export type SourceListener = (event: SourceEvent, status: SourceStatus) => Promise<void>;

const TIMEOUT_MS = 15_000;

function describeEvent(event: SourceEvent, { source, error, lastChangeAt }: SourceStatus): string {
  if (event === 'failed') return `epistream could not load ${source}: ${error}`;
  if (event === 'stale') return `epistream has had nothing new from ${source} since ${lastChangeAt ?? 'it was set up'}`;
  return `epistream has loaded ${source} again`;
}

/** Posts each event as JSON, once. `text` is there for chat services. The URL may be a secret, so it is not logged. */
export function webhook(address: string, logger: Logger): SourceListener {
  return async (event, status) => {
    try {
      const { request } = await import('../sources/request');
      const response = await request(address, {
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ event, text: describeEvent(event, status), ...status }),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      response.destroy();
      if (response.statusCode! >= 300)
        logger.warn({ event, status: response.statusCode }, 'the webhook refused a call');
    } catch (error) {
      const cause = messageOf((error as Error).cause ?? error);
      logger.warn({ event, cause }, 'the webhook could not be called');
    }
  };
}
