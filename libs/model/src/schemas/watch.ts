// The documents of the watchlist, as they are checked when they come from a client, from Kafka or from an archive.
import { z } from 'zod';
import { parseDay } from '../day';
import { LIMITS } from '../limits';
import {
  ITEM_STATES,
  type ListedItem,
  type RulesDocument,
  WATCH_KINDS,
  type WatchAnnouncement,
  type WatchChange,
} from '../watch';
import { warningCodes } from './note-code';

const MAX_RULES = 200;
const MAX_WINDOW = 366;

const day = z
  .string()
  .refine((text) => parseDay(text) !== undefined, 'must be a day written YYYY-MM-DD')
  .meta({ format: 'date' });
const time = z.string().meta({ format: 'date-time' });
const short = z.string().min(1).max(LIMITS.optionLength);
const scalar = z.union([z.string(), z.number(), z.boolean()]);

/** A lone value stands for a list of one. */
function listOf<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.preprocess(
    (given) => (typeof given === 'string' ? [given] : given),
    z.array(item).max(LIMITS.optionRepeats),
  );
}

const rule = z
  .object({
    name: short,
    over: z.int().min(1).max(MAX_WINDOW).optional().describe('A rolling number of periods; by default 1'),
    'at-least': z.number(),
    notify: listOf(short).optional().describe('Channels, as the settings name them'),
  })
  .catchall(z.union([scalar, z.array(scalar)]))
  .describe('Further fields are options of the query series');

const route = z.strictObject({
  metric: listOf(short).optional(),
  where: listOf(short.includes('=', { error: 'must be COLUMN=VALUE' })).optional(),
  area: listOf(short).optional(),
  kind: listOf(z.enum(WATCH_KINDS)).optional(),
  notify: listOf(short),
});

export const rulesDocument: z.ZodType<RulesDocument> = z.strictObject({
  rules: z.array(rule).max(MAX_RULES).default([]),
  routes: z.array(route).max(MAX_RULES).default([]),
});

export const acceptedRules = z.object({
  rules: z.array(rule),
  routes: z.array(route),
  warnings: z.array(z.string()).describe('Rules that cannot be applied yet, and channels that the settings lack'),
  warningCodes,
});

export const markRequest = z.strictObject({
  state: z.enum(ITEM_STATES),
  note: z.string().max(2000).optional(),
  by: z.string().max(LIMITS.optionLength).optional(),
  until: day.optional().describe('The last day of a mute; without it, a mute lasts as long as its event'),
});

const mark = markRequest.extend({ at: time });

const item = z.object({
  id: short,
  kind: z.enum(WATCH_KINDS),
  rule: z.string().optional(),
  metric: z.string(),
  where: z.array(z.string()).describe("What option where takes to give the item's series"),
  by: z.string().describe("What option by takes to give the item's areas"),
  areas: z.array(z.string()),
  from: day,
  date: day,
  value: z.number().nullable(),
  expected: z.number().nullable(),
  recurrence: z.number().nullable(),
  text: z.string(),
});

export const listedItem = item.extend({
  state: z.enum(ITEM_STATES),
  mark: mark.optional().describe('What an officer last said of it'),
  notify: z.array(z.string()).describe('The channels that its rule and the routes name'),
}) satisfies z.ZodType<ListedItem>;

export const watchChange: z.ZodType<WatchChange> = z.union([
  z.object({ document: rulesDocument }),
  z.object({ marked: z.object({ item, mark }) }),
]);

export const watchAnnouncement = z.object({
  id: z.string().describe('The same on every channel and in every repeat, so that a receiver can drop one'),
  status: z.enum(['raised', 'worse', 'withdrawn', 'rewritten']),
  dataset: z.string(),
  ingestion: z.int(),
  generated: z.boolean(),
  announcedAt: time,
  text: z.string(),
  item: item.optional(),
  channels: z.array(z.string()).describe('The named channels that it goes to'),
}) satisfies z.ZodType<WatchAnnouncement>;
