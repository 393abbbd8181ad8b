// The watchlist: one list of what needs attention, with the agency's own rules and what its officers have said of it.

export const WATCH_KINDS = ['excess', 'hotspot', 'rare', 'rule', 'onset', 'rising', 'silent'] as const;
export type WatchKind = (typeof WATCH_KINDS)[number];

export const ITEM_STATES = ['new', 'acknowledged', 'muted', 'withdrawn'] as const;
export type ItemState = (typeof ITEM_STATES)[number];

/** One event that needs attention, as the figures alone show it. */
export interface WatchItem {
  /** It stays the same while the event lasts, and can stand in a URL's path. */
  readonly id: string;
  readonly kind: WatchKind;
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
