// The setting that names the channels. Their addresses are often secrets, so no message shows one.
import { z } from 'zod';

export type ChannelAddress = { readonly name: string } & (
  | { readonly kind: 'webhook' | 'slack' | 'teams'; readonly url: string }
  | { readonly kind: 'mail'; readonly to: readonly string[] }
);

const FORM = 'must be entries such as duty=mailto:duty@example.org, team=slack:URL, lab=teams:URL or other=URL';
/** A comma or a space may stand inside an address, so only one that is followed by a name ends an entry. */
const BETWEEN_ENTRIES = /[,\s]+(?=[\w-]+=)/;
const ENTRY = /^([\w-]{1,64})=(?:(slack|teams|mailto):)?(.+?),?$/s;

function parseEntry(entry: string): ChannelAddress | undefined {
  const [, name, kind, address] = ENTRY.exec(entry) ?? [];
  if (name === undefined || address === undefined) return undefined;
  if (kind === 'mailto') {
    const to = address.split(/[,;\s]+/);
    return to.every((one) => /^[^@<>"]+@[^@<>"]+$/.test(one)) ? { name, kind: 'mail', to } : undefined;
  }
  if (!/^https?:\/\/\S+$/.test(address) || !URL.canParse(address)) return undefined;
  return { name, kind: kind === 'slack' || kind === 'teams' ? kind : 'webhook', url: address };
}

export const channelAddresses = z
  .string()
  .transform((text) => text.trim().split(BETWEEN_ENTRIES).map(parseEntry))
  .pipe(z.array(z.custom<ChannelAddress>(Boolean, FORM)))
  .refine((all) => new Set(all.map((one) => one?.name)).size === all.length, 'must not have a name twice')
  .default([]);
