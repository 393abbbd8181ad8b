import {
  continues,
  isMuchWorse,
  isSameSubject,
  type ListedItem,
  type MarkedItem,
  type WatchItem,
} from '@epistream/model';

/** A mute with an end holds for whatever its series does in its areas until then. Any other mark is of one event. */
function isAbout(item: WatchItem, { item: marked, mark }: MarkedItem): boolean {
  return continues(item, marked) || (mark.until !== undefined && isSameSubject(item, marked));
}

/** What the latest mark that is about the item makes of it on that day. `marks` are oldest first. */
export function stateOf(
  item: WatchItem,
  marks: readonly MarkedItem[],
  today: string,
): Pick<ListedItem, 'state' | 'mark'> {
  const latest = marks.findLast((marked) => (marked.mark.until ?? today) >= today && isAbout(item, marked));
  if (!latest) return { state: 'new' };
  const { mark } = latest;
  return { state: mark.state !== 'muted' && isMuchWorse(item, latest.item) ? 'new' : mark.state, mark };
}
