// Reads the watched series into panels, a few at a time, so that the memory needed does not grow with their number.
import { chunksOf, type Location, valueOn } from '@epistream/model';
import type { Panel } from '@epistream/signals';
import { sumByPeriod } from '@epistream/statistics';
import { type Series, sidesByPeriod } from '../series';
import { withoutCarried } from '../signals/frame';
import type { View } from '../view';
import type { Calendar, WatchedSeries } from './subjects';

/** About this many days of reports are read at once. */
const DAYS_AT_ONCE = 2_000_000;
/** The tests take a count that was withheld as small for this. Without it, a quiet place would have no history at all. */
const WITHHELD_COUNT = 2;
/** As far back as any item's figures reach. */
const GUESSES_KEPT = 28;

/** Each period's count, or NaN where there is no report. */
export function countsOf(series: Series, { period, periods }: Pick<Calendar, 'period' | 'periods'>): Float64Array {
  if (period !== 'day') return (period === 'week' && series.reportedWeeks(periods)) || series.sums(periods);
  const values = series.values();
  const counts = new Float64Array(periods.length);
  for (let i = 0; i < counts.length; i++) counts[i] = valueOn(values, periods[i]!.start);
  return counts;
}

export interface ReadPanel {
  readonly series: WatchedSeries;
  readonly panel: Panel;
  /** By place, where there are any: what each of the last periods' counts was given for those withheld as small. */
  readonly guessed: ReadonlyMap<number, Float64Array>;
}

/** The panels of one family's series, which share a calendar. */
export async function* panelsOf(
  view: View,
  family: readonly WatchedSeries[],
  locations: readonly Location[],
): AsyncGenerator<ReadPanel> {
  const { calendar } = family[0]!;
  const { cadence, origin, periods, lastDay } = calendar;
  const days = { start: periods[0]!.start, end: lastDay + 1 };
  const size = Math.max(1, Math.floor(DAYS_AT_ONCE / (locations.length * (days.end - days.start))));
  const places = new Map(locations.map(({ id }, place) => [id, place]));
  const stored = await view.snapshot.inStoredOrder(locations);
  for (const some of chunksOf(family, size)) {
    const read = some.map((series) => {
      const denominators = series.metric.quotient && new Array<Float64Array>(locations.length);
      const isCumulative = series.metric.kind === 'cumulative';
      const panel = { cadence, origin, isCumulative, counts: new Array<Float64Array>(locations.length), denominators };
      return { series, panel, guessed: new Map<number, Float64Array>() };
    });
    const metrics = some.map(({ metric }) => metric);
    for await (const chunk of view.readTogether(metrics, stored, days)) {
      for (const ofLocation of chunk) {
        ofLocation.forEach((series, i) => {
          const { panel, guessed } = read[i]!;
          const place = places.get(series.location.id)!;
          if (series.sides) {
            [panel.counts[place], panel.denominators![place]] = sidesByPeriod(series.sides, periods);
            return;
          }
          const counts = (panel.counts[place] = withoutCarried(countsOf(series, calendar), series, periods));
          if (series.withheld.values.length === 0) return;
          const guesses = sumByPeriod(series.withheld, periods).map((marks) => WITHHELD_COUNT * marks || 0);
          guesses.forEach((guess, t) => guess > 0 && (counts[t] = (counts[t]! || 0) + guess));
          guessed.set(place, guesses.slice(-GUESSES_KEPT));
        });
      }
    }
    yield* read;
  }
}
