import { addsOverTime, allocateFloats, type Day, type Run, splitByYear, yearOf, yearStart } from '@epistream/model';
import { type Meaning, tidySum } from './values';

/** The sums behind a least-squares line, with x in days from `origin`. Merging two equals fitting their union. */
export interface Trend {
  readonly origin: Day;
  readonly count: number;
  readonly sumX: number;
  readonly sumXX: number;
  readonly sum: number;
  readonly sumXY: number;
  readonly peak: number;
}

export const NO_TREND: Trend = { origin: 0, count: 0, sumX: 0, sumXX: 0, sum: 0, sumXY: 0, peak: -Infinity };

/** Fits the run's days from `start` up to but not including `end`, with `start` as the origin. */
export function trendBetween(run: Run, start: Day, end: Day): Trend {
  const { values } = run;
  const shift = run.start - start;
  const to = Math.min(values.length, end - run.start);
  let count = 0;
  let sumX = 0;
  let sumXX = 0;
  let sum = 0;
  let sumXY = 0;
  let peak = -Infinity;
  for (let i = Math.max(0, start - run.start); i < to; i++) {
    const y = values[i]!;
    if (Number.isNaN(y)) continue;
    const x = i + shift;
    count++;
    sumX += x;
    sumXX += x * x;
    sum += y;
    sumXY += x * y;
    if (y > peak) peak = y;
  }
  return { origin: start, count, sumX, sumXX, sum, sumXY, peak };
}

/** The trend of a run that lies within one calendar year, with 1 January as its origin. */
export function yearTrend(run: Run): Trend {
  const year = yearOf(run.start);
  return trendBetween(run, yearStart(year), yearStart(year + 1));
}

export function mergeTrends(a: Trend, b: Trend): Trend {
  if (a.count === 0) return b;
  if (b.count === 0) return a;
  const shift = b.origin - a.origin;
  return {
    origin: a.origin,
    count: a.count + b.count,
    sumX: a.sumX + b.sumX + shift * b.count,
    sumXX: a.sumXX + b.sumXX + 2 * shift * b.sumX + shift * shift * b.count,
    sum: a.sum + b.sum,
    sumXY: a.sumXY + b.sumXY + shift * b.sum,
    peak: Math.max(a.peak, b.peak),
  };
}

/** Goes year by year, as the weekly processor does, so that both round alike. */
export function wholeTrend(run: Run): Trend {
  return splitByYear(run).map(yearTrend).reduce(mergeTrends, NO_TREND);
}

function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/** NaN for fewer than two values. For whole counts the fraction is exact, so equal slopes are the same number. */
export function slopeOf({ count, sumX, sumXX, sum, sumXY, peak }: Trend): number {
  if (count < 2) return NaN;
  // Equal fractions, such as the sevenths of a steady week, must not be ranked by their rounding errors.
  if (!Number.isInteger(peak) && Math.abs(peak - sum / count) < 1e-13 * Math.abs(peak)) return 0;
  const largestProduct = Math.max(Math.abs(count * sumXY) + Math.abs(sumX * sum), count * sumXX);
  if (largestProduct <= Number.MAX_SAFE_INTEGER || !Number.isInteger(sum) || !Number.isInteger(sumXY)) {
    return (count * sumXY - sumX * sum) / (count * sumXX - sumX * sumX);
  }
  const numerator = BigInt(count) * BigInt(sumXY) - BigInt(sumX) * BigInt(sum);
  const denominator = BigInt(count) * BigInt(sumXX) - BigInt(sumX) ** 2n;
  const divisor = greatestCommonDivisor(numerator, denominator);
  return Number(numerator / divisor) / Number(denominator / divisor);
}

/** The fitted line's height on a day. There is one division, so that whole counts with equal heights tie. */
export function readLine({ origin, count, sumX, sumXX, sum, sumXY }: Trend, day: Day): number {
  const spread = count * sumXX - sumX * sumX;
  return (sum * spread + (count * sumXY - sumX * sum) * (count * (day - origin) - sumX)) / (count * spread);
}

export const TREND_ORDERS = ['slope', 'sum', 'peak'] as const;
export type TrendOrder = (typeof TREND_ORDERS)[number];

/** A level or a rate is ranked by its mean where a count is ranked by its sum. */
export type TrendMeasure = TrendOrder | 'mean';

/** NaN when the location has too few values to be ranked that way. */
export function trendMeasure(trend: Trend, measure: TrendMeasure): number {
  if (measure === 'slope') return slopeOf(trend);
  if (trend.count === 0) return NaN;
  return measure === 'mean' ? trend.sum / trend.count : trend[measure];
}

/** What `order` ranks a metric's locations by. */
export function scoreBy(order: TrendOrder, metric: Meaning): (trend: Trend) => number {
  if (order !== 'sum') return (trend) => trendMeasure(trend, order);
  return (trend) => tidySum(trendMeasure(trend, addsOverTime(metric) ? 'sum' : 'mean'), metric);
}

export function packTrend({ origin, count, sumX, sumXX, sum, sumXY, peak }: Trend): Float64Array {
  const packed = allocateFloats(7);
  packed[0] = origin;
  packed[1] = count;
  packed[2] = sumX;
  packed[3] = sumXX;
  packed[4] = sum;
  packed[5] = sumXY;
  packed[6] = peak;
  return packed;
}

export function unpackTrend(packed: Float64Array): Trend {
  return {
    origin: packed[0]!,
    count: packed[1]!,
    sumX: packed[2]!,
    sumXX: packed[3]!,
    sum: packed[4]!,
    sumXY: packed[5]!,
    peak: packed[6]!,
  };
}
