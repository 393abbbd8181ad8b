import jStat from 'jstat';
import { describe, expect, it } from 'vitest';
import { countQuantile, discretise, gammaQuantiles, growthRateOf, ReproductionEstimator } from '../src';
import { seriesOf } from './simulation';

const INTERVAL = { mean: 4.7, deviation: 2.9 };
const weights = discretise(INTERVAL);

/** An outbreak in which each case causes exactly `reproduction` more. */
function renewal(reproduction, days) {
  const cases = [1e6];
  while (cases.length < days) {
    cases.push(reproduction * cases.reduce((sum, count, day) => sum + count * (weights[cases.length - day] ?? 0), 0));
  }
  return cases;
}

describe('a serial interval', () => {
  it('keeps its mass and its mean when cut into days, and has none on day 0', () => {
    expect(weights[0]).toBe(0);
    expect(weights.reduce((sum, weight) => sum + weight)).toBeCloseTo(1, 8);
    expect(weights.reduce((sum, weight, day) => sum + weight * day)).toBeCloseTo(4.7, 6);
  });

  it('turns R into the growth that the renewal equation gives', () => {
    const cases = renewal(1.5, 100);
    expect(growthRateOf(1.5, weights)).toBeCloseTo(Math.log(cases[99] / cases[98]), 6);
  });
});

describe.each([0.8, 1, 1.5])('an outbreak with R = %d', (reproduction) => {
  const days = renewal(reproduction, 84);

  it('is estimated from its days', () => {
    const { mean, lower, upper } = new ReproductionEstimator(INTERVAL, 7).estimate(seriesOf(days, 1));
    expect(mean.at(-1)).toBeCloseTo(reproduction, 3);
    expect(lower.at(-1) < reproduction && reproduction < upper.at(-1)).toBe(true);
  });

  it.each([7, 10, 14])('is estimated from its weeks, with a window of %d days', (window) => {
    const weeks = Array.from({ length: 12 }, (_, week) => days.slice(7 * week, 7 * week + 7).reduce((a, b) => a + b));
    expect(new ReproductionEstimator(INTERVAL, window).estimate(seriesOf(weeks)).mean.at(-1)).toBeCloseTo(
      reproduction,
      2,
    );
  });
});

it('estimates pause after a week without figures, until its cases no longer matter', () => {
  const estimator = new ReproductionEstimator(INTERVAL, 7);
  const level = (days, cases) => Array.from({ length: days }, () => cases);
  const { mean } = estimator.estimate(seriesOf([...level(30, 500), ...level(7, null), ...level(40, 500)], 1));
  expect(mean.subarray(30, 37 + estimator.memory).every(Number.isNaN)).toBe(true);
  expect(mean[37 + estimator.memory]).toBeCloseTo(1, 1);
});

describe('quantiles', () => {
  it.each([0.025, 0.5, 0.975])('of the gamma at %d have that much below them, for small shapes and large', (level) => {
    for (const shape of [1, 2.5, 99, 100, 1234.5]) {
      expect(jStat.lowRegGamma(shape, gammaQuantiles(level)(shape))).toBeCloseTo(level, 7);
    }
  });

  it('of a count are the least that reach the level', () => {
    // A Poisson count of mean 2 is at most 5 with probability 0.9834, and a geometric one of mean 1 at most k with 1 - 2^-(k+1).
    expect([0.983, 0.984].map((level) => countQuantile(level, 2, 1))).toEqual([5, 6]);
    expect([0.98, 0.99].map((level) => countQuantile(level, 1, 2))).toEqual([5, 6]);
  });
});
