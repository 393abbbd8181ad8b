import { text } from 'node:stream/consumers';
import type { QueryResult } from '@epistream/model';
import type { SignalsParts, SignalsProcessor } from '@epistream/processors';
import { namedChannels } from './channels/named-channels';
import { announcementWebhook } from './channels/webhook';
import { QueryThread } from './queries/query-thread';
import type { ServiceContext } from './service';

/** No client waits, so this limit is only against a method that never ends. */
const MAX_SECONDS = 30 * 60;

/** Runs the signals processor until the signal, the same in both runtimes: with a thread for its queries, and the settings' channels. */
export function runSignals(
  processor: SignalsProcessor,
  parts: Omit<SignalsParts, 'ask' | 'logger' | 'named'>,
  { settings, logger, signal }: ServiceContext,
): Promise<void> {
  const thread = new QueryThread(parts.store, { background: true, maxSeconds: MAX_SECONDS, signal });
  const ask: SignalsParts['ask'] = async (status, query, options) => {
    const { pieces } = await thread.render(status, { query, options, format: 'json' });
    return JSON.parse(await text(pieces)) as QueryResult;
  };
  const webhooks = settings.WEBHOOK_URL ? [announcementWebhook(settings.WEBHOOK_URL, logger)] : [];
  return processor.run(
    { ...parts, channels: [...parts.channels, ...webhooks], named: namedChannels(settings, logger), ask, logger },
    signal,
  );
}
