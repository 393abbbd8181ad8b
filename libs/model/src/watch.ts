// The watchlist: one list of what needs attention, with the agency's own rules and what its officers have said of it.
import { parseDay } from './day';
import type { Note } from './note';
import type { RawOptions } from './options';

export const WATCH_KINDS = ['excess', 'hotspot', 'rare', 'rule', 'onset', 'rising', 'silent'] as const;
export type WatchKind = (typeof WATCH_KINDS)[number];

export const ITEM_STATES = ['new', 'acknowledged', 'muted', 'withdrawn'] as const;
export type ItemState = (typeof ITEM_STATES)[number];

/** One event that needs attention, as the figures alone show it. */
export interface WatchItem {
  /** It stays the same while the event lasts, and can stand in a URL's path. */
  readonly id: string;
  readonly kind: WatchKind;
  /** Of an item of the kind `rule`: the rule's name. */
  readonly rule?: string | undefined;
  /** Empty for an item that is about no one metric, such as a source that has stopped. */
  readonly metric: string;
  /** What option `where` takes to give the item's series, such as `disease=Measles`. */
  readonly where: readonly string[];
  /** What option `by` takes to give the item's areas. */
  readonly by: string;
  /** Only a hotspot has several. */
  readonly areas: readonly string[];
  /** The first day of its first period, and the last day of its last, as `YYYY-MM-DD`. */
  readonly from: string;
  readonly date: string;
  /** Over those days. */
  readonly value: number | null;
  readonly expected: number | null;
  /** For how many periods the whole dataset would have to be watched before chance gave an item as strong. */
  readonly recurrence: number | null;
  /** One sentence, for people. */
  readonly text: string;
}

/** What an officer has said of an item. */
export interface ItemMark {
  readonly state: ItemState;
  readonly note?: string | undefined;
  readonly by?: string | undefined;
  /** The last day of a mute, as `YYYY-MM-DD`. Without it, a mute lasts as long as its event. */
  readonly until?: string | undefined;
  readonly at: string;
}

/** A mark with the item as the officer saw it, by which a later form of the same event is known. */
export interface MarkedItem {
  readonly item: WatchItem;
  readonly mark: ItemMark;
}

/** An item as the list shows it. */
export interface ListedItem extends WatchItem {
  readonly state: ItemState;
  readonly mark?: ItemMark | undefined;
  /** The channels that its rule and the routes name. */
  readonly notify: readonly string[];
}

/** A threshold of the agency's own. Its other fields are options of the query `series`. */
export interface Rule extends RawOptions {
  readonly name: string;
  readonly over?: number | undefined;
  readonly 'at-least': number;
  readonly notify?: readonly string[] | undefined;
}

/** The options of `series` that the rule has. */
export function seriesOptionsOf({ name, over, 'at-least': atLeast, notify, ...options }: Rule): RawOptions {
  return options;
}

/** Sends to some channels the items that meet each of its conditions. Of a condition's values, any one will do. */
export interface Route {
  readonly metric?: readonly string[] | undefined;
  readonly where?: readonly string[] | undefined;
  readonly area?: readonly string[] | undefined;
  readonly kind?: readonly WatchKind[] | undefined;
  readonly notify: readonly string[];
}

export interface RulesDocument {
  readonly rules: readonly Rule[];
  readonly routes: readonly Route[];
}

/** The warnings name the rules that cannot be applied yet, and the channels that the settings lack. */
export interface AcceptedRules extends RulesDocument {
  readonly warnings: readonly string[];
  readonly warningCodes: readonly Omit<Note, 'text'>[];
}

export const NO_RULES: RulesDocument = { rules: [], routes: [] };

/** A change to how a dataset is watched. It is on the log, but is no ingestion, since it alters no figure. */
export type WatchChange = { readonly document: RulesDocument } | { readonly marked: MarkedItem };

/** What channels, the event `watch` and the public topic are told. */
export interface WatchAnnouncement {
  /** The same on every channel and in every repeat, so that a receiver can drop one. */
  readonly id: string;
  /** `worse` tells of an item again. `rewritten` tells of a file that looks like a mistake, and has no item. */
  readonly status: 'raised' | 'worse' | 'withdrawn' | 'rewritten';
  readonly dataset: string;
  readonly ingestion: number;
  readonly generated: boolean;
  readonly announcedAt: string;
  readonly text: string;
  readonly item?: WatchItem | undefined;
  /** The named channels that it goes to. */
  readonly channels: readonly string[];
}

/** An excess has grown much worse when it is this many times as large a day. */
const MUCH_WORSE = 2;
/** One or two more cases are not much worse, however few there were. */
const LEAST_MORE_CASES = 3;

const FIGURE_KINDS: readonly WatchKind[] = ['excess', 'hotspot', 'rare'];

/** What nobody has dealt with comes first. A sort by this keeps the order within each state. */
export function byState(a: Pick<ListedItem, 'state'>, b: Pick<ListedItem, 'state'>): number {
  return ITEM_STATES.indexOf(a.state) - ITEM_STATES.indexOf(b.state);
}

export function watchItemOf(item: WatchItem): WatchItem {
  const { id, kind, rule, metric, where, by, areas, from, date, value, expected, recurrence, text } = item;
  return { id, kind, ...(rule && { rule }), metric, where, by, areas, from, date, value, expected, recurrence, text };
}

/** Whether both say the same kind of thing of one series in a shared area, at whatever times. */
export function isSameSubject(a: WatchItem, b: WatchItem): boolean {
  return (
    (a.kind === b.kind || (FIGURE_KINDS.includes(a.kind) && FIGURE_KINDS.includes(b.kind))) &&
    a.rule === b.rule &&
    a.metric === b.metric &&
    a.where.length === b.where.length &&
    a.where.every((condition) => b.where.includes(condition)) &&
    a.areas.some((area) => b.areas.includes(area))
  );
}

/** Whether the item is the earlier one's event going on. A revision or a spread to a neighbour may change an id. */
export function continues(item: WatchItem, earlier: WatchItem): boolean {
  if (item.id === earlier.id) return true;
  return (
    isSameSubject(item, earlier) && parseDay(item.from)! <= parseDay(earlier.date)! + 1 && item.date >= earlier.from
  );
}

export function isMuchWorse(item: WatchItem, earlier: WatchItem): boolean {
  if (item.value === null || earlier.value === null || item.kind === 'silent') return false;
  const excessOf = ({ value, expected }: WatchItem): number => value! - (expected ?? 0);
  const isCount = Number.isInteger(item.value) && Number.isInteger(earlier.value);
  const daysOf = ({ from, date }: WatchItem): number => (isCount ? parseDay(date)! - parseDay(from)! + 1 : 1);
  if (excessOf(item) <= excessOf(earlier) || (isCount && item.value - earlier.value < LEAST_MORE_CASES)) return false;
  return excessOf(item) / daysOf(item) >= (MUCH_WORSE * excessOf(earlier)) / daysOf(earlier);
}
