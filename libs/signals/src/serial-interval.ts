import { gammaCdf } from './distributions';

/** The days from one case's onset to that of a case that it causes. The mean is above 1. */
export interface SerialInterval {
  readonly mean: number;
  readonly deviation: number;
}

/** The distribution is cut where less than this is left of it. */
const NEGLIGIBLE_TAIL = 1e-10;
const MAX_DAYS = 1000;

/**
 * By days of delay, the probability of that serial interval: a gamma shifted by one day, with each delay shared between
 * the two days around it (Cori et al. 2013, Am J Epidemiol 178:1505, web appendix 11). A delay of 0 has none.
 */
export function discretise({ mean, deviation }: SerialInterval): Float64Array {
  const shape = ((mean - 1) / deviation) ** 2;
  const scale = deviation ** 2 / (mean - 1);
  // Each day's probability is a second difference of the integral of the distribution function.
  const integral = (x: number): number => x * gammaCdf(x, shape, scale) - shape * scale * gammaCdf(x, shape + 1, scale);
  const weights = [0];
  for (let day = 1; day <= MAX_DAYS && 1 - gammaCdf(day - 2, shape, scale) > NEGLIGIBLE_TAIL; day++) {
    weights.push(Math.max(0, integral(day) - 2 * integral(day - 1) + integral(day - 2)));
  }
  return Float64Array.from(weights);
}

/** The days within which that share of serial intervals end. */
export function daysCovering(weights: Float64Array, share: number): number {
  let sum = 0;
  const day = weights.findIndex((weight) => (sum += weight) >= share);
  return day < 0 ? weights.length : day;
}

/** Growth of more than a factor e a day, either way, is taken as that. */
const MAX_DAILY_GROWTH = 1;

/** The daily growth rate that a reproduction number implies (Wallinga and Lipsitch 2007, Proc R Soc B 274:599). */
export function growthRateOf(reproduction: number, weights: Float64Array): number {
  // Newton's method on log R + log Σ w(s) exp(-rs), which is convex and falls with r, so it cannot go astray.
  let rate = 0;
  for (let round = 0; round < 50; round++) {
    const decay = Math.exp(-rate);
    let sum = 0;
    let moment = 0;
    for (let day = 1, factor = decay; day < weights.length && factor < 1e300; day++, factor *= decay) {
      sum += weights[day]! * factor;
      moment += day * weights[day]! * factor;
    }
    const stepped = rate + (Math.log(reproduction * sum) * sum) / moment;
    const next = Math.max(-MAX_DAILY_GROWTH, Math.min(MAX_DAILY_GROWTH, stepped));
    if (Math.abs(next - rate) < 1e-6) return next;
    rate = next;
  }
  return rate;
}
