import { describe, expect, it } from 'vitest';
import { alarmInWeek, assessPeriods, isSwamped } from '../src';
import { Counts, seriesOf, shareOf, SUNDAY } from './simulation';

const last = (figures, method = 'auto', step = 7) =>
  assessPeriods(seriesOf(figures, step), [figures.length - 1], method)[0];
const repeated = (pattern, times) => Array.from({ length: times }, () => pattern).flat();

describe('on six years of seasonal noise around 80 cases a week', () => {
  function simulate(counts, size, factor) {
    const phase = 2 * Math.PI * counts.uniform();
    const meanAt = (ago) =>
      80 * Math.exp(0.4 * Math.sin(phase + (2 * Math.PI * ago) / 52.18)) * (ago === 0 ? factor : 1);
    return last(counts.series(312, meanAt, size));
  }

  it.each([Infinity, 50, 10])('at most 3 weeks in 100 raise an alarm, at a dispersion of size %d', (size) => {
    const counts = new Counts(1);
    expect(shareOf(500, () => simulate(counts, size, 1).alarm)).toBeLessThanOrEqual(0.03);
  });

  it.each([Infinity, 50])('a doubling is found nine times in ten, at a dispersion of size %d', (size) => {
    const counts = new Counts(2);
    expect(shareOf(300, () => simulate(counts, size, 2).alarm)).toBeGreaterThanOrEqual(0.9);
  });
});

describe('with a pandemic in the five years', () => {
  const figures = [...repeated([60], 30), ...repeated([2e6, 60, 60, 60], 10), ...repeated([55, 65], 115)];

  it("Farrington's bound falls below its mean, and auto turns to C2", () => {
    const published = last(figures, 'farrington');
    expect(published.threshold).toBeLessThan(published.expected);
    expect(isSwamped(published)).toBe(true);
    expect(last(figures)).toMatchObject({ method: 'ears', alarm: false });
    expect(last([...figures, 300])).toMatchObject({ method: 'ears', alarm: true });
  });
});

describe('with less than five years', () => {
  it('Farrington gives nothing, and auto turns to C2', () => {
    const figures = [...repeated([100], 250), 200];
    expect(last(figures, 'farrington')).toBeUndefined();
    expect(last(figures)).toMatchObject({ method: 'ears', expected: 100, alarm: true });
    expect(last([...repeated([100], 270), 200])).toMatchObject({ method: 'farrington', alarm: true });
  });

  it('plain C2 alarms on one case of a rare disease, and auto only from five', () => {
    const quiet = repeated([0], 12);
    expect(last([...quiet, 1], 'ears').alarm).toBe(true);
    expect([1, 4, 5].map((cases) => last([...quiet, cases]).alarm)).toEqual([false, false, true]);
  });

  it('nine periods are needed', () => {
    expect(last(repeated([100], 9))).toBeUndefined();
    expect(last(repeated([100], 10)).alarm).toBe(false);
  });

  it('a report that makes up for a silence is held against all the periods that it covers', () => {
    const before = [...repeated([100], 12), 0, 0];
    expect(last([...before, 310])).toMatchObject({ expected: 300, alarm: false });
    expect(last([...before, 600]).alarm).toBe(true);
  });

  it('a place that reports once a week does not alarm on that day', () => {
    const counts = new Counts(3);
    const batches = () => counts.series(35, (ago) => (ago % 7 === 0 ? 140 : 0), 20);
    expect(shareOf(300, () => last(batches(), 'auto', 1).alarm)).toBeLessThanOrEqual(0.03);
  });

  it('a few weeks of daily counts are tested day by day', () => {
    expect(alarmInWeek(seriesOf([...repeated([20], 25), 90, 20, 20], 1), SUNDAY)).toBe(true);
    expect(alarmInWeek(seriesOf(repeated([20], 28), 1), SUNDAY)).toBe(false);
    expect(alarmInWeek(seriesOf(repeated([20], 7), 1), SUNDAY)).toBeUndefined();
  });
});
