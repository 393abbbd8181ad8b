import { chunksOf, type Run, type Span, sumOf } from '@epistream/model';
import { locationsAtOnce } from '@epistream/store';
import type { Baseline } from './baseline';

export interface WantedSeries {
  readonly names: readonly string[];
  readonly days: Span;
  readonly version: number;
}

/** Gives each item in turn with the stored reports of its location, by series. A series that has none is left out. */
export async function* withStoredSeries<Item extends { readonly location: { readonly id: string } }>(
  { head, locationIndex, stored }: Baseline,
  items: readonly Item[],
  { names, days, version }: WantedSeries,
): AsyncGenerator<[Item, ReadonlyMap<string, Run>][]> {
  const isLatest = version >= head.openVersion - 1;
  const wanted = new Map(names.map((name) => [name, isLatest ? head.daysStored(name, days) : days]));
  const reader = head.readerOf(locationIndex, wanted, version);
  const sizes = [...wanted].map(([name, own]) => ({
    days: own,
    locations: sumOf(head.extentsOf(name), ({ locations }) => locations),
  }));
  for (const chunk of chunksOf(items, locationsAtOnce(sizes, stored.size))) {
    const found = await reader.reports(chunk.map(({ location }) => location.id));
    yield chunk.map((item, i) => [item, found[i]!]);
  }
}
