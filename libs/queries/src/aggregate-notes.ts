// Notes on answers in which an aggregate stands for its parts, or its parts for it.
import {
  addsOverPlaces,
  formatCount,
  formatDay,
  groupBy,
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

import { type Aggregate, aggregatesOf } from './aggregates';
import { areaNameOf } from './areas';
import { type AreaLevel } from './common-options';
import { listedAreas } from './place-words';
import { type Series, within } from './series';
import type { ChosenMetric } from './strata';
import type { View } from './view';

/** A smaller gap is usual, from rounding and from cases that no part holds. */
const NOTABLE_GAP = 0.05;
/** Each comparison reads all the parts, so a long list of aggregates is not gone through. */
const MAX_COMPARED = 3;

const figure = (value: number): string => formatCount(Math.round(value));

/** Compares the latest totals, or else the sums over the days in the window on which the aggregate has a value. True when it gave a note. */
async function noteGap(
  view: View,
  metric: ChosenMetric,
  aggregate: Location,
  parts: readonly Location[],
): Promise<boolean> {
  const [whole] = await view.mapSeries(metric, [aggregate], (series) => series);
  const isTotal = metric.kind === 'cumulative';
  const own = within(isTotal ? whole!.totals() : whole!.values(), view.window);
  if (own.values.length === 0) return false;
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
  if (reported === 0 || Math.abs(gap) <= NOTABLE_GAP) return false;
  const last = formatDay(days.end - 1);
  const when = isTotal ? `on ${last}` : `from ${formatDay(days.start)} to ${last}`;
  const amounts = measureOf(metric) === 'count' ? ` (${figure(added)} against ${figure(reported)})` : '';
  const difference = `${Math.round(100 * Math.abs(gap))}% ${gap < 0 ? 'less' : 'more'}`;
  view.note(
    noteWithAdvice(
      'parts-differ-from-aggregate',
      { ...listedAreas([aggregate.id]), added, reported },
      `${when}, the parts of ${aggregate.id} add up to ${difference} than its own row${amounts}`,
      `, which location=${aggregate.id} gives`,
    ),
  );
  return true;
}

/**
 * Notes an aggregate that is added to its own parts, an area that is a sum where the file has its own row, and a row
 * that differs much from the sum of its parts. `by` is the query's. Without `givesFigures`, no note shows a figure.
 */
export async function noteAggregates(
  view: View,
  metric: ChosenMetric,
  by: AreaLevel,
  givesFigures: boolean,
): Promise<void> {
  const all = await view.allLocations();
  if (!all.some(({ aggregate }) => aggregate)) return;
  const areaOf = new Map((await view.locations()).map((location) => [location.id, areaNameOf(location, by)]));
  const isChosen = ({ id }: Location): boolean => areaOf.has(id);
  if (by === 'location' && !all.some((location) => location.aggregate && isChosen(location))) return;
  const candidates = aggregatesOf(all, view.schema.places).filter(({ parts }) => parts.length > 0);

  const doubled = candidates
    .filter(
      ({ aggregate, parts }) =>
        isChosen(aggregate) && parts.some(({ id }) => areaOf.get(id) === areaOf.get(aggregate.id)),
    )
    .map(({ aggregate }) => aggregate.id);
  if (doubled.length > 0) {
    const text = `an aggregate is added to its own parts, which so count twice: ${listSome(doubled)}`;
    view.note(noteOf('aggregate-counted-twice', listedAreas(doubled), text));
  }
  if (!addsOverPlaces(metric)) return;

  const sizes = groupBy(areaOf.values(), (area) => area);
  const isWholeArea = ({ parts }: Aggregate): boolean => {
    const area = areaOf.get(parts[0]!.id);
    return (
      by !== 'location' &&
      area !== undefined &&
      sizes.get(area)!.length === parts.length &&
      parts.every(({ id }) => areaOf.get(id) === area)
    );
  };
  // Unless it is named, an aggregate matters only where its parts make up one of the answer's areas, or lie in the whole.
  const relevant = candidates.filter(
    (one) => isChosen(one.aggregate) || isWholeArea(one) || (by === 'world' && one.parts.every(isChosen)),
  );
  relevant.sort((a, b) => b.parts.length - a.parts.length);
  const compared = new Set<Aggregate>();
  for (const one of givesFigures ? relevant.slice(0, MAX_COMPARED) : []) {
    if (await noteGap(view, metric, one.aggregate, one.parts)) compared.add(one);
  }
  const summed = relevant
    .filter((one) => !isChosen(one.aggregate) && isWholeArea(one) && !compared.has(one))
    .map(({ aggregate }) => aggregate);
  const hasFigures = await view.mapSeries(metric, summed, ({ reports }) => reports.values.length > 0, view.window);
  const ids = summed.filter((_, i) => hasFigures[i]).map(({ id }) => id);
  if (ids.length === 0) return;
  const text = `this is the sum of the ${view.level.plural}, and the file has its own row too: ${listSome(ids, 3)}`;
  view.note(noteWithAdvice('sum-beside-own-row', listedAreas(ids), text, `, which location=${ids[0]} gives`));
}
