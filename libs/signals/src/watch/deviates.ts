// How surprising a count is, as a standard normal deviate, and how the variance that this needs is learned.
import type { Comparison } from './panel';

/**
 * The deviate of a negative binomial count, by the saddlepoint formula r* (Barndorff-Nielsen 1986, Biometrika 73:307).
 * With no correction for continuity its tail lies between P(X > value) and P(X >= value), so that over many series a
 * bound is passed as often as it says, however small the counts.
 */
export function deviateOf(value: number, mean: number, variance: number): number {
  if (!(mean > 0)) return 0;
  const size = (mean * mean) / Math.max(variance - mean, 1e-7 * mean);
  const shift = Math.log1p((value - mean) / (mean + size));
  if (value <= 0) return -Math.sqrt(-2 * size * shift);
  const logRatio = Math.log(value / mean);
  const root = Math.sign(logRatio) * Math.sqrt(Math.max(0, 2 * (value * logRatio - (value + size) * shift)));
  if (root < 0.5) return root;
  return root + Math.log(((logRatio - shift) * Math.sqrt(value * (1 + value / size))) / root) / root;
}

/** The chance of a deviate at least this high, to a relative error under 0.3% (Börjesson and Sundberg 1979). */
export function tailOf(deviate: number): number {
  if (deviate < 0) return 1 - tailOf(-deviate);
  const density = Math.exp(-(deviate ** 2) / 2) / Math.sqrt(2 * Math.PI);
  return density / (0.661 * deviate + 0.339 * Math.sqrt(deviate ** 2 + 5.51));
}

/** How much more than Poisson counts some sums vary. */
export interface Dispersion {
  /** Variance in proportion to the mean, as when cases come in households. */
  readonly linear: number;
  /** Variance in proportion to the mean's square, as when the rate itself wavers. */
  readonly square: number;
  /** The number of independent sums that it was learned from. */
  readonly degrees: number;
}

export function varianceOf({ expected, doubt, concentration }: Comparison, { linear, square }: Dispersion): number {
  return expected * (1 + linear + expected * (square * concentration + doubt));
}

export function deviateUnder(comparison: Comparison, dispersion: Dispersion): number {
  return deviateOf(comparison.value, comparison.expected, varianceOf(comparison, dispersion));
}

/** A past sum beyond this deviate was an outbreak or a lapse, and no part of the usual noise. */
const OUTLIER = 3.6;
const ROUNDS = 5;
/** Cases are taken to come in clusters only by as much as the evidence exceeds this many standard errors. */
const CLUSTER_EVIDENCE = 2;

/**
 * Regresses the squared errors on the mean and its square, by reweighted least squares. Each round leaves out what the
 * one before finds to be outliers. `overlap` is how many of the sums share a period.
 */
export function fitDispersion(past: readonly Comparison[], overlap: number): Dispersion {
  let fit: Dispersion = { linear: 0.5, square: 0.2, degrees: past.length / overlap };
  for (let round = 0; round < ROUNDS; round++) {
    let ll = 0;
    let ls = 0;
    let ss = 0;
    let le = 0;
    let se = 0;
    let ee = 0;
    for (const one of past) {
      const { value, expected, doubt, concentration } = one;
      const variance = varianceOf(one, fit);
      const squared = (value - expected) ** 2;
      if (squared > 6 * variance && Math.abs(deviateOf(value, expected, variance)) > OUTLIER) continue;
      const error = (squared - value - doubt * expected * expected) / variance;
      const linear = expected / variance;
      const square = linear * expected * concentration;
      ll += linear * linear;
      ls += linear * square;
      ss += square * square;
      le += linear * error;
      se += square * error;
      ee += (error - fit.linear * linear - fit.square * square) ** 2 * linear * linear;
    }
    if (!(ss > 0)) break;
    // The information on the linear term that is left once the square has explained what it can.
    const own = ll - (ls * ls) / ss;
    const standardError = Math.sqrt((overlap * ee) / ll / own);
    const linear = own > 1e-6 * ll ? (le - (ls * se) / ss) / own - CLUSTER_EVIDENCE * standardError : 0;
    const kept = Math.max(0, Math.min(linear, le / ll));
    fit = { linear: kept, square: Math.max(0, (se - kept * ls) / ss), degrees: fit.degrees };
  }
  return fit;
}

/** The normal deviate as rare as this one is under Student's t, which allows for a variance learned from few sums. */
export function allowForFew(deviate: number, degrees: number): number {
  return Math.sign(deviate) * Math.sqrt(Math.max(0.5, degrees - 0.5) * Math.log1p(deviate ** 2 / Math.max(1, degrees)));
}

/** The share of the past that may have been outbreaks without making the next one any less of a surprise. */
const PAST_OUTBREAKS = 0.005;
const CHECKED_TAILS = [
  { share: 0.05, deviate: 1.645 },
  { share: 0.02, deviate: 2.054 },
  { share: 0.005, deviate: 2.576 },
];

/**
 * By what factor, at least 1, past deviates reach further than normal ones. Real counts have heavier tails than any
 * model, and dividing by this keeps a bound as rare as it claims. `overlap` is how many of them one outbreak raises.
 */
export function stretchOf(deviates: readonly number[], overlap: number): number {
  const highest = Float64Array.from(deviates.filter((deviate) => deviate > 1.5)).sort();
  let stretch = 1;
  for (const { share, deviate } of CHECKED_TAILS) {
    const due = (share + PAST_OUTBREAKS) * deviates.length;
    const allowed = Math.ceil(due + 1.5 * Math.sqrt(due * overlap) + overlap);
    stretch = Math.max(stretch, (highest[highest.length - 1 - allowed] ?? 0) / deviate);
  }
  return stretch;
}

/**
 * The deviate under a tail that is heavy by that stretch. Such a tail goes on getting heavier beyond where it was
 * measured, so the deviate is raised to the power that undoes the stretch there, and leaves a deviate of 1 as it is.
 */
export function allowForTail(deviate: number, stretch: number): number {
  const measuredAt = CHECKED_TAILS.at(-1)!.deviate;
  return deviate > measuredAt * stretch
    ? deviate ** (Math.log(measuredAt) / Math.log(measuredAt * stretch))
    : deviate / stretch;
}
