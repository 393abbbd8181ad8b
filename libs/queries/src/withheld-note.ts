import { countOf, type Location, noteOf, publicNameOf, type Span, sumOf } from '@epistream/model';
import { within } from './series';
import { type ChosenMetric, keyOf, partsOf } from './strata';
import type { View } from './view';

/** By version, the stored series that have withheld counts. A split asks once for each label. */
const withheldNames = new WeakMap<object, ReadonlySet<string>>();

/** Whether any count that the metric is made of has been withheld, anywhere and on any day. */
export function hasWithheldCounts(view: View, metric: ChosenMetric): boolean {
  const withheld =
    withheldNames.get(view.snapshot.metadata) ??
    new Set(view.snapshot.metadata.withheld.flatMap(({ withholds, cells }) => (cells > 0 ? withholds! : [])));
  withheldNames.set(view.snapshot.metadata, withheld);
  return withheld.size > 0 && partsOf(metric).some(({ name }) => withheld.has(name));
}

/** For each of the locations, how many of its counts in those days were withheld as small. */
export async function withheldCounts(
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
  days: Span,
): Promise<number[]> {
  if (!hasWithheldCounts(view, metric)) return locations.map(() => 0);
  return view.mapSeries(
    metric,
    locations,
    (series) => sumOf(within(series.withheld, days).values, (marks) => marks || 0),
    days,
  );
}

/** By version and metric, for views with no filter. An answer that a rollup stores should not read every report again. */
const knownCounts = new WeakMap<object, Map<string, number>>();

/** Says how many counts the answer's sums lack because their publisher withheld them as small. */
export async function noteWithheld(view: View, metric: ChosenMetric): Promise<void> {
  if (!hasWithheldCounts(view, metric)) return;
  const { metadata } = view.snapshot;
  if (!knownCounts.has(metadata)) knownCounts.set(metadata, new Map());
  const known = view.isAsMaterialised(metric) ? knownCounts.get(metadata) : undefined;
  const count =
    known?.get(keyOf(metric)) ??
    sumOf(await withheldCounts(view, metric, await view.locations(), view.window), (marks) => marks);
  known?.set(keyOf(metric), count);
  if (count === 0) return;
  const text = `${countOf(count, 'count')} in these days ${count === 1 ? 'was' : 'were'} withheld as small, so sums that lack them are too low`;
  view.note(noteOf('counts-withheld', { metric: publicNameOf(metric), count }, text));
}
