import { type Logger, messageOf, MS_PER_DAY, type SourceStatus, UnavailableError } from '@epistream/model';
import type { AnnouncementChannel } from '@epistream/store';

export type SourceEvent = 'failed' | 'stale' | 'recovered';
export type SourceListener = (event: SourceEvent, status: SourceStatus) => Promise<void>;

const TIMEOUT_MS = 15_000;
/** Statuses that object to one body, and would hold up all the others if it were sent again. */
const REFUSALS = [400, 409, 413, 422];

function describeEvent(event: SourceEvent, { source, error, lastChangeAt }: SourceStatus): string {
  if (event === 'failed') return `epistream could not load ${source}: ${error}`;
  if (event === 'stale') return `epistream has had nothing new from ${source} since ${lastChangeAt ?? 'it was set up'}`;
  return `epistream has loaded ${source} again`;
}

/** Gives the status of the answer. The URL may be a secret, so no error shows it. `text` is there for chat services. */
async function post(address: string, body: { event: string; text: string }): Promise<number> {
  const { request } = await import('@epistream/client');
  try {
    const response = await request(address, {
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    response.destroy();
    return response.statusCode!;
  } catch (error) {
    const cause = messageOf((error as Error).cause ?? error);
    throw new UnavailableError(`the webhook could not be called: ${cause}`);
  }
}

/** Posts each event of a source as JSON, once. */
export function webhook(address: string, logger: Logger): SourceListener {
  return async (event, source) => {
    try {
      const status = await post(address, { event, text: describeEvent(event, source), ...source });
      if (status >= 300) logger.warn({ event, status }, 'the webhook refused a call');
    } catch (error) {
      logger.warn({ event }, messageOf(error));
    }
  };
}

/** Posts each announcement as JSON until it is taken, or is a day old and so no longer news. */
export function announcementWebhook(address: string, logger: Logger): AnnouncementChannel {
  return {
    name: 'webhook',
    batchSize: 1,
    async send(announcements) {
      for (const announcement of announcements) {
        const isStale = Date.now() - Date.parse(announcement.announcedAt) > MS_PER_DAY;
        const status = isStale ? undefined : await post(address, { event: 'alert', ...announcement });
        if (status && status < 300) continue;
        if (status && !REFUSALS.includes(status)) throw new UnavailableError(`the webhook answered ${status}`);
        logger.warn({ id: announcement.id, status }, 'an announcement was not taken by the webhook, and is given up');
      }
    },
  };
}
