import { describe, expect, it } from 'vitest';
import { lastFullWeek, nowcastWeeks, soundWeeksOf, trendOf, weeksOf } from '../src';
import { Counts, revisedHistory, seriesOf, shareOf, SUNDAY } from './simulation';

const WEEK = { end: SUNDAY, measure: 'count', isCumulative: false, listsOnlyCases: false };
const FLAT = Array.from({ length: 20 }, () => 400);

const trendIn = (figures, week = {}) => trendOf(soundWeeksOf(seriesOf(figures), { ...WEEK, ...week }), []);
/** The series runs on for `extra` days after the last Sunday. */
const trendInDays = (figures, extra = 0) => trendOf(soundWeeksOf(seriesOf(figures, 1, SUNDAY + extra), WEEK), []);
const isTrend = ({ direction }) => direction === 'rising' || direction === 'falling';

describe('in simulations', () => {
  it.each([
    [10, Infinity, 30],
    [80, Infinity, 30],
    [80, 20, 30],
    [80, 5, 30],
    [5000, 10, 30],
    [80, 10, 8],
  ])('at most a tenth of flat series have a trend: mean %d, size %d, %d weeks', (mean, size, weeks) => {
    const counts = new Counts(1);
    expect(shareOf(300, () => isTrend(trendIn(counts.series(weeks, () => mean, size))))).toBeLessThanOrEqual(0.1);
  });

  it.each([
    [30, Infinity, 4],
    [80, 50, 4],
    [80, 20, 6],
    [1000, 10, 8],
  ])('growth by a factor of 1.3 is rising nine times in ten: from %d, size %d, after %d weeks', (mean, size, weeks) => {
    const counts = new Counts(2);
    const growing = () => counts.series(30, (ago) => mean * 1.3 ** Math.max(0, weeks - ago), size);
    expect(shareOf(300, () => trendIn(growing()).direction === 'rising')).toBeGreaterThanOrEqual(0.9);
  });

  it.each([1.3, 1, 0.8])('the interval holds a weekly factor of %d nine times in ten', (factor) => {
    const counts = new Counts(3);
    const held = shareOf(300, () => {
      const { lower, upper } = trendIn(counts.series(16, (ago) => 1000 * factor ** -ago, 30));
      return lower <= factor - 1 && factor - 1 <= upper;
    });
    expect(held).toBeGreaterThanOrEqual(0.9);
  });

  it('late reports that the revisions reveal are not falling, nor do they hide growth', () => {
    const counts = new Counts(4);
    const directionAt = (growth) => {
      const { history } = revisedHistory(counts, { shares: [0.4, 0.7, 0.9], wobble: 0.1, growth });
      return trendOf(soundWeeksOf(history.at(-1).figures, WEEK), nowcastWeeks(history, SUNDAY, 'count')).direction;
    };
    expect(shareOf(200, () => directionAt(1) === 'falling')).toBeLessThanOrEqual(0.02);
    expect(shareOf(200, () => directionAt(1.3) === 'rising')).toBeGreaterThanOrEqual(0.9);
  });

  it('weekend dips and a partial week make no trend', () => {
    const counts = new Counts(5);
    const byDaysAgo = [1.2, 1.2, 2, 0, 0.4, 1, 1.2];
    const days = () => counts.series(143, (ago) => 50 * byDaysAgo[ago % 7], 20);
    expect(shareOf(200, () => trendInDays(days(), 3).direction === 'steady')).toBeGreaterThanOrEqual(0.9);
  });
});

