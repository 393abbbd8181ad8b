// The rules of telling, as pure functions. An event is told once, and again only when it has grown much worse.
import {
  continues,
  isMuchWorse,
  type ListedItem,
  parseDay,
  type WatchAnnouncement,
  type WatchItem,
  watchItemOf,
} from '@epistream/model';

/** An event that ended longer ago than this is no longer checked against revisions. */
const FOLLOWED_DAYS = 91;

/** An event that has been on the list. */
export interface Followed {
  /** As it was last listed, and after which ingestion. */
  readonly item: WatchItem;
  readonly ingestion: number;
  /** As it was last announced, and to whom. Absent while nobody has been told. */
  readonly told?: { readonly item: WatchItem; readonly channels: readonly string[] } | undefined;
}

export interface News {
  readonly status: 'raised' | 'worse';
  readonly item: ListedItem;
}

/** Of the followed events that the item goes on from, one that was told comes first. */
function earlierOf(item: WatchItem, followed: readonly Followed[]): Followed | undefined {
  const earlier = followed.filter((other) => continues(item, other.item));
  return earlier.find(({ told }) => told) ?? earlier[0];
}

/** An event that came with history, or was muted at first, is told once it goes on into another period. */
export function newsIn(listed: readonly ListedItem[], followed: readonly Followed[]): News[] {
  return listed.flatMap((item): News[] => {
    if (item.state !== 'new') return [];
    const earlier = earlierOf(item, followed);
    if (earlier?.told) return isMuchWorse(item, earlier.told.item) ? [{ status: 'worse', item }] : [];
    const isNews = !earlier || item.date > earlier.item.date || isMuchWorse(item, earlier.item);
    return isNews ? [{ status: 'raised', item }] : [];
  });
}

/** The followed events that no listed item goes on from. */
export function unlisted(followed: readonly Followed[], listed: readonly WatchItem[]): Followed[] {
  return followed.filter((earlier) => !listed.some((item) => continues(item, earlier.item)));
}

/** Those that are listed now, and those that have ended lately. */
export function followedAfter(
  followed: readonly Followed[],
  listed: readonly WatchItem[],
  ingestion: number,
  lastDate: string | null,
): Followed[] {
  const isRecent = ({ item }: Followed): boolean =>
    item.metric !== '' && (lastDate === null || parseDay(item.date)! > parseDay(lastDate)! - FOLLOWED_DAYS);
  return [
    ...listed.map((item) => ({ item: watchItemOf(item), ingestion, told: earlierOf(item, followed)?.told })),
    ...unlisted(followed, listed).filter(isRecent),
  ];
}

/** Applies announcements in the order made. Applying them a second time changes nothing. */
export function afterTelling(followed: readonly Followed[], announcements: readonly WatchAnnouncement[]): Followed[] {
  let after = [...followed];
  for (const { status, item, channels, ingestion } of announcements) {
    if (!item) continue;
    const same = after.find((other) => other.item.id === item.id);
    after = after.filter((other) => other !== same);
    if (status !== 'withdrawn') after.push({ item, ingestion, ...same, told: { item, channels } });
  }
  return after;
}
