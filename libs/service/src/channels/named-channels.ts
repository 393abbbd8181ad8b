import type { Logger, WatchAnnouncement } from '@epistream/model';
import type { Channel } from '@epistream/store';
import type { Settings } from '../settings';
import { BODIES } from './bodies';
import { sendMail } from './mail';
import { composeMessage } from './message';
import { postOrRetry } from './post';

/** The channels of the settings, by name. Each gets one message for all that an ingestion has for it. */
export function namedChannels(settings: Settings, logger: Logger): Map<string, Channel<WatchAnnouncement>> {
  const dashboard = (settings.PUBLIC_URL ?? `http://localhost:${settings.PORT}${settings.BASE_PATH}`).replace(
    /\/+$/,
    '',
  );
  const channels = settings.CHANNELS.map((address): [string, Channel<WatchAnnouncement>] => {
    const send = async (all: readonly WatchAnnouncement[]): Promise<void> => {
      const own = all.filter(({ channels }) => channels.includes(address.name));
      if (own.length === 0) return;
      const message = composeMessage(own, dashboard);
      if (address.kind !== 'mail') return postOrRetry(address.url, BODIES[address.kind](message), message.id, logger);
      return sendMail({ url: settings.SMTP_URL!, from: settings.MAIL_FROM! }, address.to, message);
    };
    return [address.name, { name: `named/${address.name}`, batchSize: Infinity, send }];
  });
  return new Map(channels);
}
