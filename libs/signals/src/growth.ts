// Weekly growth as the slope of log counts over the last few weeks. The variance of a log count is that of counting
// plus a constant, as in the negative binomial. The constant comes from the series' own second differences, which a
// trend does not affect (Gasser, Sroka and Jennen-Steinmetz 1986, Biometrika 73:625).
import { sumOf } from '@epistream/model';
import { studentBound } from './distributions';

/** One week's count. `doubt` is the variance of its logarithm that is due to reports still to come. */
export interface WeeklyCount {
  /** In weeks, from any origin. */
  readonly time: number;
  readonly count: number;
  readonly doubt: number;
}

/** A slope of log counts by the week, with its 95% interval. */
interface Slope {
  readonly slope: number;
  readonly lower: number;
  readonly upper: number;
}

/** The growth from one week to the next, where 0.3 is 30%, with its 95% interval. */
export interface Growth {
  readonly growth: number;
  readonly lower: number;
  readonly upper: number;
  readonly direction: 'rising' | 'falling' | 'steady' | 'uncertain';
  /**
   * The newest week alone suggests a trend. After a `jump` the growth is that week's own. After `one week` of another
   * kind, such as late reports would give, the growth leaves it out.
   */
  readonly restsOn?: 'jump' | 'one week' | undefined;
}

/** The weeks whose differences give the noise. */
export const NOISE_WEEKS = 26;
/** Until the series shows otherwise, counts vary by 15% beyond chance. This belief weighs as much as three weeks. */
const NOISE_PRIOR = { variance: 0.15 ** 2, weeks: 3 };
/** A difference counts for at most this many variances, so that one backlog does not blunt half a year of trends. */
const MAX_SQUARED_DIFFERENCE = 6;

/** The fit takes the fewest weeks that bring the slope's standard error down to `error`. */
export const GROWTH_WINDOW = { fewest: 4, most: 8, error: 0.06 };
const MIN_WEEKS = 3;
const MIN_CASES = 10;
/** Slower change than this is no trend, however sure. */
const LEAST_TREND = Math.log(1.05);
/** Steady means that change faster than this is ruled out. */
const STEADY_BOUND = Math.log(1.25);
/** How much better, in chi-squared, a flat line with one stray week must fit than the trend. */
const STRAY_MARGIN = 1.5;
/** By how many standard errors the last weeks must fall short of a trend to end it. */
const FADE_ERRORS = 2;
/** A trend has turned only where its weekly factor and that of the last weeks are this far apart. */
const TURN = Math.log(2);

/** Keeps the logarithm of 0 finite. */
const OFFSET = 0.5;

interface Noise {
  readonly variance: number;
  readonly degrees: number;
  /** The most weeks over which the series can be taken to follow one line. */
  readonly longest: number;
}

function logOf({ count }: WeeklyCount): number {
  return Math.log(count + OFFSET);
}

/** Between weeks that far apart. Without curves, each square is on average the variance of one week. */
function secondDifferences(weeks: readonly WeeklyCount[], lag: number): { square: number; counting: number }[] {
  const differences = [];
  for (let i = 2 * lag; i < weeks.length; i++) {
    const [a, b, c] = [weeks[i - 2 * lag]!, weeks[i - lag]!, weeks[i]!];
    const mean = (a.count + b.count + c.count) / 3;
    if (c.time - a.time > 2 * lag || mean === 0) continue;
    differences.push({ square: (logOf(a) - 2 * logOf(b) + logOf(c)) ** 2 / 6, counting: 1 / (mean + OFFSET) });
  }
  return differences;
}

/**
 * A series comes in waves when its second differences over three weeks are this much greater than noise would make them.
 * A longer window would then span a peak, and call it steady or still rising.
 */
const WAVES = { lag: 3, ratio: 2, differences: 10 };

