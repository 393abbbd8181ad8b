import {
  ALL_DAYS,
  allocateFloats,
  type Day,
  formatMonth,
  monthStarts,
  range,
  type Run,
  runEnd,
  type Span,
  type Top,
  yearOf,
} from '@epistream/model';
import { cutOff, rank, type Scored } from './ranking';
import { mergeTrends, NO_TREND, slopeOf, type Trend, trendBetween } from './trend';

/**
 * For each month of one year: a bit for each day that has a value, the sum, and the slope. The bits let an area count
 * the days on which any of its locations has a value. This layout is stored.
 */
export type MonthSummary = Float64Array;

const FIELDS = 3;
const ALL_MONTHS = range(1, 13);

/** The trends of January to December. `run` lies within one calendar year. */
export function monthTrends(run: Run): Trend[] {
  const starts = monthStarts(yearOf(run.start));
  return starts.slice(0, 12).map((start, month) => trendBetween(run, start, starts[month + 1]!));
}

function dayBits({ start, values }: Run, origin: Day, count: number): number {
  let bits = 0;
  for (let i = Math.max(0, origin - start), found = 0; found < count; i++) {
    if (Number.isNaN(values[i])) continue;
    bits |= 1 << (start + i - origin);
    found++;
  }
  return bits;
}

/** Summarises a run that lies within one calendar year. */
export function summariseMonths(run: Run): MonthSummary {
  return summariseInto(allocateFloats(12 * FIELDS), run, ALL_DAYS);
}

/** A year's summary with the months that lie wholly within the run summarised again. */
export function mendMonths(summary: MonthSummary, run: Run): MonthSummary {
  const copy = allocateFloats(summary.length);
  copy.set(summary);
  return summariseInto(copy, run, { start: run.start, end: runEnd(run) });
}

function summariseInto(summary: MonthSummary, run: Run, wanted: Span): MonthSummary {
  const starts = monthStarts(yearOf(run.start));
  for (let month = 0, at = 0; month < 12; month++, at += FIELDS) {
    const start = starts[month]!;
    const days = starts[month + 1]! - start;
    if (start < wanted.start || start + days > wanted.end) continue;
    const trend = trendBetween(run, start, start + days);
    // A month with every day has its lowest `days` bits set.
    summary[at] = trend.count === days ? -1 >>> (32 - days) : dayBits(run, start, trend.count);
    summary[at + 1] = trend.sum;
    summary[at + 2] = slopeOf(trend);
  }
  return summary;
}

function countBits(bits: number): number {
  let count = 0;
  for (; bits !== 0; bits &= bits - 1) count++;
  return count;
}

export type MonthSum = [month: string, days: number, sum: number];

/** Adds up the summaries of an area's locations for one year. Months with no value are left out. */
export function sumMonths(
  year: number,
  summaries: readonly (MonthSummary | undefined)[],
  months: readonly number[] = ALL_MONTHS,
): MonthSum[] {
  const sums: MonthSum[] = [];
  for (const month of months) {
    const at = (month - 1) * FIELDS;
    let bits = 0;
    let sum = 0;
    for (const summary of summaries) {
      if (!summary) continue;
      bits |= summary[at]!;
      sum += summary[at + 1]!;
    }
    if (bits !== 0) sums.push([formatMonth(year, month), countBits(bits), sum]);
  }
  return sums;
}

/** The twelve months of a year, as `YYYY-MM`. */
export function monthsOfYear(year: number): string[] {
  return range(1, 13).map((month) => formatMonth(year, month));
}

/** For each month of one year, how many of the locations have a value, and how many of those have a sum of 0. */
export function countReporting(summaries: readonly (MonthSummary | undefined)[]): {
  reporting: number[];
  still: number[];
} {
  const [reporting, still] = [new Array<number>(12).fill(0), new Array<number>(12).fill(0)];
  for (const summary of summaries) {
    for (let month = 0; summary && month < 12; month++) {
      if (summary[month * FIELDS] === 0) continue;
      reporting[month]!++;
      if (summary[month * FIELDS + 1] === 0) still[month]!++;
    }
  }
  return { reporting, still };
}

/** One location's sum in a month, counted from 0, or NaN where it has no value. */
export function monthFigure(summary: MonthSummary | undefined, month: number): number {
  return summary && summary[month * FIELDS] !== 0 ? summary[month * FIELDS + 1]! : NaN;
}

/** A year's summary with no value in the months that start outside the span. */
export function keepMonths(summary: MonthSummary, year: number, { start, end }: Span): MonthSummary {
  const copy = summary.slice();
  for (const [month, firstDay] of monthStarts(year).slice(0, 12).entries()) {
    if (firstDay < start || firstDay >= end) copy.set([0, 0, NaN], month * FIELDS);
  }
  return copy;
}

/**
 * One location's summaries of some years, with other slopes: each month has the slope of the monthly `figure` from the
 * location's first month up to it, which is 0 in the first. `mean` is the mean of those slopes.
 */
export function withRunningSlopes(
  years: readonly number[],
  summaries: readonly (MonthSummary | undefined)[],
  figure: 'sum' | 'mean' = 'sum',
): { summaries: (MonthSummary | undefined)[]; mean: number } {
  let sums = NO_TREND;
  let sumOfSlopes = 0;
  const running = summaries.map((summary, y) => {
    const copy = summary?.slice();
    for (let month = 0, at = 0; copy && month < 12; month++, at += FIELDS) {
      if (copy[at] === 0) continue;
      const sum = copy[at + 1]! / (figure === 'mean' ? countBits(copy[at]!) : 1);
      sums = mergeTrends(sums, { ...NO_TREND, origin: 12 * years[y]! + month, count: 1, sum, peak: sum });
      copy[at + 2] = sums.count === 1 ? 0 : slopeOf(sums);
      sumOfSlopes += copy[at + 2]!;
    }
    return copy;
  });
  return { summaries: running, mean: sumOfSlopes / sums.count };
}

/** Ranks the locations by their slopes in one month. `summaries` are theirs for that month's year, in their order. */
export function steepestIn(
  month: number,
  locations: readonly { readonly id: string }[],
  summaries: readonly (MonthSummary | undefined)[],
  top: Top,
): Scored[] {
  const at = (month - 1) * FIELDS + 2;
  const slopes = new Float64Array(summaries.length);
  for (let i = 0; i < slopes.length; i++) slopes[i] = summaries[i] ? summaries[i]![at]! : NaN;
  const lowest = cutOff(slopes, top);
  const contenders: Scored[] = [];
  for (let i = 0; i < slopes.length; i++) {
    if (slopes[i]! >= lowest) contenders.push({ id: locations[i]!.id, score: slopes[i]! });
  }
  return rank(contenders, top);
}
