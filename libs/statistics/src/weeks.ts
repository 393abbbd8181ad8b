import {
  allocateFloats,
  compareText,
  type Day,
  type FirstWeekday,
  formatDay,
  getOrCreate,
  isoWeekNumber,
  type Run,
  runEnd,
  weekStart,
} from '@epistream/model';
import {
  mergeMomentsInto,
  type Moments,
  MOMENTS_LENGTH,
  noMoments,
  packMoments,
  sampleStandardDeviation,
  unpackMoments,
} from './moments';

export const WEEK_STYLES = ['monday', 'sunday', 'pooled'] as const;
export type WeekStyle = (typeof WEEK_STYLES)[number];

/** The first week's first day, then each week's packed moments. This layout is stored. */
export type WeekSummary = Float64Array;

export function summariseWeeks(run: Run, firstWeekday: FirstWeekday): WeekSummary {
  const first = weekStart(run.start, firstWeekday);
  const summary = allocateFloats(1 + MOMENTS_LENGTH * Math.ceil((runEnd(run) - first) / 7));
  summary[0] = first;
  for (let at = 1, from = first - run.start; at < summary.length; at += MOMENTS_LENGTH, from += 7) {
    packMoments(summary, at, run.values, Math.max(from, 0), Math.min(from + 7, run.values.length));
  }
  return summary;
}

export type WeekRow = [
  continent: string,
  week: string | number,
  count: number,
  mean: number,
  stddev: number | null,
  min: number,
  max: number,
];

/** Merges week summaries by continent. A week that spans New Year arrives in two parts and is merged like any other. */
export class WeekTable {
  private readonly continents = new Map<string, Map<number, Moments>>();

  constructor(private readonly style: WeekStyle) {}

  add(continent: string, summary: WeekSummary): void {
    const weeks = getOrCreate(this.continents, continent, () => new Map<number, Moments>());
    for (let at = 1, day: Day = summary[0]! | 0; at < summary.length; at += MOMENTS_LENGTH, day += 7) {
      if (summary[at] === 0) continue;
      const week = this.style === 'pooled' ? isoWeekNumber(day) : day;
      mergeMomentsInto(getOrCreate(weeks, week, noMoments), unpackMoments(summary, at));
    }
  }

  /** Of all weeks, or those that start from `start` up to but not including `end`. */
  rows(start: Day = -Infinity, end: Day = Infinity): WeekRow[] {
    return [...this.continents.keys()].sort(compareText).flatMap((continent) =>
      [...this.continents.get(continent)!]
        .filter(([week]) => week >= start && week < end)
        .sort((a, b) => a[0] - b[0])
        .map(([week, moments]): WeekRow => {
          const { count, sum, min, max } = moments;
          const label = this.style === 'pooled' ? week : formatDay(week);
          return [continent, label, count, sum / count, sampleStandardDeviation(moments), min, max];
        }),
    );
  }
}
