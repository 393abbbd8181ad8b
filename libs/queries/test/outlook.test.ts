import { formatDay, parseDay } from '@epistream/model';
import { HUB_LEVELS, weightedIntervalScore } from '@epistream/signals';
import { beforeAll, describe, expect, it } from 'vitest';
import { dailyFigures, given, together, totals } from '../../../test/support/pipeline';
import { Counts } from '../../signals/test/simulation';

const COUNTRIES = ['Austria', 'Belgium', 'Chile', 'Denmark', 'Estonia'];
const MONDAY = '2022-01-03';
const WEEKS = 70;
const VINTAGES = 6;
const endOfWeek = (week) => formatDay(parseDay(MONDAY) + 7 * week - 1);

const counts = new Counts(1);
const DAYS = COUNTRIES.map((_, i) => counts.series(7 * WEEKS, (ago) => 20 * (i + 1) * Math.exp(Math.cos(ago / 58))));

/** The file as it stood after that many weeks. Its last week lacks three tenths of its counts. */
function vintage(weeks) {
  const known = (days) =>
    days.slice(0, 7 * weeks).map((count, day) => (day < 7 * (weeks - 1) ? count : Math.round(0.7 * count)));
  return together(...COUNTRIES.map((id, i) => dailyFigures(id, MONDAY, known(DAYS[i]), { code: `0${i}` })));
}

let revised;
beforeAll(async () => {
  revised = await given(...Array.from({ length: VINTAGES }, (_, v) => vintage(WEEKS - VINTAGES + v + 1)));
});

describe('outlook', () => {
  it('gives five quantiles for each of four weeks after the last full one', async () => {
    const { data } = await revised.query('outlook', { country: 'Chile' });
    expect(data.map(({ area, origin, horizon, date, quantile }) => [area, origin, horizon, date, quantile])).toEqual(
      [1, 2, 3, 4].flatMap((h) =>
        [0.025, 0.25, 0.5, 0.75, 0.975].map((q) => ['Chile', endOfWeek(WEEKS), h, endOfWeek(WEEKS + h), q]),
      ),
    );
  });

  it('starts from no partial week', async () => {
    const pipeline = await given(dailyFigures('Chile', MONDAY, DAYS[2].slice(0, -2)));
    expect((await pipeline.query('outlook')).data[0].origin).toBe(endOfWeek(WEEKS - 1));
  });

  it('gives a place the same forecast alone, in the whole table and in the situation', async () => {
    const whole = (await revised.query('outlook')).data.filter(({ area }) => area === 'Denmark');
    expect((await revised.query('outlook', { location: 'Denmark' })).data).toEqual(whole);
    expect((await revised.query('situation', { location: 'Denmark' })).data[0].next).toBe(whole[2].value);
  });

  it('allows for late reports', async () => {
    const [{ value }] = (await revised.query('outlook', { location: 'Estonia', quantiles: 0.5 })).data;
    const lastWeek = DAYS[4].slice(-7).reduce((a, b) => a + b);
    expect(Math.abs(value / lastWeek - 1)).toBeLessThan(0.1);
  });

  it('knows at an earlier ingestion only what was known then', async () => {
    const then = await given(...[1, 2, 3, 4].map((v) => vintage(WEEKS - VINTAGES + v)));
    expect(await revised.rows('outlook', { 'as-of': 4 })).toEqual(await then.rows('outlook'));
  });

  it('gives none for a running total that has stopped, and says so', async () => {
    const running = (stop) => DAYS[0].map((_, day) => 30 * Math.min(day, stop));
    const pipeline = await given(
      together(totals('Chile', MONDAY, running(Infinity)), totals('Peru', MONDAY, running(400))),
    );
    const { data, meta } = await pipeline.query('outlook');
    expect([...new Set(data.map(({ area }) => area))]).toEqual(['Chile']);
    expect(meta.notes).toContainEqual(expect.stringMatching(/^Peru: no forecast/));
    expect(meta.notes).toContainEqual(expect.stringMatching(/fewer than 3 areas.*simpler/));
  });

  it('takes levels in any order, in one list or several', async () => {
    const { data } = await revised.query('outlook', { location: 'Chile', horizons: 1, quantiles: ['0.9,.1', '0.50'] });
    expect(data.map(({ quantile }) => quantile)).toEqual([0.1, 0.5, 0.9]);
  });

  it.each(['0', '1', '95', '0.5,', 'hub,0.5', '0.00001'])('refuses the quantiles %s', async (quantiles) => {
    await expect(revised.query('outlook', { quantiles })).rejects.toThrow(/option quantiles must be hub, or levels/);
  });
});

describe('hubverse', () => {
  it("is the outlook at the hubs' levels, by code, with horizons counted from the reference date", async () => {
    const outlook = (await revised.query('outlook', { location: 'Chile', quantiles: 'hub' })).data;
    expect(await revised.rows('hubverse', { location: 'Chile', target: 'wk inc doses', weeks: 'monday' })).toEqual(
      outlook.map(({ horizon, date, quantile, value }) => [
        endOfWeek(WEEKS + 1),
        'wk inc doses',
        horizon - 1,
        date,
        '02',
        'quantile',
        quantile,
        value,
      ]),
    );
  });

  it('refuses a reference date that ends no week', async () => {
    const { data } = await revised.query('hubverse', { location: 'Chile', target: 'wk inc doses' });
    expect(new Date(data[0].reference_date).getUTCDay()).toBe(6);
    await expect(revised.query('hubverse', { 'reference-date': MONDAY })).rejects.toThrow(/must end a week/);
  });
});

describe('backtest', () => {
  it('scores exactly the outlooks that each vintage gave', async () => {
    const weeks = (await revised.query('series', { every: 'week' })).data;
    async function scoresOf(model) {
      const scores = [[], [], [], []];
      for (let ingestion = 1; ingestion < VINTAGES; ingestion++) {
        const { data } = await revised.query('outlook', { 'as-of': ingestion, quantiles: 'hub', model });
        for (let i = 0; i < data.length; i += 23) {
          const { area, date, horizon } = data[i];
          const observed = weeks.find((week) => week.area === area && week.date === date)?.value;
          const values = data.slice(i, i + 23).map(({ value }) => value);
          if (observed !== undefined) scores[horizon - 1].push(weightedIntervalScore(HUB_LEVELS, values, observed));
        }
      }
      return scores;
    }
    const mean = (scores) => expect.closeTo(scores.reduce((a, b) => a + b) / scores.length, 8);
    const [ours, baseline] = [await scoresOf('auto'), await scoresOf('baseline')];
    const { data, meta } = await revised.query('backtest');
    expect(data).toMatchObject(
      ours.map((scores, h) => ({
        horizon: h + 1,
        forecasts: 5 * (5 - h),
        wis: mean(scores),
        baseline_wis: mean(baseline[h]),
      })),
    );
    expect(meta.notes.join()).not.toMatch(/final data was cut/);
  });

  it('cuts the final data where there are no vintages, and says that this flatters', async () => {
    const pipeline = await given(vintage(WEEKS));
    const { data, meta } = await pipeline.query('backtest', {
      from: endOfWeek(60),
      to: endOfWeek(64),
      model: 'baseline',
    });
    expect(data).toMatchObject(Array(4).fill({ forecasts: 25, relative_wis: 1 }));
    expect(meta.notes[0]).toMatch(/no earlier vintages.*flatters/);
  });
});
