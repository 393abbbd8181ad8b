// Every description that one page's locations have had, oldest first, as the items of a JSON list without its brackets.
import type { Location, Schema } from '@epistream/model';
import type { PageMembers } from '../ports/messages';
import { bytesToText } from './bytes';
import { digestOf } from './digest';

/** Null removes the location. A row's first description is never null. */
export type Description = readonly [version: number, row: number, location: Location | null];

export function readDescriptions(log: Uint8Array | undefined): Description[] {
  return log ? (JSON.parse(`[${bytesToText(log)}]`) as Description[]) : [];
}

export function withDescriptions(log: Uint8Array | undefined, added: readonly Description[]): Uint8Array {
  const items = JSON.stringify(added).slice(1, -1);
  return log ? Buffer.concat([log, Buffer.from(`,${items}`)]) : Buffer.from(items);
}

/** By row. With `includeRemoved`, a removed location is described as it last was. */
export function locationsAt(
  descriptions: readonly Description[],
  version: number,
  includeRemoved = false,
): (Location | null)[] {
  const rows: (Location | null)[] = [];
  for (const description of descriptions) {
    if (description[0] <= version && (description[2] || !includeRemoved)) rows[description[1]] = description[2];
  }
  return rows;
}

/** What the rollups are told of a page's locations. */
export function membersOf(rows: readonly (Location | null)[], { places }: Schema): PageMembers['rows'] {
  return Array.from(rows, (location) => {
    if (!location) return null;
    const { id, country, continent } = location;
    const { aggregates = {} } = places;
    return (Object.hasOwn(aggregates, id) ? aggregates[id] : location.aggregate) ? null : { id, country, continent };
  });
}

/**
 * Adds some pages' logs to a digest of all of a partition's, or takes them out again. It is an exclusive or, so it
 * depends on the pages alone, and not on the order in which they were written.
 */
export function toggledInDigest(
  digest: string | undefined,
  pages: Iterable<[page: string, log: Uint8Array | undefined]>,
): string {
  let bits = BigInt(`0x${digest ?? 0}`);
  for (const [page, log] of pages) if (log) bits ^= BigInt(`0x${digestOf(Buffer.concat([Buffer.from(page), log]))}`);
  return bits.toString(16);
}
