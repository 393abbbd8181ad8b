// The webhook of `EPISTREAM_WEBHOOK_URL`. It hears of sources, and of the default metric's alarms and rises. Each body
// has a `text`, which chat services show.
import type { SourceEvent, SourceListener } from '@epistream/ingestion';
import { type Announcement, type Logger, messageOf, MS_PER_DAY, type SourceStatus } from '@epistream/model';
import type { Channel } from '@epistream/store';
import { post, postOrRetry } from './post';

function describeEvent(event: SourceEvent, { source, error, lastChangeAt }: SourceStatus): string {
  if (event === 'failed') return `epistream could not load ${source}: ${error}`;
  if (event === 'stale') return `epistream has had nothing new from ${source} since ${lastChangeAt ?? 'it was set up'}`;
  return `epistream has loaded ${source} again`;
}

/** Posts each event of a source as JSON, once. */
export function sourceWebhook(address: string, logger: Logger): SourceListener {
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
export function announcementWebhook(address: string, logger: Logger): Channel<Announcement> {
  return {
    name: 'webhook',
    batchSize: 1,
    async send(announcements) {
      for (const announcement of announcements) {
        const { id, announcedAt } = announcement;
        if (Date.now() - Date.parse(announcedAt) > MS_PER_DAY)
          logger.warn({ id }, 'a day-old announcement is given up');
        else await postOrRetry(address, { event: 'alert', ...announcement }, id, logger);
      }
    },
  };
}
