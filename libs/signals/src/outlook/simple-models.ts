// Models that need one area's figures alone. Each gives, for a number of weeks past the last figure, a value a level.
import { sumOf } from '@epistream/model';
import { countQuantile, studentQuantile } from '../distributions';
import { quantileOf, type RecentWeeks } from './recent-weeks';
import type { RootSeries } from './root-series';

/** The changes over that many weeks, wherever both ends have a figure. */
function changesOver(values: Float64Array, weeks: number): number[] {
  const changes: number[] = [];
  for (let week = weeks; week < values.length; week++) {
    const change = values[week]! - values[week - weeks]!;
    if (!Number.isNaN(change)) changes.push(change);
  }
  return changes;
}

/**
 * The forecast hubs' yardstick (Cramer et al. 2022, PNAS 119:e2113561119): the last report, and around it the past
 * changes with both signs. The hubs draw sums of one-week changes at random. This takes the changes over the whole
 * horizon, which needs no draws, or stretches the one-week changes where the series is too short to have any.
 */
export function baselineQuantiles(
  area: RecentWeeks,
  weeksAhead: number,
  levels: readonly number[],
): number[] | undefined {
  let changes = changesOver(area.reported, weeksAhead);
  if (changes.length < 2) changes = changesOver(area.reported, 1).map((change) => change * Math.sqrt(weeksAhead));
  if (changes.length === 0) return undefined;
  const sizes = new Float64Array(changes.map(Math.abs)).sort();
  const symmetric = new Float64Array(2 * sizes.length);
  for (let i = 0; i < sizes.length; i++) {
    symmetric[sizes.length + i] = sizes[i]!;
    symmetric[sizes.length - 1 - i] = -sizes[i]!;
  }
  const floor = area.hasNegatives ? -Infinity : 0;
  return levels.map((level) => Math.max(floor, area.reported[area.last]! + quantileOf(symmetric, level)));
}

const MIN_STEPS = 2;
const RECENT_STEPS = 3;
/** The share of a week's drift that is left in the next. */
const DAMPING = 0.7;

/** What a weekly drift adds up to over that many weeks. */
export function dampedChange(drift: number, weeksAhead: number): number {
  return (drift * DAMPING * (1 - DAMPING ** weeksAhead)) / (1 - DAMPING);
}

/** With fewer steps than this, most of their correlation is taken for chance. */
const CORRELATION_PRIOR_STEPS = 8;

/**
 * The share of a step that the next is expected to undo, as it does where the figures are noise around a level (Muth
 * 1960, JASA 55:299). Pure noise gives a half.
 */
function reversalOf(steps: readonly number[]): number {
  const products = sumOf(steps.keys(), (i) => steps[i]! * (steps[i - 1] ?? 0));
  const correlation = products / (meanSquare(steps) * steps.length) || 0;
  return (Math.max(0, Math.min(0.5, -correlation)) * steps.length) / (steps.length + CORRELATION_PRIOR_STEPS);
}

function meanSquare(steps: readonly number[]): number {
  return sumOf(steps, (step) => step * step) / steps.length;
}

/**
 * A random walk on the root scale with Student's errors, and with a damped drift (Gardner and McKenzie 1985, Management
 * Science 31:1237) where the last two weeks agree on one. Its steps are as large as they have been overall or of late,
 * and no smaller than counting alone makes them. Without a drift, they are partly undone, as they have been so far.
 */
export function randomWalkQuantiles(
  series: RootSeries,
  weeksAhead: number,
  levels: readonly number[],
): number[] | undefined {
  const steps = changesOver(series.values, 1);
  if (steps.length < MIN_STEPS) return undefined;
  const { last, doubt } = series;
  const root = series.values[last]!;
  const noise = Math.SQRT2 * series.countingNoise(root);
  const usualReversal = reversalOf(steps);
  // The part of the steps that is undone again is noise, and no drift.
  const drift = series.drift(Math.sqrt(2 * usualReversal * meanSquare(steps)));
  const reversal = drift === 0 ? usualReversal : 0;
  const median = root + dampedChange(drift, weeksAhead) - reversal * series.change(last);
  const lasting = weeksAhead - 2 * reversal * (weeksAhead - 1);

  const stepVariance = Math.max(meanSquare(steps), meanSquare(steps.slice(-RECENT_STEPS)), noise ** 2);
  // A drift may go on or turn, and either way its steps add up faster than random ones.
  const deviation = Math.sqrt(stepVariance * lasting + drift ** 2 * weeksAhead * (weeksAhead - 1) + doubt ** 2);
  return levels.map((level) => series.figureOf(median + deviation * studentQuantile(level, steps.length)));
}

/** For sudden zeros: as likely as not they go on, and otherwise the figures return to where the walk has taken them. */
export function suddenZeroQuantiles(
  series: RootSeries,
  weeksAhead: number,
  levels: readonly number[],
): number[] | undefined {
  const upperHalf = levels.filter((level) => level > 0.5).map((level) => 2 * level - 1);
  const returned = randomWalkQuantiles(series, weeksAhead, upperHalf);
  return returned && [...levels.slice(returned.length).fill(0), ...returned];
}

/** How much of its weight a week keeps in the mean of the next. */
const RARE_MEMORY = 0.8;

/**
 * For counts that are mostly 0: a negative binomial around an exponentially weighted mean, dispersed as that mean's
 * errors were over the last year (Snyder, Ord and Beaumont 2012, Int J Forecasting 28:485).
 */
export function rareCountQuantiles(area: RecentWeeks, weeksAhead: number, levels: readonly number[]): number[] {
  const year = area.lastYear();
  const total = year.reduce((sum, count) => sum + count, 0);
  // Half a case a year keeps a run of zeros from ruling out the next case.
  const floor = 0.5 / year.length;
  let mean = total / year.length;
  let squaredErrors = 0;
  for (const count of year) {
    squaredErrors += (count - mean) ** 2;
    mean += (1 - RARE_MEMORY) * (count - mean);
  }
  const dispersion = Math.max(1, squaredErrors / total || 0) * (1 + (weeksAhead - 1) * (1 - RARE_MEMORY) ** 2);
  return levels.map((level) => countQuantile(level, mean + floor, dispersion));
}
