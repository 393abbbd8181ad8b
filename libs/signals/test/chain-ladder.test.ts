import { describe, expect, it } from 'vitest';
import { nowcast, nowcastWeeks } from '../src';
import { Counts, revisedHistory, seriesOf, shareOf, SUNDAY } from './simulation';

const shares = [0.5, 0.8, 0.95];

/** Vintages in which each period shows `shareAt(age, date)` of 1000. */
function exactHistory(vintages, step, shareAt) {
  return Array.from({ length: vintages }, (_, v) => {
    const newest = SUNDAY - step * (vintages - 1 - v);
    const ages = Array.from({ length: v + 4 }, (_, i) => v + 3 - i);
    return {
      newest,
      figures: seriesOf(
        ages.map((age) => 1000 * shareAt(age, newest - step * age)),
        step,
        newest,
      ),
    };
  });
}

describe('a nowcast', () => {
  it('restores figures that always develop alike, across a missed vintage', () => {
    const history = exactHistory(12, 7, (age) => shares[age] ?? 1).toSpliced(6, 1);
    const found = nowcast(history).slice(-4);
    expect(found.map(({ reported }) => reported)).toEqual([1000, 950, 800, 500]);
    for (const { estimate } of found) expect(estimate).toBeCloseTo(1000, 6);
  });

  it('learns that Sundays are reported later than other days', () => {
    const history = exactHistory(36, 1, (age, date) => (age > 0 ? 1 : (SUNDAY - date) % 7 === 0 ? 0.1 : 0.6));
    expect(nowcast(history).at(-1)).toMatchObject({ reported: 100, estimate: expect.closeTo(1000, 6) });
    expect(nowcastWeeks(history, SUNDAY, 'count').at(-1)).toMatchObject({
      reported: 6100,
      estimate: expect.closeTo(7000, 6),
    });
  });

  it('compares a preliminary issue with earlier preliminary ones, and a second with second ones', () => {
    const [first, second] = [0.5, 0.9].map((share) => exactHistory(8, 7, (age) => (age === 0 ? share : 1)));
    const history = first.flatMap((vintage, v) => [vintage, second[v]]);
    for (const known of [history, history.slice(0, -1)]) expect(nowcast(known).at(-1).estimate).toBeCloseTo(1000, 6);
  });

  it('gives no estimate from two vintages', () => {
    expect(nowcast(exactHistory(2, 7, (age) => shares[age] ?? 1)).at(-1)).toMatchObject({
      reported: 500,
      estimate: NaN,
    });
  });

  it('leaves figures that were never revised as they are', () => {
    expect(nowcast(exactHistory(8, 7, () => 1)).at(-1)).toMatchObject({ estimate: 1000, lower: 1000, upper: 1000 });
  });

  it.each([0.6, 2])('expects no more of a single restatement by a factor of %d, but allows for one', (factor) => {
    const history = exactHistory(10, 7, (age) => (age === 0 ? 0.9 : 1)).map(({ newest, figures }, v) => ({
      newest,
      figures: { ...figures, values: figures.values.map((x) => (v < 7 ? x / factor : x)) },
    }));
    const { estimate, lower, upper } = nowcast(history).at(-1);
    expect(estimate).toBeCloseTo(1000, 6);
    expect(upper - lower).toBeGreaterThan(500);
  });

  it('learns across a break of months, but not of years', () => {
    const history = exactHistory(160, 7, (age) => shares[age] ?? 1);
    const after = (weeks) => nowcast([...history.slice(-weeks - 8, -weeks), history.at(-1)]).at(-1).estimate;
    expect(after(26)).toBeCloseTo(1000, 6);
    expect(after(150)).toBeNaN();
  });

  it('treats a rate alike in any unit', () => {
    const { history } = revisedHistory(new Counts(1), { shares });
    const inUnit = (unit) =>
      history.map(({ newest, figures }) => ({
        newest,
        figures: { ...figures, values: figures.values.map((x) => x * unit) },
      }));
    const [small, large] = [1e-5, 1].map((unit) => nowcast(inUnit(unit), 'rate').at(-1));
    for (const figure of ['estimate', 'lower', 'upper'])
      expect((1e5 * small[figure]) / large[figure]).toBeCloseTo(1, 2);
  });

  it.each([
    ['steady delays', { shares }],
    ['delays that vary', { shares, wobble: 0.25 }],
    ['small counts', { shares, mean: 5 }],
    ['large counts', { shares, mean: 5000, wobble: 0.25 }],
    ['six vintages', { shares, vintages: 6 }],
    ['downward revisions', { shares: [1.3, 1.1] }],
    ['missed vintages', { shares, missed: 0.3 }],
    ['daily figures', { shares: [0.2, 0.4, 0.6, 0.7, 0.8, 0.9], step: 1, vintages: 40, mean: 50 }],
  ])('has intervals that hold 91 to 99 times in 100 with %s', (_, options) => {
    const counts = new Counts(2);
    const held = shareOf(300, () => {
      const { history, finals } = revisedHistory(counts, options);
      const kept = history.filter((_, v) => v === history.length - 1 || counts.uniform() >= (options.missed ?? 0));
      const { lower, upper } = nowcast(kept).at(-1);
      return lower <= finals.at(-1) && finals.at(-1) <= upper;
    });
    expect(held).toBeGreaterThan(0.91);
    expect(held).toBeLessThan(0.99);
  });
});
