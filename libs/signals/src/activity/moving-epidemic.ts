// The moving epidemic method. Vega et al. 2013 (Influenza Other Respir Viruses 7:546) give the epidemic period and its
// threshold, and Vega et al. 2015 (9:234) the levels of intensity.
import { range, sumOf } from '@epistream/model';
import { mean, sampleStandardDeviation } from 'simple-statistics';
import { normalQuantile } from '../distributions';

/** An epidemic ends where one more week would add less than this percentage of the season's total. */
const LEAST_GAIN = 2.8;
/** About this many weeks are pooled over all seasons, for each kind of threshold. */
const POOLED_WEEKS = 30;
const ONSET_DEVIATIONS = 1.645;

export const ACTIVITY_LEVELS = ['baseline', 'low', 'medium', 'high', 'very high'] as const;
export type ActivityLevel = (typeof ACTIVITY_LEVELS)[number];

/** Where each level above the baseline begins. None is below the one before. */
export interface Thresholds {
  readonly onset: number;
  readonly medium: number;
  readonly high: number;
  readonly veryHigh: number;
}

interface WeekRun {
  readonly start: number;
  readonly length: number;
  readonly sum: number;
}

/** For each length from 0 to the season's, the earliest run of that many weeks with the largest sum. */
function bestRuns(season: readonly number[]): WeekRun[] {
  const before = [0];
  for (const value of season) before.push(before.at(-1)! + value);
  return range(0, season.length + 1).map((length) => {
    let best = { start: 0, length, sum: before[length]! };
    for (let start = 1; start + length <= season.length; start++) {
      const sum = before[start + length]! - before[start]!;
      if (sum > best.sum) best = { start, length, sum };
    }
    return best;
  });
}

/** A normal kernel of deviation 1, by distance. Weights further out than these are lost in rounding. */
const KERNEL = range(0, 9).map((distance) => Math.exp(-(distance ** 2) / 2));

/** Local linear regression of the curve on its index. */
function smooth(curve: readonly number[]): number[] {
  return curve.map((_, at) => {
    let [w, wx, wxx, wy, wxy] = [0, 0, 0, 0, 0];
    for (let x = 1 - KERNEL.length; x < KERNEL.length; x++) {
      const y = curve[at + x];
      if (y === undefined) continue;
      const weight = KERNEL[Math.abs(x)]!;
      w += weight;
      wx += weight * x;
      wxx += weight * x * x;
      wy += weight * y;
      wxy += weight * x * y;
    }
    return (wxx * wy - wx * wxy) / (w * wxx - wx * wx);
  });
}

/** The weeks of a season's epidemic. The season must have a total above 0. */
export function epidemicOf(season: readonly number[]): WeekRun {
  const runs = bestRuns(season);
  const total = sumOf(season, (value) => value);
  const shares = smooth(runs.map(({ sum }) => (100 * sum) / total));
  const length = shares.findIndex((share, r) => r > 0 && share - shares[r - 1]! < LEAST_GAIN) - 1;
  return length < 0 ? runs.at(-1)! : runs[Math.max(1, length)]!;
}

function highest(values: readonly number[], count: number): number[] {
  return values.toSorted((a, b) => b - a).slice(0, count);
}

/** Undefined when the epidemics start so early in their seasons that too few weeks come before them. */
export function thresholdsOf(seasons: readonly (readonly number[])[]): Thresholds | undefined {
  const count = Math.round(POOLED_WEEKS / seasons.length);
  const before: number[] = [];
  const within: number[] = [];
  for (const season of seasons) {
    const { start, length } = epidemicOf(season);
    before.push(...highest(season.slice(0, start), count));
    within.push(...highest(season.slice(start, start + length), count));
  }
  const logs = within.filter((value) => value > 0).map(Math.log);
  if (before.length < 2 || logs.length < 2) return undefined;
  const onset = mean(before) + ONSET_DEVIATIONS * sampleStandardDeviation(before);
  const percentile = (probability: number): number =>
    Math.max(onset, Math.exp(mean(logs) + normalQuantile(probability) * sampleStandardDeviation(logs)));
  return { onset, medium: percentile(0.4), high: percentile(0.9), veryHigh: percentile(0.975) };
}

/** A week with nothing at all is at the baseline, even where the threshold is 0. */
export function levelOf(value: number, { onset, medium, high, veryHigh }: Thresholds): ActivityLevel {
  return ACTIVITY_LEVELS[value > 0 ? [onset, medium, high, veryHigh].filter((least) => value >= least).length : 0]!;
}
