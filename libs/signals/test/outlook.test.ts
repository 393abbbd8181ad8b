import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { forecastWeeks, HUB_LEVELS, Scorecard, weightedIntervalScore } from '../src';
import { Counts, seriesOf, SUNDAY } from './simulation';

const SETTINGS = { origin: SUNDAY, measure: 'count', model: 'auto', horizons: 4, levels: HUB_LEVELS };
const MEDIAN = HUB_LEVELS.indexOf(0.5);
const areaOf = (figures, more = {}) => ({ weeks: seriesOf(figures), nowcasts: [], ...more });
const forecastAll = (areas, settings = {}) => forecastWeeks(areas, areas, { ...SETTINGS, ...settings });
const forecastOne = (figures, settings = {}) => forecastAll([areaOf(figures)], settings).forecasts[0];
const widthOf = (values) => values.at(-2) - values[1];

/** Areas of many sizes, whose seasons peak a few weeks apart. */
function seasons(seed, areas = 20, weeks = 160, phase = 0) {
  const counts = new Counts(seed);
  return Array.from({ length: areas }, (_, i) => {
    const shift = phase + 2 * counts.normal();
    return counts.series(weeks, (ago) => 10 * 1.2 ** i * Math.exp(1.8 * Math.cos(((ago + shift) * Math.PI) / 26)), 50);
  });
}

describe('the weighted interval score', () => {
  it('is the absolute error of a single number', () => {
    expect(weightedIntervalScore([0.25, 0.5, 0.75], [7, 7, 7], 10)).toBeCloseTo(3, 12);
  });

  it('equals its definition by intervals', () => {
    // The 80% interval from 4 to 12 misses 15 by 3, and the median of 8 misses it by 7.
    const interval = 12 - 4 + (2 / 0.2) * 3;
    expect(weightedIntervalScore([0.1, 0.5, 0.9], [4, 8, 12], 15)).toBeCloseTo((7 / 2 + 0.1 * interval) / 1.5, 12);
  });
});

describe('the baseline', () => {
  it('is the last report, with the past changes taken both ways', () => {
    const { quantiles } = forecastOne([20, 22, 21, 25], { model: 'baseline', horizons: 2, levels: [0.2, 0.5, 0.8] });
    // One-week changes are -4, -2, -1, 1, 2 and 4. Two-week changes are -3, -1, 1 and 3.
    expect(quantiles.flat()).toEqual([23, 25, 27, 23.2, 25, 26.8].map((value) => expect.closeTo(value, 9)));
  });
});

