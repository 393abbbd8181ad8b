// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- Every program that imports this file needs the types.
/// <reference path="./jstat.d.ts" />
import { getOrCreate } from '@epistream/model';
import jStat from 'jstat';

export function normalQuantile(probability: number): number {
  return jStat.normal.inv(probability, 0, 1);
}

const studentQuantiles = new Map<number, number>();
const MAX_REMEMBERED = 10_000;

/** The degrees of freedom are rounded to a whole number. Each quantile is slow to solve for, and so is remembered. */
export function studentQuantile(probability: number, degrees: number): number {
  const whole = Math.max(1, Math.round(degrees));
  if (studentQuantiles.size >= MAX_REMEMBERED) studentQuantiles.clear();
  return getOrCreate(studentQuantiles, whole + probability, () => jStat.studentt.inv(probability, whole));
}

/** The half-width, in standard errors, of a 95% interval whose variance has that many degrees of freedom. */
export function studentBound(degrees: number): number {
  return studentQuantile(0.975, degrees);
}

export function gammaCdf(x: number, shape: number, scale: number): number {
  return x > 0 ? jStat.lowRegGamma(shape, x / scale) : 0;
}

/** From this shape on, the expansion in `gammaQuantiles` is right to nine digits. */
const LARGE_SHAPE = 100;

/**
 * One quantile of the gamma distribution of scale 1, as a function of its shape, made to be called a million times.
 * Large shapes take the Cornish-Fisher expansion (Fisher and Cornish 1960, Technometrics 2:209). Small ones are solved
 * for, and the whole ones among them, which are all that counts give, only once.
 */
export function gammaQuantiles(probability: number): (shape: number) => number {
  const z = normalQuantile(probability);
  const c0 = (z ** 2 - 1) / 3;
  const c1 = (z ** 3 - 7 * z) / 36;
  const c2 = -(3 * z ** 4 + 7 * z ** 2 - 16) / 810;
  const c3 = (9 * z ** 5 + 256 * z ** 3 - 433 * z) / 38_880;
  const c4 = (12 * z ** 6 - 243 * z ** 4 - 923 * z ** 2 + 1472) / 204_120;
  const solved = new Float64Array(LARGE_SHAPE);
  return (shape) => {
    if (shape >= LARGE_SHAPE) {
      const root = Math.sqrt(shape);
      return shape + z * root + c0 + (c1 + (c2 + (c3 + c4 / root) / root) / root) / root;
    }
    if (!Number.isInteger(shape)) return jStat.gammapinv(probability, shape);
    return (solved[shape] ||= jStat.gammapinv(probability, shape));
  };
}

/** Above this mean, a count is as good as continuous, and summing its probabilities would be slow. */
const LARGE_MEAN = 10_000;

/**
 * The least count whose cumulative probability reaches that given, when the variance is `dispersion` times the mean:
 * negative binomial, or Poisson at a dispersion of 1.
 */
export function countQuantile(probability: number, mean: number, dispersion: number): number {
  if (!(mean > 0)) return 0;
  if (mean > LARGE_MEAN) return Math.round(gammaQuantiles(probability)(mean / dispersion) * dispersion);
  const reaches = (count: number): boolean =>
    probability <=
    (dispersion > 1 + 1e-6
      ? jStat.ibeta(1 / dispersion, mean / (dispersion - 1), count + 1)
      : 1 - jStat.lowRegGamma(count + 1, mean));
  // Cantelli's inequality bounds the search.
  let high = Math.ceil(mean + Math.sqrt((mean * dispersion * probability) / (1 - probability)));
  for (let low = 0; low < high;) {
    const middle = Math.floor((low + high) / 2);
    if (reaches(middle)) high = middle;
    else low = middle + 1;
  }
  return high;
}
