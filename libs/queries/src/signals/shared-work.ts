// `alerts`, `situation` and `outlook` rest on the same figures and nowcasts, and are asked for together. Those that are
// answered from one snapshot share them, so the reports are read and added up once for each version.
import type { Location } from '@epistream/model';
import type { Nowcast } from '@epistream/signals';
import type { Snapshot } from '@epistream/store';
import { type ChosenMetric, keyOf } from '../strata';
import type { View } from '../view';
import { type Frame, type PlaceFigures } from './frame';

/** More figures than this, 64 MB of them, are read again each time. */
const MAX_SHARED_FIGURES = 8_000_000;

/** What has been worked out of one metric. Nobody may alter it. */
export interface SharedWork {
  /** By location: its figures on the longest frame so far. Every frame here ends on the metric's last day. */
  readonly figures: Map<string, PlaceFigures>;
  /** By week and locations. */
  readonly nowcasts: Map<string, Nowcast[]>;
}

/** Only for the metric that was asked for last, which bounds the memory. */
const bySnapshot = new WeakMap<Snapshot, { readonly key: string; readonly work: SharedWork }>();

export function sharedWorkOf(view: View, metric: ChosenMetric): SharedWork {
  const key = JSON.stringify([view.startsAtZero, keyOf(metric)]);
  const last = bySnapshot.get(view.snapshot);
  if (last?.key === key) return last.work;
  const work = { figures: new Map(), nowcasts: new Map() };
  bySnapshot.set(view.snapshot, { key, work });
  return work;
}

/** The locations' figures on a frame that ends on the metric's last day, in the order given. */
export async function* figuresOn(
  frame: Frame,
  view: View,
  metric: ChosenMetric,
  locations: readonly Location[],
): AsyncGenerator<[Location, PlaceFigures][]> {
  const { figures } = sharedWorkOf(view, metric);
  const isKnown = ({ id }: Location): boolean => (figures.get(id)?.[0]!.length ?? -1) >= frame.length;
  if (locations.every(isKnown)) {
    const endOf = (all: Float64Array): Float64Array => all.subarray(all.length - frame.length);
    yield locations.map((location) => [location, figures.get(location.id)!.map(endOf)]);
    return;
  }
  const fits = view.snapshot.metadata.locations * frame.length <= MAX_SHARED_FIGURES;
  for await (const chunk of view.series(metric, locations, frame.days)) {
    yield chunk.map((series) => {
      const own = frame.figuresOf(series);
      if (fits && !isKnown(series.location)) figures.set(series.location.id, own);
      return [series.location, own];
    });
  }
}
