// Notes on answers in which an aggregate stands for its parts, or its parts for it.
import {
  formatCount,
  formatDay,
  listSome,
  type Location,
  measureOf,
  noteOf,
  noteWithAdvice,
  runEnd,
  type Span,
  sumOf,
  valueOn,
} from '@epistream/model';
import { partsOfAggregate } from '@epistream/places';

import { type Series, within } from './series';
import type { ChosenMetric } from './strata';
import type { View } from './view';

/** A smaller gap is usual, from rounding and from cases that no part holds. */
const NOTABLE_GAP = 0.05;
/** Each comparison reads all the parts, so a long list of aggregates is not gone through. */
const MAX_COMPARED = 3;

const figure = (value: number): string => formatCount(Math.round(value));

/** Compares the latest totals, or else the sums over the days in the window on which the aggregate has a value. */
async function noteGap(
  view: View,
  metric: ChosenMetric,
  aggregate: Location,
  parts: readonly Location[],
): Promise<void> {
  const [whole] = await view.mapSeries(metric, [aggregate], (series) => series);
  const isTotal = metric.kind === 'cumulative';
  const own = within(isTotal ? whole!.totals() : whole!.values(), view.window);
  if (own.values.length === 0) return;
  const days: Span = { start: own.start, end: runEnd(own) };
  const amountOf = (series: Series): number => {
    if (isTotal) return within(series.totals(), { start: -Infinity, end: days.end }).values.at(-1) ?? 0;
    const { start, values } = within(series.values(), days);
    return values.reduce((sum, value, i) => (Number.isNaN(value + valueOn(own, start + i)) ? sum : sum + value), 0);
  };
  const [reported, added] = [
    amountOf(whole!),
    sumOf(await view.mapSeries(metric, parts, amountOf), (amount) => amount),
  ];
  const gap = (added - reported) / Math.abs(reported);
  if (reported === 0 || Math.abs(gap) <= NOTABLE_GAP) return;
  const last = formatDay(days.end - 1);
  const when = isTotal ? `on ${last}` : `from ${formatDay(days.start)} to ${last}`;
  const amounts = measureOf(metric) === 'count' ? ` (${figure(added)} against ${figure(reported)})` : '';
  const difference = `${Math.round(100 * Math.abs(gap))}% ${gap < 0 ? 'less' : 'more'}`;
  view.note(
    noteWithAdvice(
      'parts-differ-from-aggregate',
      { aggregate: aggregate.id, added, reported },
      `${when}, the parts of ${aggregate.id} add up to ${difference} than its own row${amounts}`,
      `, which location=${aggregate.id} gives`,
    ),
  );
}

/** Notes an aggregate that is added to its own parts, and one that differs much from their sum. `by` is the query's. */
export async function noteAggregates(view: View, metric: ChosenMetric, by: string): Promise<void> {
  const all = await view.snapshot.locations(false);
  const aggregates = all.filter(({ aggregate }) => aggregate);
  if (aggregates.length === 0) return;
  const chosen = new Set((await view.locations()).map(({ id }) => id));
  const isChosen = ({ id }: Location): boolean => chosen.has(id);
  const isSummed = by !== 'location';
  const candidates = aggregates
    .filter((aggregate) => isSummed || isChosen(aggregate))
    .map((aggregate) => ({ aggregate, ...partsOfAggregate(aggregate, all) }));

  const sharesArea = (aggregate: Location, part: Location): boolean =>
    by === 'world' ||
    (by === 'country' && aggregate.country === part.country) ||
    (by === 'continent' && aggregate.continent === part.continent);
  const doubled = candidates.filter(
    ({ aggregate, parts }) =>
      isChosen(aggregate) && parts.some((part) => isChosen(part) && sharesArea(aggregate, part)),
  );
  if (doubled.length > 0) {
    view.note(
      noteOf(
        'aggregate-counted-twice',
        { aggregates: doubled.map(({ aggregate }) => aggregate.id) },
        `an aggregate is added to its own parts, which so count twice: ${listSome(doubled.map(({ aggregate }) => aggregate.id))}`,
      ),
    );
  }
  if (measureOf(metric) === 'rate') return;
  // Unless it is named, an aggregate matters only where its parts make up one of the answer's areas.
  const relevant = candidates.filter(
    ({ aggregate, parts, level }) =>
      parts.length > 0 && (isChosen(aggregate) || ((level === by || by === 'world') && parts.every(isChosen))),
  );
  relevant.sort((a, b) => b.parts.length - a.parts.length);
  for (const { aggregate, parts } of relevant.slice(0, MAX_COMPARED)) await noteGap(view, metric, aggregate, parts);
}
