import { parseDay, range } from '@epistream/model';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { differences } from '../../../test/oracle';
import { bestGroups, slope, squaredDeviations, standardDeviation, sum } from '../../../test/oracle/arithmetic';
import { runOf } from '../../../test/support/pipeline';
import {
  correlation,
  findAnomalies,
  inertiaOf,
  labelPoints,
  mergeMomentsInto,
  momentsOf,
  noMoments,
  rank,
  readLine,
  sampleStandardDeviation,
  slopeOf,
  trailingMean,
  wholeTrend,
} from '../src';

const figures = fc.array(fc.option(fc.integer({ min: -1000, max: 100_000 })), { maxLength: 30 });
const trendOf = (date, values) => wholeTrend(runOf(date, values));
const expectClose = (actual, expected) => expect(differences([actual], [expected])).toEqual([]);

function merged(parts) {
  const all = noMoments();
  for (const part of parts) mergeMomentsInto(all, momentsOf(runOf('2021-01-01', part).values, 0, part.length));
  return all;
}

describe('moments', () => {
  it('of parts merge into those of the whole', () => {
    const merges = fc.property(fc.array(figures), (parts) => {
      const whole = parts.flat().filter((figure) => figure !== null);
      const { m2, ...exact } = merged(parts);
      expect(exact).toEqual({ count: whole.length, sum: sum(whole), min: Math.min(...whole), max: Math.max(...whole) });
      expectClose({ stddev: sampleStandardDeviation(merged(parts)) }, { stddev: standardDeviation(whole) });
    });
    fc.assert(merges, { seed: 1 });
  });

  it('keep a small spread on top of a large mean, and find none in equal fractions', () => {
    expect(sampleStandardDeviation(merged([[1e12 + 1], [1e12 + 2, 1e12 + 3]]))).toBe(1);
    expect(sampleStandardDeviation(merged([[0.1, 0.1, 0.1], [0.1]]))).toBe(0);
  });
});

describe('slopes', () => {
  it('of whole counts are the exact fraction, across New Year and with gaps', () => {
    const exact = fc.property(figures, (values) => {
      const points = values.flatMap((y, x) => (y === null ? [] : [[x, y]]));
      expect(slopeOf(trendOf('2020-12-20', values))).toBe(slope(points) ?? NaN);
    });
    fc.assert(exact, { seed: 1 });
  });

  it('tie when one series is another moved in time and raised, even past 2^53 in the products', () => {
    const values = range(0, 1100).map((i) => (i * i * 7919) % 10_007);
    const raised = values.map((value) => value + 1_000_000_007);
    expect(slopeOf(trendOf('2021-07-19', raised))).toBe(slopeOf(trendOf('2020-01-22', values)));
  });

  it('need two values', () => {
    expect(slopeOf(trendOf('2021-01-01', [null, 5, null]))).toBeNaN();
  });

  it('carry a line on to a later day', () => {
    expect(readLine(trendOf('2021-02-26', [1, 3, 5]), parseDay('2021-03-01'))).toBe(7);
  });
});

describe('a ranking', () => {
  it('gives a tie at the cut to the lower id, and leaves out what has no score', () => {
    const scored = Object.entries({ b: 1, a: 1, Z: 1, none: NaN, c: 10, d: -2 }).map(([id, score]) => ({ id, score }));
    expect(rank(scored, 3).map(({ id }) => id)).toEqual(['c', 'Z', 'a']);
    expect(rank(scored, 'all').map(({ id }) => id)).toEqual(['c', 'Z', 'a', 'b', 'd']);
  });
});

describe('optimal clustering', () => {
  it('has the least inertia, with repeated points and sizes far apart', async () => {
    const point = fc.tuple(fc.integer({ min: -9, max: 30 }), fc.constantFrom(1 / 7, 1, 1000)).map(([a, b]) => a * b);
    const least = fc.asyncProperty(
      fc.array(point, { minLength: 1, maxLength: 20, size: 'max' }),
      fc.integer({ min: 1, max: 8 }),
      async (slopes, k) => {
        const points = slopes.map((value) => [value]);
        const inertia = inertiaOf(points, await labelPoints(points, { k, algorithm: 'optimal', seed: 1 }));
        expectClose({ inertia }, { inertia: sum(bestGroups(slopes, k).map(squaredDeviations)) });
      },
    );
    await fc.assert(least, { seed: 1, numRuns: 300 });
  });
});

describe('a trailing mean', () => {
  it('takes the values that its window has, and is exactly 0 once a wave has passed', () => {
    const smoothed = (values) => [...trailingMean(runOf('2021-01-01', values), 3).values];
    expect(smoothed([3, 5, null, 9, 1])).toEqual([3, 4, NaN, 7, 5]);
    expect(smoothed([1e9, 0.1, 0.7, 0, 0, 0]).at(-1)).toBe(0);
  });
});

describe('a correlation', () => {
  it('is Pearson’s, and absent where one side is constant', () => {
    expect(correlation([1, 2, 3], [1, 3, 2])).toBeCloseTo(0.5, 12);
    expect(correlation([1, 2, 3], [0.1, 0.1, 0.1])).toBeNull();
  });
});

describe('anomalies', () => {
  const times = (count, value) => Array(count).fill(value);
  function flags(...parts) {
    const run = runOf('1970-01-01', parts.flat());
    const found = findAnomalies(run, runOf('1970-01-01', []), run.values.length - 1);
    return found.map(({ day, kind, value }) => `${day} ${kind} ${value}`);
  }

  it('include a spike from five times its neighbours and from 100, given seven neighbours', () => {
    expect(flags(times(7, 20), 100)).toEqual(['7 spike 100']);
    expect([flags(times(7, 21), 100), flags(times(7, 1), 99), flags(times(6, 20), 100)]).toEqual([[], [], []]);
  });

  it('include a stall from 15 silent days after 280 in four weeks', () => {
    expect(flags(times(28, 10), times(10, 0), times(5, null), 1)).toEqual(['28 stalled 15']);
    expect([flags(times(28, 10), times(14, 0), 1), flags(times(40, 9), times(15, 0))]).toEqual([[], []]);
  });

  it('leave a place that reports once a week alone', () => {
    expect(flags(...times(8, [700, 0, 0, 0, 0, 0, 0]))).toEqual([]);
  });
});