describe('a weekly series', () => {
  it.each([
    ['stays level', [400], 'steady'],
    ['grows', [520, 676, 879], 'rising'],
    ['takes off', [3000, 24_000], 'rising'],
    ['creeps up', [430, 460, 490, 530, 560, 600, 640], 'rising'],
    ['shrinks', [300, 225, 169, 127], 'falling'],
    ['has just peaked', [800, 1600, 1700, 1300], 'uncertain'],
    ['ends in a backlog', [1600], 'uncertain'],
    ['had a backlog three weeks ago', [1600, 400, 400, 400], 'steady'],
    ['ends in a late week', [150], 'uncertain'],
    ['ends in two late weeks', [300, 150], 'uncertain'],
    ['ends in a correction', [-900], 'uncertain'],
    ['catches up after a silence', [0, 0, 1200], 'uncertain'],
    ['goes on after catching up', [0, 800, 400, 400], 'steady'],
    ['ends in shares of a monthly report', [250, 40.25, 40.25, 40.25], 'uncertain'],
    ['drops to zero', [0], 'not reporting'],
    ['stops in mid-week', [60, 0, 0], 'not reporting'],
    ['has long been zero', FLAT.map(() => 0), 'not reporting'],
    ['is blank', [null], 'not reporting'],
    ['dies out', [200, 100, 50, 25, 12, 6, 3, 0, 0, 0, 0, 0, 0], 'steady'],
  ])('that %s', (_, end, direction) => {
    expect(trendIn([...FLAT, ...end]).direction).toBe(direction);
  });

  it('gives its growth as a fraction', () => {
    expect(trendIn(FLAT.map((count, week) => count * 1.3 ** week)).growth).toBeCloseTo(0.3, 4);
  });

  it('that is a new outbreak is rising, at the pace of its last weeks', () => {
    // Thailand, up to 22 March 2020.
    expect(trendIn([11, 13, 2, 1, 7, 8, 64, 485])).toMatchObject({
      direction: 'rising',
      growth: expect.closeTo(6.6, 0),
    });
  });

  it.each([[[0, 0, 8, 3, 1, 227, 698, 1590, 1580, 1370]], [[0, 1, 0, 4, 0, 0, 1, 166, 135, 65]]])(
    'is no longer rising two weeks after the peak of %j',
    (figures) => {
      expect(trendIn(figures).direction).toBe('uncertain');
      expect(trendIn(figures).growth).toBeLessThan(0);
    },
  );

  it('of rates has the same trend in any unit', () => {
    const rates = [...FLAT, 520, 676, 879];
    const [small, large] = [1e-6, 1].map((unit) =>
      trendIn(
        rates.map((rate) => rate * unit),
        { measure: 'rate' },
      ),
    );
    expect(small.direction).toBe('rising');
    expect(small.lower).toBeCloseTo(large.lower, 9);
  });

  it('that lists only cases is never said to have stopped reporting', () => {
    expect(trendIn([...FLAT, 0], { listsOnlyCases: true }).direction).toBe('uncertain');
    expect(trendIn([...FLAT, 0, 0, 0, 0, 0, 0], { listsOnlyCases: true }).direction).toBe('steady');
  });

  it('has no growth with two weeks, or a handful of cases', () => {
    for (const figures of [
      [100, 200],
      [0, 0, 0, 1, 2, 4],
    ]) {
      expect(trendIn(figures)).toMatchObject({ growth: NaN, direction: 'uncertain', reservation: 'too little' });
    }
  });
});

describe('a daily series', () => {
  const days = Array.from({ length: 140 }, () => 60);

  it('has no trend in a week with a backlog on one day', () => {
    expect(trendInDays([...days, 60, 60, 400, 60, 60, 60, 60])).toMatchObject({ direction: 'uncertain', growth: NaN });
  });

  it('stays rising through a backlog', () => {
    const growing = days.map((count, day) => Math.round(count * 1.04 ** day));
    expect(trendInDays(growing.with(-2, 9 * growing.at(-2)))).toMatchObject({
      direction: 'rising',
      growth: expect.closeTo(0.316, 2),
    });
  });

  it('that stopped in the last full week is first uncertain, and after a week not reporting', () => {
    const stopped = [...days, 60, 60, 60, 0, 0, 0, 0];
    expect(trendInDays(stopped).direction).toBe('uncertain');
    expect(trendInDays([...stopped, 0, 0, 0], 3).direction).toBe('not reporting');
  });

  it('has full weeks without weekend reports, but none where it starts or stops', () => {
    const week = [1, 1, 1, 1, 1, null, null];
    const { values } = weeksOf(
      seriesOf([...week.slice(3), ...week, ...week, ...week, ...week.with(4, null)], 1),
      SUNDAY,
      'count',
    );
    expect([...values]).toEqual([NaN, 5, 5, 5, NaN]);
  });

  it('ends its last full week on Sunday, or on Saturday', () => {
    expect([0, 6, 7].map((extra) => lastFullWeek(SUNDAY + extra, 1, 'monday') - SUNDAY)).toEqual([0, 0, 7]);
    expect(lastFullWeek(SUNDAY, 1, 'sunday')).toBe(SUNDAY - 1);
  });
});

it('leaves out the week that a backlog was held back from', () => {
  const days = [...Array(70).fill(100), 100, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1000, 100, 100, 100];
  expect([...soundWeeksOf(seriesOf(days, 1), WEEK).weeks.values.slice(-3)]).toEqual([700, NaN, NaN]);
});
