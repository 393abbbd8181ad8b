// A scope's head is `OFFSET:STAMP:OFFSET`. The stamp tells apart two commits at one offset, and the offset is repeated
// so that damage to it shows.
//
// In a partition's scope the stamp is followed by a trail: the datasets whose state was written last, newest first, each
// as `DATASET=STAMP`. So one read of the head tells which datasets have changed since an earlier one.

const TRAIL_LENGTH = 16;

function trailOf(head: string | undefined): string[] {
  return head?.split(':')[1]?.split(' ').slice(1) ?? [];
}

function datasetOf(step: string): string {
  return step.split('=')[0]!;
}

/** `written` names the datasets whose state the commit writes. It is undefined for a scope that keeps no trail. */
export function nextHead(head: string | undefined, offset: number, written: readonly string[] | undefined): string {
  const stamp = Math.random().toString(36).slice(2);
  if (!written) return `${offset}:${stamp}:${offset}`;
  const names = written.map(encodeURIComponent);
  const earlier = trailOf(head);
  // A trail starts with a step of no dataset, which a scope that is lost and made again does not share.
  const kept = earlier.length > 0 ? earlier.filter((step) => !names.includes(datasetOf(step))) : [`=${stamp}`];
  const trail = [...names.map((name) => `${name}=${stamp}`), ...kept].slice(0, TRAIL_LENGTH);
  return `${offset}:${stamp} ${trail.join(' ')}:${offset}`;
}

/**
 * The datasets whose state may differ between two heads of one scope, even if the scope has gone back in between.
 * Undefined when the trails do not meet, and any dataset may differ.
 */
export function datasetsBetween(before: string | undefined, after: string | undefined): string[] | undefined {
  if (before === after) return [];
  const [old, now] = [trailOf(before), trailOf(after)];
  const shared = now.find((step) => old.includes(step));
  if (shared === undefined) return undefined;
  return [...old.slice(0, old.indexOf(shared)), ...now.slice(0, now.indexOf(shared))].map(datasetOf);
}