function comesInWaves(weeks: readonly WeeklyCount[], variance: number): boolean {
  const differences = secondDifferences(weeks, WAVES.lag);
  const ratios = sumOf(differences, ({ square, counting }) =>
    Math.min(square / (variance + counting), MAX_SQUARED_DIFFERENCE),
  );
  return differences.length >= WAVES.differences && ratios > WAVES.ratio * differences.length;
}

function noiseOf(weeks: readonly WeeklyCount[]): Noise {
  const differences = secondDifferences(weeks, 1);
  let { variance } = NOISE_PRIOR;
  for (let round = 0; round < 8; round++) {
    let sum = NOISE_PRIOR.weeks * NOISE_PRIOR.variance;
    let weights = NOISE_PRIOR.weeks;
    for (const { square, counting } of differences) {
      // Small counts say little about the variance beyond that of counting.
      const weight = (variance / (variance + counting)) ** 2;
      sum += weight * (Math.min(square, MAX_SQUARED_DIFFERENCE * (variance + counting)) - counting);
      weights += weight;
    }
    variance = Math.max(sum / weights, variance / 2);
  }
  const longest = comesInWaves(weeks, variance) ? GROWTH_WINDOW.fewest : GROWTH_WINDOW.most;
  // Neighbouring differences share weeks, so each is worth about half a degree of freedom.
  return { variance, degrees: (differences.length + NOISE_PRIOR.weeks) / 2, longest };
}

interface Fit extends Slope {
  readonly weeks: readonly WeeklyCount[];
  /** The slope's standard error, if the line is the truth. */
  readonly error: number;
  /** By how much these weeks vary more than the series usually does, or 1. */
  readonly inflation: number;
  /** The week without which a flat line fits clearly better than this one. */
  readonly stray: WeeklyCount | undefined;
}

function weightedMean(values: readonly number[], weights: readonly number[]): number {
  let sum = 0;
  let total = 0;
  for (let i = 0; i < values.length; i++) {
    sum += weights[i]! * values[i]!;
    total += weights[i]!;
  }
  return sum / total;
}

function weightedSquares(values: readonly number[], weights: readonly number[]): number {
  const mean = weightedMean(values, weights);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += weights[i]! * (values[i]! - mean) ** 2;
  return sum;
}

/** The misfit of a line counts beside this many degrees of freedom of the series' usual noise. */
const USUAL_NOISE_DEGREES = 6;

/** Weighted least squares, with each week's variance taken from the line of the round before. */
function fitLine(weeks: readonly WeeklyCount[], noise: Noise): Fit {
  const logs = weeks.map(logOf);
  const times = weeks.map(({ time }) => time);
  const weights = weeks.map(() => 1);
  let slope = 0;
  for (let round = 0; round < 3; round++) {
    const level = weightedMean(logs, weights);
    const middle = weightedMean(times, weights);
    for (let i = 0; i < weeks.length; i++) {
      const expected = Math.exp(level + slope * (times[i]! - middle));
      weights[i] = 1 / (1 / Math.max(OFFSET, expected) + noise.variance + weeks[i]!.doubt);
    }
    const centre = weightedMean(times, weights);
    let covariance = 0;
    for (let i = 0; i < weeks.length; i++) covariance += weights[i]! * (times[i]! - centre) * logs[i]!;
    slope = covariance / weightedSquares(times, weights);
  }
  const information = weightedSquares(times, weights);
  const misfit = weightedSquares(logs, weights) - information * slope ** 2;
  const inflation = Math.max(1, (USUAL_NOISE_DEGREES + misfit) / (USUAL_NOISE_DEGREES + weeks.length - 2));
  const reach = studentBound(noise.degrees) * Math.sqrt(inflation / information);

  const flatMisfits = weeks.map((_, i) => weightedSquares(logs, weights.with(i, 0)));
  const least = Math.min(...flatMisfits);
  const stray = least < misfit - STRAY_MARGIN ? weeks[flatMisfits.indexOf(least)] : undefined;
  return { weeks, slope, lower: slope - reach, upper: slope + reach, error: information ** -0.5, inflation, stray };
}