describe('the regression', () => {
  it('keeps a new outbreak in proportion, however many weeks without a case came before it', () => {
    const counts = new Counts(5);
    const outbreaks = Array.from({ length: 20 }, (_, i) => {
      const weeks = 4 + (i % 6);
      const cases = counts.series(weeks, (ago) => (30 + 40 * i) * 1.4 ** -Math.abs(ago), 20);
      return [...new Array(24 - weeks).fill(0), ...cases];
    });
    forecastAll(outbreaks.map((figures) => areaOf(figures))).forecasts.forEach(({ quantiles }, i) => {
      expect(quantiles[1].at(-2)).toBeLessThan(12 * outbreaks[i].at(-1));
    });
  });

  it('is not read beyond the changes that it learned from', () => {
    const counts = new Counts(1);
    const calm = Array.from({ length: 8 }, (_, i) =>
      counts.series(30, (ago) => 9000 * (1 + Math.sin(i + ago / 4) / 5)),
    );
    const all = [[...calm[0].slice(0, -1), 90_000], ...calm.slice(1)];
    const [jumped, ...others] = forecastAll(all.map((figures) => areaOf(figures))).forecasts;
    expect(jumped.method).toBe('unprecedented');
    expect(jumped.quantiles[3][MEDIAN]).toBeLessThan(180_000);
    expect(jumped.quantiles[0][1]).toBeLessThan(45_000);
    for (const { quantiles } of others) expect(quantiles[3].at(-2)).toBeLessThan(25_000);
  });

  it('does not let small noisy areas turn a run of growth into a fall', () => {
    const counts = new Counts(2);
    const noisy = Array.from({ length: 30 }, () => areaOf(counts.series(16, () => 6, 2)));
    const growing = areaOf([2, 15, 15, 25, 76, 119, 301, 511, 823]);
    const [{ method, quantiles }] = forecastAll([growing, ...noisy]).forecasts;
    expect(method).toBe('regression');
    expect(quantiles[0][MEDIAN]).toBeGreaterThan(823);
  });

  it('beats the baseline on seasonal counts, with intervals that hold what they claim', () => {
    const card = new Scorecard();
    for (let phase = 0; phase < 52; phase += 4) {
      const all = seasons(phase + 1, 20, 164, phase);
      const areas = all.map((figures) => areaOf(figures.slice(0, -4)));
      const baselines = forecastAll(areas, { model: 'baseline' }).forecasts;
      forecastAll(areas).forecasts.forEach(({ quantiles }, i) => {
        quantiles.forEach((values, h) => card.add(values, baselines[i].quantiles[h], all[i][160 + h]));
      });
    }
    const { relativeWis, within50, within95 } = card.summary();
    expect(card.forecasts).toBe(13 * 20 * 4);
    expect(relativeWis).toBeLessThan(0.6);
    expect(Math.abs(within50 - 0.5)).toBeLessThan(0.1);
    expect(Math.abs(within95 - 0.95)).toBeLessThan(0.035);
  });

  it('gives an area the same median whichever areas, levels and horizons are asked for', () => {
    const areas = seasons(1).map((figures) => areaOf(figures));
    const alone = forecastWeeks(areas, [areas[7]], { ...SETTINGS, horizons: 1, levels: [0.5] });
    expect(alone.forecasts[0].quantiles).toEqual([[forecastAll(areas).forecasts[7].quantiles[0][MEDIAN]]]);
  });

  it('sees nothing after the origin', () => {
    const all = seasons(2);
    const longer = all.map((figures) => ({ weeks: seriesOf([...figures, 1e6], 7, SUNDAY + 7), nowcasts: [] }));
    expect(forecastAll(longer)).toEqual(forecastAll(all.map((figures) => areaOf(figures))));
  });

  it('forecasts a rate alike in any unit', () => {
    const [plain, scaled] = [1, 1e-6].map((unit) => {
      const areas = seasons(3).map((figures) => areaOf(figures.map((value) => value * unit)));
      return forecastAll(areas, { measure: 'rate' }).forecasts[5].quantiles.flat();
    });
    expect(scaled.map((value) => value * 1e6)).toEqual(plain.map((value) => expect.closeTo(value, 5)));
  });

  it('starts from the nowcast, and is less sure for its doubt', () => {
    const all = seasons(4);
    const pool = all.map((figures) => areaOf(figures));
    const final = all[15].at(-1);
    const late = (lower, upper) =>
      areaOf([...all[15].slice(0, -1), final / 2], {
        nowcasts: [{ date: SUNDAY, reported: final / 2, estimate: final, lower, upper }],
      });
    const wanted = [pool[15], late(final, final), late(final / 2, final * 2)];
    const [complete, sure, unsure] = forecastWeeks(pool, wanted, SETTINGS).forecasts.map(
      ({ quantiles }) => quantiles[0],
    );
    expect(sure).toEqual(complete);
    expect(unsure[MEDIAN]).toBe(complete[MEDIAN]);
    expect(widthOf(unsure)).toBeGreaterThan(1.1 * widthOf(complete));
  });

  it('forecasts an area that is a week behind from further back, and one that is three behind not at all', () => {
    const all = seasons(5);
    const pool = all.map((figures) => areaOf(figures));
    const behind = (weeks) => areaOf([...all[10], ...Array(weeks).fill(null)].slice(-160));
    const [one, three] = forecastWeeks(pool, [behind(1), behind(3)], SETTINGS).forecasts;
    expect(one).toMatchObject({ method: 'regression', lag: 1, quantiles: { length: 4 } });
    expect(three).toEqual({ method: 'silent', lag: 3, quantiles: [] });
  });

  it('leaves out what one area, or one wave, cannot teach', () => {
    expect(forecastAll([areaOf(seasons(6)[10])])).toMatchObject({ isPooled: false, isSeasonal: true });
    expect(forecastAll(seasons(6, 20, 30).map((figures) => areaOf(figures)))).toMatchObject({
      isPooled: true,
      isSeasonal: false,
    });
  });
});

