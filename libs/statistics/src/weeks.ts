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
  yearOf,
  yearSpan,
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

/** A year's summary of Monday weeks, with those whose days of that year lie wholly within the run summarised again. */
export function mendWeeks(summary: WeekSummary, run: Run): WeekSummary {
  const year = yearSpan(yearOf(run.start));
  const start = weekStart(run.start === year.start ? run.start : run.start + 6, 'monday');
  const end = weekStart(runEnd(run) === year.end ? year.end + 6 : runEnd(run), 'monday');
  const first = Math.min(summary[0]!, start);
  const indexOf = (monday: Day): number => 1 + (MOMENTS_LENGTH * (monday - first)) / 7;
  const mended = allocateFloats(Math.max(indexOf(summary[0]!) + summary.length - 1, indexOf(end)));
  mended[0] = first;
  mended.set(summary.subarray(1), indexOf(summary[0]!));
  for (let monday = start; monday < end; monday += 7) {
    const from = monday - run.start;
    packMoments(mended, indexOf(monday), run.values, Math.max(from, 0), Math.min(from + 7, run.values.length));
  }
  return mended;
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
