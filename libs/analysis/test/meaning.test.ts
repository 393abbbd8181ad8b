// Figures that the first release got wrong, from the file to the answer.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Analysis } from '@epistream/analysis';
import { formatDay, parseDay, range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';
import { scratchFolder } from '../../../test/support/serve';

function load(lines: string[], options = {}) {
  const path = join(scratchFolder(), 'file.csv');
  writeFileSync(path, `${lines.join('\n')}\n`);
  return Analysis.load([path], options);
}

async function rowOf(analysis, query, options, wanted = {}) {
  const { data } = await (await analysis).query(query, options);
  return data.find((row) => Object.entries(wanted).every(([column, value]) => row[column] === value));
}

it('adds the parts of a district that has no total row, also where missing rows are 0', async () => {
  const rows = range(0, 6).flatMap((i) =>
    ['Alder,0-17,1', 'Alder,18+,2', 'Alder,All ages,3', 'Birch,0-17,4', 'Birch,18+,5'].map(
      (row) => `${formatDay(parseDay('2024-01-06') + 7 * i)},${row}`,
    ),
  );
  const analysis = load(['week_end,district,age_group,cases', ...rows], { reading: { missing: 'zero' } });
  expect((await rowOf(analysis, 'series', { by: 'world' })).value).toBe(12);
});

describe('7,000 cases a week', () => {
  const weeks = range(0, 11).map(
    (i) => `${formatDay(parseDay('2021-12-26') + 7 * i)},DE,Germany,EURO,7000,${7000 * (i + 1)}`,
  );
  const lines = ['Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases', ...weeks];

  it.each([
    ['monthly-means', { metric: 'cases' }, { month: '2022-02' }, { days: 28, mean: 1000 }],
    ['monthly-means', { metric: 'new_cases' }, { month: '2022-02' }, { days: 28, mean: 1000 }],
    ['clusters', {}, { month: '2022-02' }, { slope: 0 }],
    ['forecasts', {}, { date: '2022-03-01' }, { forecast: 1000 }],
    ['series', {}, { date: '2022-02-20' }, { value: 7000 }],
  ])('are steady in %s %j', async (query, options, wanted, figures) => {
    const analysis = load(lines, { reading: { metrics: ['cases', 'new_cases'] } });
    expect(await rowOf(analysis, query, options, wanted)).toMatchObject(figures);
  });

  it('stay on one day, with a warning, when --daily says so', async () => {
    const warnings = [];
    const reading = { 'location-column': 'Country', 'date-column': 'Date_reported', daily: 'New_cases' };
    const analysis = load(lines, { dataset: 'x', reading, onWarning: (warning) => warnings.push(warning) });
    expect(await rowOf(analysis, 'daily', {}, { date: '2022-02-20' })).toMatchObject({ value: 7000 });
    expect(warnings.join()).toContain('week');
  });
});

it('averages the share vaccinated over a continent', async () => {
  const analysis = load([
    'iso_code,continent,location,date,total_cases,people_vaccinated_per_hundred,population',
    'FRA,Europe,France,2022-01-19,1,80,1000',
    'DEU,Europe,Germany,2022-01-19,1,70,1000',
  ]);
  const row = await rowOf(analysis, 'daily', { by: 'continent', metric: 'people_vaccinated_per_hundred' });
  expect(row.total).toBe(75);
});

it('leaves a country with no population out of a figure per head, and says so', async () => {
  const lines = ['country,date,cases,population', 'Kenya,2021-03-01,10,1000', 'Uganda,2021-03-01,90,'];
  const analysis = await load(lines, { dataset: 'x', reading: { daily: 'cases', attribute: 'population' } });
  const { data, meta } = await analysis.query('daily', { by: 'continent', per: 'population' });
  expect([data[0].value, meta.notes]).toEqual([0.01, [expect.stringContaining('Uganda')]]);
});

describeWithReference('published files', () => {
  const real = (path) => Analysis.load([reference(`data/${path}`)]);

  it("show Thailand's weeks of August 2025 falling", async () => {
    const options = { country: 'Thailand', from: '2025-08-04', to: '2025-08-31' };
    expect((await rowOf(real('living/who_covid_weekly.csv.gz'), 'trends', options)).slope).toBeLessThan(-1);
  });

  it("give Italy's week over New Year, and its year per head", async () => {
    const jhu = real('jhu/confirmed_global.csv');
    const week = await rowOf(jhu, 'series', { location: 'Italy', every: 'week' }, { date: '2021-01-03' });
    expect(week).toMatchObject({ value: 107_750, total: 2_155_446, days: 7 });
    const options = { country: 'Italy', by: 'country', every: 'year', per: 'population', scale: 100_000 };
    expect((await rowOf(jhu, 'series', options, { date: '2021-12-31' })).value / 6811).toBeCloseTo(1, 1);
  });

  it("weigh the world's cases per million, and average France's patients over a week", async () => {
    const owid = real('owid/owid-covid-data_2022-01-21.csv.gz');
    const world = await rowOf(owid, 'series', { by: 'world', metric: 'new_cases_per_million' }, { date: '2022-01-19' });
    expect(world.value / 544.5).toBeCloseTo(1, 2);
    const options = { location: 'France', metric: 'hosp_patients_per_million', every: 'week' };
    expect((await rowOf(owid, 'series', options, { date: '2022-01-16' })).value).toBeCloseTo(356.189_428_571, 6);
  });

  it('rank counties by deaths per head, and add them up by state', async () => {
    const ranking = { order: 'sum', per: 'population', top: 1 };
    expect((await rowOf(real('jhu/deaths_US_2020-11-27.csv.gz'), 'trends', ranking)).location).toBe('US/Kansas/Gove');
    const cases = real('jhu/confirmed_US_2020-11-27.csv.gz');
    const texas = await rowOf(cases, 'series', { location: 'Texas', by: 'province' }, { date: '2020-11-27' });
    expect(texas.total).toBe(1_207_243);
  });
});