describe('a simpler model', () => {
  it.each([
    ['too short', [5, 9], 'count'],
    ['random walk', [5, 9, 14, 12, 20], 'count'],
    ['random walk', Array.from({ length: 60 }, (_, week) => 20 + (week % 5)), 'count'],
    ['rare counts', [...Array(50).fill(0), 2, 0, 0, 1], 'count'],
    ['baseline', [...Array(50).fill(0), 0.2, 0, 0, 0.1], 'rate'],
    ['baseline', [3, -2, 1, -4, -1, 2, -3], 'level'],
  ])('is named as %s in case %#', (method, figures, measure) => {
    expect(forecastOne(figures, { measure }).method).toBe(method);
  });

  it('allows for counting noise in a short series that never moved', () => {
    expect(widthOf(forecastOne([100, 100, 100, 100]).quantiles[0])).toBeGreaterThan(40);
  });

  it('hardly widens with the horizon where the figures are noise around a level', () => {
    const { quantiles } = forecastOne(new Counts(3).series(60, () => 200, 20));
    expect(widthOf(quantiles[3]) / widthOf(quantiles[0])).toBeGreaterThan(1);
    expect(widthOf(quantiles[3]) / widthOf(quantiles[0])).toBeLessThan(1.5);
  });

  it('stays in proportion after a nowcast that could tell nothing', () => {
    const nowcasts = [{ date: SUNDAY, reported: 640, estimate: 670, lower: 0, upper: 500_000 }];
    const [values] = forecastAll([areaOf([600, 650, 620, 660, 640], { nowcasts })]).forecasts[0].quantiles;
    expect(values.at(-2)).toBeLessThan(15 * 670);
  });

  it('carries no drift past weeks without a figure', () => {
    expect(forecastOne([9, 49, 200, null, null]).quantiles[3][MEDIAN]).toBe(200);
  });

  it('gives way once an outbreak is under way', () => {
    const { method, quantiles } = forecastOne([...Array(100).fill(0), 5, 20, 60]);
    expect(method).not.toBe('rare counts');
    expect(quantiles[0][MEDIAN]).toBeGreaterThan(30);
    expect(quantiles[0].at(-2)).toBeGreaterThan(100);
  });

  it.each([[[0, 0, 0, 0, 0, 0, 6, 1230]], [[0, 0, 0, 0, 2, 18, 142, 1431]]])(
    'expects %j to go on rising',
    (figures) => {
      const [values] = forecastOne(figures).quantiles;
      expect(values[MEDIAN]).toBeGreaterThan(1.2 * figures.at(-1));
      expect(values.at(-2)).toBeGreaterThan(5 * figures.at(-1));
    },
  );

  it('allows for both an end and a return after sudden zeros', () => {
    const area = areaOf([50, 55, 48, 52, null, null, null], { endsInZeros: true });
    const [values] = forecastAll([area]).forecasts[0].quantiles;
    expect(values[MEDIAN]).toBe(0);
    expect(values.at(-2)).toBeGreaterThan(52);
  });
});

it('gives finite quantiles that never cross, and no count below 0, whatever the figures', () => {
  const figure = fc.oneof(fc.constantFrom(0, 0, 1, null, -3), fc.nat(50), fc.nat(1e9));
  const series = fc.oneof(
    fc.array(figure, { maxLength: 90, size: 'max' }),
    fc.tuple(fc.nat(90), fc.nat(5)).map(([length, value]) => Array(length).fill(value)),
  );
  const settings = fc.record({
    measure: fc.constantFrom('count', 'level', 'rate'),
    model: fc.constantFrom('auto', 'auto', 'baseline'),
  });
  const holds = fc.property(fc.array(series, { minLength: 1, maxLength: 5 }), settings, (all, chosen) => {
    forecastAll(
      all.map((figures) => areaOf(figures)),
      chosen,
    ).forecasts.forEach(({ quantiles }, i) => {
      const floor = chosen.measure !== 'count' && all[i].includes(-3) ? -Infinity : 0;
      expect([0, 4]).toContain(quantiles.length);
      for (const values of quantiles) {
        expect(values.filter((value, k) => Number.isFinite(value) && value >= (values[k - 1] ?? floor))).toHaveLength(
          23,
        );
      }
    });
  });
  fc.assert(holds, { seed: 1, numRuns: 150 });
});
