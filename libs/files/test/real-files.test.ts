import { formatDay, parseDay, type Run, runEnd, spanOf, sumOf, valueOn } from '@epistream/model';
import { expect, it } from 'vitest';
import { describeWithReference, reference } from '../../../test/support/reference';
import { readPublication } from '../src';
import { factsOf, optionsOf, outlineOf } from './support';

const readReal = (name, context = {}) =>
  readPublication({ path: reference(`data/${name}`), name }, optionsOf(), context);
const runsOf = ({ locations, metrics }, metric = metrics[0].name) =>
  new Map<string, Run>(
    locations
      .filter(({ reports }) => reports.has(metric))
      .map(({ location, reports }) => [location.id, reports.get(metric)]),
  );
const totalOn = (publication, id, date) => valueOn(runsOf(publication).get(id)!, parseDay(date)!);

function daysOf(publication) {
  const { start, end } = spanOf(runsOf(publication).values());
  return [formatDay(start), formatDay(end - 1)];
}

describeWithReference('real files', () => {
  it("finds the final time series' last column in that day's report", async () => {
    const series = await readReal('jhu/confirmed_global.csv');
    expect([series.locations.length, daysOf(series), series.warnings]).toEqual([289, ['2020-01-22', '2023-03-09'], []]);
    const report = await readReal('jhu/03-09-2023.csv', { outline: outlineOf(series) });
    const lastTotals = (publication) =>
      new Map([...runsOf(publication)].map(([id, run]) => [id, valueOn(run, parseDay('2023-03-09')!)]));
    expect(lastTotals(report)).toEqual(lastTotals(series));
  });

  it('reads the older daily reports', async () => {
    expect(totalOn(await readReal('jhu/03-21-2020.csv'), 'China/Hubei', '2020-03-21')).toBe(67_800);
    expect(totalOn(await readReal('jhu/03-22-2020.csv'), 'US/New York/Nassau', '2020-03-22')).toBe(1900);
  });

  it('reads mixed spellings of dates without a gap', async () => {
    const publication = await readReal('jhu/resaved_confirmed_mixed_dates.csv');
    expect(daysOf(publication)).toEqual(['2020-01-22', '2020-09-21']);
    expect(runsOf(publication).get('Italy')!.values.some(Number.isNaN)).toBe(false);
  });

  it('reads a file with trailing commas and a name that has lost its quotes', async () => {
    const publication = await readReal('jhu/resaved_confirmed_trailing_comma.csv');
    expect(daysOf(publication)).toEqual(['2020-01-22', '2020-03-28']);
    expect(totalOn(publication, 'Netherlands/Bonaire, Sint Eustatius and Saba', '2020-03-28')).toBe(2);
  });

  it('ends recoveries where counting stopped', async () => {
    const india = runsOf(await readReal('jhu/recovered_global.csv'), 'recovered').get('India')!;
    expect(formatDay(runEnd(india) - 1)).toBe('2021-08-04');
  });

  it('keeps old names, and reads a population before the dates', async () => {
    expect(factsOf(await readReal('jhu/confirmed_global_2020-03-23.csv'))).toHaveProperty(['Gambia, The']);
    const deaths = await readReal('jhu/deaths_US_2020-11-27.csv.gz');
    expect([deaths.metrics[0]!.name, daysOf(deaths)]).toEqual(['deaths', ['2020-01-22', '2020-11-27']]);
    expect(factsOf(deaths)['US/Alabama/Autauga'].attributes).toEqual({ population: 55_869 });
  });

  it('reads a zipped file with semicolons, day-first dates and repeated rows', async () => {
    const publication = await readReal('owid/resaved_2024-08_semicolon.zip');
    const facts = factsOf(publication);
    const passed = [...runsOf(publication)]
      .filter(([id, { values }]) => !facts[id].aggregate && values.some((total) => total > 1000))
      .map(([id, { start, values }]) => `${formatDay(start + values.findIndex((total) => total > 1000))} ${id}`);
    expect(passed.sort().slice(0, 3)).toEqual(['2020-01-26 China', '2020-03-01 Italy', '2020-03-01 South Korea']);
  });

  it('takes the continents and World of the mpox file for aggregates', async () => {
    const { locations } = await readReal('owid/owid-monkeypox-data.csv.gz');
    const aggregates = locations.filter(({ location }) => location.aggregate).map(({ location }) => location.id);
    expect(aggregates).toEqual(['Africa', 'Asia', 'Europe', 'North America', 'Oceania', 'South America', 'World']);
  });

  it("reads WHO's weekly rows", async () => {
    const publication = await readReal('who/WHO-COVID-19-global-data_2023-12.csv.gz');
    expect(totalOn(publication, 'Germany', '2021-01-31') - totalOn(publication, 'Germany', '2020-12-27')).toBe(561_112);
    expect(factsOf(publication).Namibia.code).toBe('NA');
  });

  it("finds the same number of doses in Italy's summary and in its file by age", async () => {
    const doses = ({ locations }) =>
      sumOf(
        locations.flatMap(({ reports }) => [...reports.values()]),
        ({ values }) => sumOf(values, (value) => value || 0),
      );
    expect(doses(await readReal('italy/doses_2025-2026.csv.gz'))).toBe(
      doses(await readReal('italy/summary_2025-2026.csv')),
    );
  });
});
