// What all the places of one window show together.
import type { Comparison, Places } from './panel';
import type { Yardstick } from './yardstick';

/** The places of one period show how unevenly a season is arriving, once there are this many. */
const CROWD = 8;

/**
 * How much more widely than usual the places' deviates are spread in one period, beyond what chance explains. An
 * outbreak widens only the upper side, so the narrower side is the one that counts.
 */
export function crowdingOf(deviates: readonly number[]): number {
  if (deviates.length < CROWD) return 1;
  const sorted = Float64Array.from(deviates).sort();
  const outer = Math.floor(0.16 * sorted.length);
  const middle = sorted[sorted.length >> 1]!;
  const spread = Math.min(middle - sorted[outer]!, sorted.at(-1 - outer)! - middle);
  return Math.max(1, spread / (1 + 3 / Math.sqrt(sorted.length)));
}

/** The score statistic of any places for a common rise, which costs little and shows which zones are worth comparing. */
export function promiseOf(singles: readonly Comparison[], yardstick: Yardstick): (places: Places) => number {
  const scores = new Float64Array(singles.length);
  const informations = new Float64Array(singles.length);
  singles.forEach((one, i) => {
    const weight = one.expected / yardstick.varianceOf(one) || 0;
    scores[i] = weight * (one.value - one.expected);
    informations[i] = weight * one.expected;
  });
  return (places) => {
    let score = 0;
    let information = 0;
    for (const i of places) {
      score += scores[i]!;
      information += informations[i]!;
    }
    return score / Math.sqrt(information) || 0;
  };
}
