import { seededRandom } from '@epistream/model';

export type Random = () => number;

/** A stream of its own for each label, so that drawing more from one never shifts another. */
export function streamFor(seed: number, label: string): Random {
  let hash = seededRandom(seed)() * 2 ** 32;
  for (let i = 0; i < label.length; i++) hash = Math.imul(hash ^ label.charCodeAt(i), 0x01000193);
  return seededRandom(hash);
}

export function between(random: Random, low: number, high: number): number {
  return low + random() * (high - low);
}

/** A whole number from 0 up to but not including `end`. */
export function below(random: Random, end: number): number {
  return Math.floor(random() * end);
}

/** A factor from `1 / most` to `most`, as likely to shrink as to grow. */
export function factor(random: Random, most: number): number {
  return most ** between(random, -1, 1);
}

/** A whole count that averages `expected`, give or take 15%. */
export function countAround(random: Random, expected: number): number {
  return Math.floor(expected * between(random, 0.85, 1.15) + random());
}

/** A standard normal variable, by the transform of Box and Muller. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** A Poisson count: the arrivals, at exponential gaps, within a time of `mean`. */
export function poisson(random: Random, mean: number): number {
  let count = 0;
  for (let time = -Math.log(1 - random()); time < mean; time -= Math.log(1 - random())) count++;
  return count;
}
