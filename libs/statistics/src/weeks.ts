import {
  type Allocate,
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
import { mergeMomentsInto, type Moments, momentsOf, noMoments, sampleStandardDeviation } from './moments';

export const WEEK_STYLES = ['monday', 'sunday', 'pooled'] as const;
export type WeekStyle = (typeof WEEK_STYLES)[number];

/** The first week's first day, then count, sum, m2, min and max of each week. This layout is stored. */
export type WeekSummary = Float64Array;

const FIELDS = 5;

export function summariseWeeks(run: Run, style: WeekStyle, allocate: Allocate = allocateFloats): WeekSummary {
  const firstWeekday: FirstWeekday = style === 'sunday' ? 'sunday' : 'monday';
  const first = weekStart(run.start, firstWeekday);
  const summary = allocate(1 + FIELDS * Math.ceil((runEnd(run) - first) / 7));
  summary[0] = first;
  for (let at = 1, from = first - run.start; at < summary.length; at += FIELDS, from += 7) {
    const moments = momentsOf(run.values, Math.max(from, 0), Math.min(from + 7, run.values.length));
    summary[at] = moments.count;
    summary[at + 1] = moments.sum;
    summary[at + 2] = moments.m2;
    summary[at + 3] = moments.min;
    summary[at + 4] = moments.max;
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
    for (let at = 1, day: Day = summary[0]!; at < summary.length; at += FIELDS, day += 7) {
      if (summary[at] === 0) continue;
      mergeMomentsInto(getOrCreate(weeks, this.style === 'pooled' ? isoWeekNumber(day) : day, noMoments), {
        count: summary[at]!,
        sum: summary[at + 1]!,
        m2: summary[at + 2]!,
        min: summary[at + 3]!,
        max: summary[at + 4]!,
      });
    }
  }

  rows(): WeekRow[] {
    return [...this.continents.keys()].sort(compareText).flatMap((continent) =>
      [...this.continents.get(continent)!]
        .sort((a, b) => a[0] - b[0])
        .map(([week, moments]): WeekRow => {
          const { count, sum, min, max } = moments;
          const label = this.style === 'pooled' ? week : formatDay(week);
          return [continent, label, count, sum / count, sampleStandardDeviation(moments), min, max];
        }),
    );
  }
}
