// How the answers relate to Spark results published by Alexis Balayre (2023) and Cecilia Calavaro (2021).
import { readFileSync } from 'node:fs';
import { Analysis } from '@epistream/analysis';
import { beforeAll, expect, it } from 'vitest';
import { differences, inertiaByMonth } from '../oracle';
import { describeWithReference, reference } from '../support/reference';
import { referenceRows } from './reference-cases';

const load = (...sources) => Analysis.load(sources.map((source) => reference(`data/${source}`)));
const published = (name) => referenceRows(`data/published/${name}`);
const linesOf = (name) =>
  readFileSync(reference(`data/published/${name}`), 'utf8')
    .trim()
    .split(/\r?\n/);
const agree = (a, b) => differences([{ figure: a }], [{ figure: b }]).length === 0;

describeWithReference('Balayre’s results', () => {
  let jhu;
  const rowsOf = async (query, options = {}) => (await jhu.query(query, options)).data;
  /** His tables call a province by its own name. */
  const keyOf = (location, month) => `${location.split('/').at(-1)} ${month}`;
  const running = () => rowsOf('clusters', { trend: 'running', exclude: 'China/Unknown' });
  beforeAll(async () => void (jhu = await load('jhu/confirmed_global.csv')));

  it('have our monthly means on 7,531 of 7,839 rows, and differ only in the eight countries with provinces', async () => {
    const ours = new Map((await rowsOf('monthly-means')).map(({ area, month, mean }) => [`${area} ${month}`, mean]));
    const theirs = published('balayre_monthly_means.csv').map(({ 'Country/Region': country, Year, Month, Average }) => {
      return { country, key: `${country} ${Year}-${String(Month).padStart(2, '0')}`, Average };
    });
    const differing = theirs.filter(({ key, Average }) => !agree(ours.get(key), Average));
    expect([ours.size, theirs.length, differing.length]).toEqual([7839, 7839, 308]);

    const divided = (await rowsOf('locations')).filter(({ location, country }) => location !== country);
    const countries = new Set(differing.map(({ country }) => country));
    expect(countries).toEqual(new Set(divided.map(({ country }) => country)));
    expect(countries.size).toBe(8);
    expect(Math.round(differing.find(({ key }) => key === 'France 2022-01').Average)).toBe(24_063);
  });

  it('have our weekly statistics for his top 100, with Sunday weeks and Russia in Asia', async () => {
    const location = linesOf('balayre_top100.txt');
    const ours = await rowsOf('weekly-stats', { weeks: 'sunday', assign: 'Russia:Asia', location });
    const theirs = published('balayre_weekly_stats.csv').map(({ Continent, WeekRange, Mean, Std, Min, Max }) => {
      const week = WeekRange.slice(0, 10).split('/').reverse().join('-');
      return { continent: Continent, week, mean: Mean, stddev: Std, min: Min, max: Max };
    });
    expect(theirs).toHaveLength(820);
    expect(
      differences(
        ours.map(({ count, ...row }) => row),
        theirs,
      ),
    ).toEqual([]);
    expect((await rowsOf('trends', { top: 100 })).map((row) => row.location).sort()).not.toEqual(location.sort());
  });

  it('have the slopes of our running trend', async () => {
    const ours = new Map((await running()).map(({ location, month, slope }) => [keyOf(location, month), slope]));
    const theirs = published('balayre_top50_slopes.csv');
    expect([ours.size, theirs.length]).toEqual([1950, 1950]);
    expect(theirs.filter((row) => !agree(ours.get(keyOf(row.Location, row.Month)), row.MonthlySlope))).toEqual([]);
  });

  it('have MLlib clusters that never beat ours, and miss the optimum in 23 of 38 months, by up to 2.1 times', async () => {
    const labels = new Map(
      published('balayre_clusters_mllib.csv').map((row) => [keyOf(row.Location, row.Month), row.Cluster]),
    );
    const rows = await running();
    const theirs = inertiaByMonth(rows.map((row) => ({ ...row, cluster: labels.get(keyOf(row.location, row.month)) })));
    const ratios = Object.entries(inertiaByMonth(rows)).flatMap(([month, ours]) =>
      ours > 0 ? theirs[month] / ours : [],
    );
    expect([ratios.length, ratios.filter((ratio) => !agree(ratio, 1)).length]).toEqual([38, 23]);
    expect(Math.min(...ratios)).toBeCloseTo(1, 9);
    expect(Math.max(...ratios)).toBeCloseTo(2.1, 1);
  });
});

describeWithReference('Calavaro’s results', () => {
  it('have our doses per centre, without 1 January and 31 May, over whole months and rounded down', async () => {
    const italy = await load('italy/summary_2021-06-03.csv', 'italy/centres_2021-06-03.csv');
    const options = { by: 'location', per: 'centres', from: '2021-01-02', to: '2021-05-30' };
    const months = Object.entries({ Gennaio: 31, Febbraio: 28, Marzo: 31, Aprile: 30, Maggio: 31 });
    const ours = (await italy.query('monthly-means', options)).data.map(({ area, month, days, mean }) => {
      const [name, length] = months[Number(month.slice(5)) - 1];
      return `(${area.slice('Italy/'.length)},${name});${Math.floor((mean * days) / length + 1e-9)}`;
    });
    expect(ours).toEqual(linesOf('calavaro_doses_per_centre.csv').slice(1));
  });

  it('have forecasts, from a later file, of which 133 of 135 are within 5% or 2 doses of ours', async () => {
    const italy = await load('italy/doses_2021-05-04.csv.gz');
    const { data } = await italy.query('forecasts', {
      metric: 'female.*',
      top: 'all',
      from: '2021-02-01',
      to: '2021-04-30',
    });
    const ours = new Map(
      data.map(({ metric, date, location, forecast }) => [`${date} ${metric} ${location}`, forecast]),
    );
    const isClose = linesOf('calavaro_forecasts.csv')
      .filter((line) => /^\(2021-0[345]/.test(line))
      .flatMap((line) => {
        const [, date, band] = /^\((.+?),(.+?)\)/.exec(line.replace('12-19', '16-19'));
        return [...line.matchAll(/\((\d+),([A-Z]+)\)/g)].map(([, doses, region]) => {
          return Math.abs(ours.get(`${date} female.${band} Italy/${region}`) - doses) <= Math.max(2, 0.05 * doses);
        });
      });
    expect([isClose.length, isClose.filter(Boolean).length]).toEqual([135, 133]);
  });
});
