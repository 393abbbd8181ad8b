import { countOf, noteOf, publicNameOf, sumOf } from '@epistream/model';
import { within } from './series';
import { type ChosenMetric, partsOf } from './strata';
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

/** Says how many counts the answer's sums lack because their publisher withheld them as small. */
export async function noteWithheld(view: View, metric: ChosenMetric): Promise<void> {
  if (!hasWithheldCounts(view, metric)) return;
  const counts = await view.mapSeries(
    metric,
    await view.locations(),
    (series) => sumOf(within(series.withheld, view.window).values, (marks) => marks || 0),
    view.window,
  );
  const count = sumOf(counts, (marks) => marks);
  if (count === 0) return;
  const text = `${countOf(count, 'count')} in these days ${count === 1 ? 'was' : 'were'} withheld as small, so sums that lack them are too low`;
  view.note(noteOf('counts-withheld', { metric: publicNameOf(metric), count }, text));
}