/** 1 or -1 when the interval leaves out 0, else 0. */
function signOf({ lower, upper }: Slope): number {
  return lower > 0 ? 1 : upper < 0 ? -1 : 0;
}

/** Undefined when too few of the latest weeks have a count. */
function fitLatest(weeks: readonly WeeklyCount[], noise: Noise): Fit | undefined {
  const newest = weeks.at(-1)?.time ?? 0;
  const fitOver = (length: number): Fit | undefined => {
    const latest = weeks.slice(-length).filter(({ time }) => time > newest - length);
    return latest.length < MIN_WEEKS ? undefined : fitLine(latest, noise);
  };
  for (let length = GROWTH_WINDOW.fewest; length < GROWTH_WINDOW.most; length++) {
    const fit = fitOver(length);
    if (!fit || fit.weeks.length < GROWTH_WINDOW.fewest) continue;
    if (length >= noise.longest) return fit;
    if (fit.error > GROWTH_WINDOW.error) continue;
    if (signOf(fit) !== 0 || Math.abs(fit.slope) < LEAST_TREND) return fit;
    // A slow trend needs more weeks to show.
    const longest = fitOver(GROWTH_WINDOW.most)!;
    return signOf(longest) === Math.sign(fit.slope) && !hasFaded(longest, fit) ? longest : fit;
  }
  return fitOver(GROWTH_WINDOW.most);
}

/** The change from one week to the next. Undefined unless they are neighbours. */
function stepBetween(from: WeeklyCount | undefined, to: WeeklyCount | undefined, noise: Noise): Slope | undefined {
  if (!from || !to || to.time - from.time > 1) return undefined;
  const counting = 1 / ((from.count + to.count) / 2 + OFFSET);
  const reach = studentBound(noise.degrees) * Math.sqrt(2 * (counting + noise.variance) + from.doubt + to.doubt);
  const slope = logOf(to) - logOf(from);
  return { slope, lower: slope - reach, upper: slope + reach };
}

/** Whether each of the last two weeks is clearly above the one before. One backlog cannot do that. */
function isTakingOff(weeks: readonly WeeklyCount[], noise: Noise): boolean {
  return [-2, -1].every((at) => (stepBetween(weeks.at(at - 1), weeks.at(at), noise)?.lower ?? 0) > 0);
}

/** The first's slope, with an interval that holds both readings. */
function eitherOf({ slope, lower, upper }: Slope, other: Slope): Slope {
  return { slope, lower: Math.min(lower, other.lower), upper: Math.max(upper, other.upper) };
}

function directionOf(found: Slope): Growth['direction'] {
  if (signOf(found) !== 0 && Math.abs(found.slope) >= LEAST_TREND) return found.slope > 0 ? 'rising' : 'falling';
  return found.lower > -STEADY_BOUND && found.upper < STEADY_BOUND ? 'steady' : 'uncertain';
}

function describe({ slope, lower, upper }: Slope, direction: Growth['direction'], restsOn?: Growth['restsOn']): Growth {
  return {
    growth: Math.expm1(slope),
    lower: Math.expm1(lower),
    upper: Math.expm1(upper),
    direction,
    restsOn,
  };
}

/** Whether the last few of a trend's weeks show less than half of it, and by more than chance explains. */
function hasFaded(trend: Fit, latest: Fit): boolean {
  const shortfall = Math.abs(trend.slope) - Math.sign(trend.slope) * latest.slope;
  const chance = Math.sqrt(trend.inflation * Math.max(0, latest.error ** 2 - trend.error ** 2));
  return shortfall > Math.abs(trend.slope) / 2 && shortfall > FADE_ERRORS * chance;
}

