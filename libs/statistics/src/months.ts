import { type Allocate, allocateFloats, formatMonth, monthStart, type Run, yearOf } from '@epistream/model';
import type { Scored } from './ranking';
import { slopeOf, type Trend, trendBetween } from './trend';

/**
 * For each month of one year: a bit for each day that has a value, the sum, and the slope. The bits let an area count
 * the days on which any of its locations has a value. This layout is stored.
 */
export type MonthSummary = Float64Array;

const FIELDS = 3;

/** The trends of January to December. `run` lies within one calendar year. */
export function monthTrends(run: Run): Trend[] {
  const year = yearOf(run.start);
  const trends: Trend[] = [];
  for (let month = 1, start = monthStart(year, 1); month <= 12; month++) {
    const end = monthStart(year, month + 1);
    trends.push(trendBetween(run, start, end));
    start = end;
  }
  return trends;
}

function dayBits({ start, values }: Run, { origin, count }: Trend): number {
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
  monthTrends(run).forEach((trend, index) => {
    summary[index * FIELDS] = dayBits(run, trend);
    summary[index * FIELDS + 1] = trend.sum;
    summary[index * FIELDS + 2] = slopeOf(trend);
  });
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

/** Each location's slope in a month of their year; NaN where it has none. */
export function monthSlopes(locations: readonly LocationMonths[], month: number): Scored[] {
  const at = (month - 1) * FIELDS + 2;
  return locations.map(({ id, summary }) => ({ id, score: summary[at]! }));
}
