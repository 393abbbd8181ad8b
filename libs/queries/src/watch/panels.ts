// Reads the watched series into panels, a few at a time, so that the memory needed does not grow with their number.
import { chunksOf, type Location, valueOn } from '@epistream/model';
import type { Panel } from '@epistream/signals';
import { type Series, sidesByPeriod } from '../series';
import type { View } from '../view';
import type { Calendar, WatchedSeries } from './subjects';

/** About this many days of reports are read at once. */
const DAYS_AT_ONCE = 2_000_000;

/** Each period's count, or NaN where there is no report. */
export function countsOf(series: Series, { period, periods }: Pick<Calendar, 'period' | 'periods'>): Float64Array {
  if (period !== 'day') return (period === 'week' && series.reportedWeeks(periods)) || series.sums(periods);
  const values = series.values();
  const counts = new Float64Array(periods.length);
  for (let i = 0; i < counts.length; i++) counts[i] = valueOn(values, periods[i]!.start);
  return counts;
}

/** The panels of one family's series, which share a calendar. */
export async function* panelsOf(
  view: View,
  family: readonly WatchedSeries[],
  locations: readonly Location[],
): AsyncGenerator<[WatchedSeries, Panel]> {
  const { calendar } = family[0]!;
  const { cadence, origin, periods, lastDay } = calendar;
  const days = { start: periods[0]!.start, end: lastDay + 1 };
  const size = Math.max(1, Math.floor(DAYS_AT_ONCE / (locations.length * (days.end - days.start))));
  for (const some of chunksOf(family, size)) {
    const read = some.map(() => ({ counts: [] as Float64Array[], denominators: [] as Float64Array[] }));
    const metrics = some.map(({ metric }) => metric);
    for await (const chunk of view.readTogether(metrics, locations, days)) {
      for (const ofLocation of chunk) {
        ofLocation.forEach((series, i) => {
          const [counts, outOf] = series.sides ? sidesByPeriod(series.sides, periods) : [countsOf(series, calendar)];
          read[i]!.counts.push(counts);
          if (outOf) read[i]!.denominators.push(outOf);
        });
      }
    }
    for (const [i, { counts, denominators }] of read.entries()) {
      yield [some[i]!, { cadence, origin, counts, denominators: denominators.length > 0 ? denominators : undefined }];
    }
  }
}
