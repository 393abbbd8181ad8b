import {
  type Allocate,
  allocateFloats,
  type Day,
  formatMonth,
  monthStarts,
  type Run,
  type Top,
  yearOf,
} from '@epistream/model';
import { cutOff, rank, type Scored } from './ranking';
import { slopeOf, type Trend, trendBetween } from './trend';

/**
 * For each month of one year: a bit for each day that has a value, the sum, and the slope. The bits let an area count
 * the days on which any of its locations has a value. This layout is stored.
 */
export type MonthSummary = Float64Array;

const FIELDS = 3;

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

/** `run` lies within one calendar year. */
export function summariseMonths(run: Run, allocate: Allocate = allocateFloats): MonthSummary {
  const summary = allocate(12 * FIELDS);
  const starts = monthStarts(yearOf(run.start));
  for (let month = 0, at = 0; month < 12; month++, at += FIELDS) {
    const start = starts[month]!;
    const days = starts[month + 1]! - start;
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
export function sumMonths(year: number, summaries: readonly MonthSummary[]): MonthSum[] {
  const sums: MonthSum[] = [];
  for (let month = 1, at = 0; month <= 12; month++, at += FIELDS) {
    let bits = 0;
    let sum = 0;
    for (let i = 0; i < summaries.length; i++) {
      bits |= summaries[i]![at]!;
      sum += summaries[i]![at + 1]!;
    }
    if (bits !== 0) sums.push([formatMonth(year, month), countBits(bits), sum]);
  }
  return sums;
}

export interface LocationMonths {
  readonly id: string;
  readonly summary: MonthSummary;
}

/** Ranks the locations by their slopes in a month of their year. */
export function steepestIn(month: number, locations: readonly LocationMonths[], top: Top): Scored[] {
  const at = (month - 1) * FIELDS + 2;
  const slopes: number[] = [];
  for (let i = 0; i < locations.length; i++) slopes.push(locations[i]!.summary[at]!);
  const lowest = cutOff(slopes, top);
  const contenders: Scored[] = [];
  for (let i = 0; i < slopes.length; i++) {
    if (slopes[i]! >= lowest) contenders.push({ id: locations[i]!.id, score: slopes[i]! });
  }
  return rank(contenders, top);
}