/** Whether each of the last two weeks went against the trend. A steep wave can pass for noise, so none is allowed. */
function hasTurned(trend: Fit, latest: Fit): boolean {
  const [a, b, c] = latest.weeks.map((week) => Math.sign(trend.slope) * logOf(week));
  return a! > b! && b! > c! && Math.abs(trend.slope - latest.slope) >= TURN;
}

/**
 * The growth up to the last of these weeks, which are in order and may have gaps. Undefined with too few weeks or cases.
 * One week's jump makes no trend, but neither may the quiet weeks before it hide it: the growth is then that jump.
 */
export function growthOf(weeks: readonly WeeklyCount[], mayBeIncomplete: boolean): Growth | undefined {
  const noise = noiseOf(weeks.slice(-NOISE_WEEKS));
  const trend = trendIn(weeks, noise, mayBeIncomplete);
  const step = stepBetween(weeks.at(-2), weeks.at(-1), noise);
  if (!trend || !step || trend.direction === 'rising') return trend;
  // A return from one low week, as after a holiday, is no jump.
  const isAboveEarlier = logOf(weeks.at(-1)!) - logOf(weeks.at(-3)!) > step.slope / 2;
  const isJump = step.lower > 0 ? step.slope > STEADY_BOUND : step.slope > 0 && trend.restsOn !== undefined;
  if (!isJump || !isAboveEarlier) return trend;
  const before = { slope: 0, lower: Math.min(0, Math.log1p(trend.lower)), upper: Math.log1p(trend.upper) };
  return describe(eitherOf(step, before), 'uncertain', 'jump');
}

/**
 * A trend must not rest on one week, nor have turned already. Where `mayBeIncomplete`, nothing has corrected the latest
 * weeks for late reports, so a fall must also show without the newest. A trend that fails gets a wider interval.
 */
function trendIn(weeks: readonly WeeklyCount[], noise: Noise, mayBeIncomplete: boolean): Growth | undefined {
  const without = (week: WeeklyCount): Fit | undefined =>
    fitLatest(
      weeks.filter((other) => other !== week),
      noise,
    );
  const newest = weeks.at(-1)!;
  const first = fitLatest(weeks, noise);
  if (!first || first.weeks.reduce((sum, { count }) => sum + count, 0) < MIN_CASES) return undefined;
  // A line through the quiet weeks before an outbreak would understate it.
  const outbreak = isTakingOff(weeks, noise) ? fitLine(weeks.slice(-MIN_WEEKS), noise) : undefined;
  if (outbreak && outbreak.lower > 0 && (signOf(first) <= 0 || first.stray || outbreak.slope > first.upper)) {
    return describe(outbreak, 'rising');
  }
  const fit = first.stray && first.stray !== newest && signOf(first) !== 0 ? without(first.stray) : first;
  if (!fit) return undefined;

  const sign = signOf(fit);
  const isNewestStray = fit.stray === newest && Math.abs(fit.slope) >= LEAST_TREND;
  if (isNewestStray || (sign < 0 && mayBeIncomplete)) {
    const before = without(newest);
    if (!before) return undefined;
    if (signOf(before) !== Math.sign(fit.slope) || (sign < 0 && before.stray))
      return describe(eitherOf(before, fit), 'uncertain', 'one week');
  }
  const direction = directionOf(fit);
  const latest = [MIN_WEEKS, GROWTH_WINDOW.fewest].map((length) => fitLine(fit.weeks.slice(-length), noise));
  // A long window takes weeks to notice that a trend has ended, or that one has begun.
  const ended = hasTurned(fit, latest[0]!) ? latest[0] : latest.findLast((last) => hasFaded(fit, last));
  const faded = sign === 0 ? undefined : ended;
  if (faded) {
    const either = eitherOf(faded, fit);
    return describe(either, signOf(either) === 0 ? 'uncertain' : direction);
  }
  const isStirring = direction === 'steady' && latest.some(({ slope }) => Math.abs(slope) > STEADY_BOUND);
  return describe(fit, isStirring ? 'uncertain' : direction);
}
