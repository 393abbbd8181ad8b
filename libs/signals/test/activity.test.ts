import { parseDay } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { activityOf, dateAt, levelOf } from '../src';
import { epidemicOf, thresholdsOf } from '../src/activity/moving-epidemic';
import { Counts, seriesOf, shareOf } from './simulation';

/** The end of ISO week 5 of 2024. */
const LAST = parseDay('2024-02-04');

/** Weekly counts that peak once a year, `phase` weeks before the last. `heightOf` gets the number of years before. */
function seasonal(years, { phase = 0, heightOf = () => 200, seed = 1 } = {}) {
  const meanAt = (before) => {
    const turns = (before - phase) / 52.18;
    return 10 + heightOf(Math.round(turns)) * Math.exp(-((52.18 * (turns - Math.round(turns))) ** 2) / 24);
  };
  return seriesOf(new Counts(seed).series(52 * years + 30, meanAt), 7, LAST);
}

describe('the moving epidemic method', () => {
  it('ends an epidemic where another week adds under 2.8% of the season', () => {
    const season = [...Array(10).fill(1), ...Array(8).fill(50), ...Array(15).fill(1)];
    const { start, length, sum } = epidemicOf(season);
    expect([start, length, sum]).toEqual([9, 9, 401]);
  });

  it('takes the onset from the weeks before the epidemics, and raises the other thresholds to it', () => {
    const thresholds = thresholdsOf(Array(10).fill([7, 9, 11, 0, 0, 0, 0, 0, 0, 0, 0, 0, 400, 400, 400, 400, 0, 0, 0]));
    expect(thresholds.onset).toBeCloseTo(9 + 1.645 * Math.sqrt(80 / 29), 10);
    expect(thresholds.medium).toBeCloseTo(400, 6);
  });

  it('gives each level from its threshold on, and none to a week with nothing', () => {
    const thresholds = { onset: 10, medium: 20, high: 30, veryHigh: 40 };
    const levels = [9, 10, 20, 39, 40].map((value) => levelOf(value, thresholds));
    expect(levels).toEqual(['baseline', 'low', 'medium', 'high', 'very high']);
    expect(levelOf(0, { ...thresholds, onset: 0 })).toBe('baseline');
  });
});

describe('seasons', () => {
  it.each([
    [0, { first: 41, last: 21 }],
    [26, { first: 15, last: 47 }],
  ])('are the 33 weeks around a peak %i weeks before early February', (phase, season) => {
    expect(activityOf(seasonal(6, { phase })).season).toEqual(season);
  });

  it('start on the given week, and are learnt from only when whole, earlier and not skipped', () => {
    const weeks = seasonal(12);
    const found = activityOf(weeks, { season: { first: 40, last: 20 }, skipped: [2020] });
    expect(dateAt(weeks, found.start)).toBe(parseDay('2023-10-08'));
    expect(found.years).toEqual([2012, 2013, 2014, 2015, 2016, 2017, 2018, 2019, 2021, 2022]);
  });

  it('must be three', () => {
    expect(activityOf(seasonal(2)).thresholds).toBe('too-few-seasons');
    expect(activityOf(seasonal(3)).thresholds.onset).toBeGreaterThan(10);
  });

  it('are found in figures that are published only in winter', () => {
    const weeks = seasonal(5);
    const isSummer = (i) => ((weeks.values.length - 1 - i + 15) / 52.18) % 1 > 0.62;
    const found = activityOf({ ...weeks, values: weeks.values.map((value, i) => (isSummer(i) ? NaN : value)) });
    expect(found.years).toHaveLength(5);
  });

  it('include one that is unlike the rest, and name it', () => {
    expect(activityOf(seasonal(6, { heightOf: (before) => (before === 3 ? 5 : 200) })).unlikeYears).toEqual([2020]);
  });

  it.each([
    ['steady', () => 30],
    ['rare', () => 0.3],
    ['growing', (before) => 400 - before],
  ])('are not seen in a %s series', (_, meanAt) => {
    const counts = new Counts(3);
    const isGraded = () => typeof activityOf(seriesOf(counts.series(340, meanAt, 10))).thresholds !== 'string';
    expect(shareOf(30, isGraded)).toBe(0);
  });
});
