import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { searchOf } from '../src/figures/ask';
import { composePage } from '../src/figures/page';
import { viewsFor } from '../src/views';
import { clientOf, days, timeSeries, vaccinationFiles } from './support/data';

const TOWNS = `country,town,day,cases,cases_per_million,population
${['Peru,Lima', 'Peru,San José', 'Chile,San José', 'Chile,Arica'].map((town) => `${town},2024-01-01,30,15,2000000\n`).join('')}`;

describe('the figures of a view', () => {
  let server;
  let api;
  const compose = async (id, viewId, search = '') => {
    const params = new URLSearchParams(search);
    const latest = await api.summary(id);
    const dataset = await api.summary(id, searchOf({ 'as-of': params.getAll('as-of') }));
    const view = viewsFor(latest).find((other) => other.id === viewId);
    const page = await composePage(view, { dataset, latest }, params, (name, options) =>
      api.query(id, `${name}?${searchOf(options)}`),
    );
    return { ...page, figure: (wanted) => page.figures.find((figure) => figure.id === wanted) };
  };

  beforeAll(async () => {
    server = await startServer();
    api = clientOf(server.url);
    await api.ingest('grown', timeSeries({ France: days(30, () => 10) }));
    await api.ingest(
      'grown',
      timeSeries({ France: days(30, () => 1), Fiji: days(30, () => 1) }),
      'as=deaths&wait=true',
    );
    for (const file of vaccinationFiles) await api.ingest('vaccines', file);
    for (const file of vaccinationFiles.toReversed()) await api.ingest('centres-first', file);
    await api.ingest('weekly', timeSeries({ France: days(36, (day) => (day % 7 === 0 ? day : 0)) }));
    const columns = 'location-column=country&location-column=town&date-column=day&attribute=population';
    await api.ingest('towns', TOWNS, `${columns}&daily=cases&daily=cases_per_million&wait=true`);
  });
  afterAll(() => server?.stop());

  it.each([
    ['grown', 'weekly', 'metric=deaths', 'figures for “deaths”', { metric: undefined }],
    ['grown', 'place', 'place=Fiji', 'place called “Fiji”', { place: undefined }],
    ['grown', 'compare', '', 'figures for this view', { view: 'overview' }],
    ['vaccines', 'forecasts', 'series=male.*', 'figures for “male”', { series: undefined }],
    ['vaccines', 'monthly', 'per=centres', 'figures for “centres”', { per: undefined }],
    ['vaccines', 'centres', '', 'figures for this view', { view: 'overview' }],
    ['centres-first', 'overview', '', 'figures', undefined],
  ])('say what the first ingestion of %s lacked for %s?%s', async (id, view, search, what, instead) => {
    expect((await compose(id, view, `${search}&as-of=1`)).notYet).toStrictEqual(instead ? { what, instead } : { what });
    expect((await compose(id, view, search)).figures).not.toEqual([]);
  });

  it('choose among the metrics that an earlier ingestion had', async () => {
    expect((await compose('vaccines', 'forecasts', 'as-of=1')).figures[0].id).toBe('forecast-doses');
    expect((await compose('vaccines', 'compare', 'as-of=2')).figures.map(({ refusal }) => refusal)).toEqual([
      undefined,
      undefined,
    ]);
  });

  it('smooth a metric that was published smoothed only when asked to', async () => {
    const rows = days(7, (day) => `Peru,2024-01-0${day + 1}${`,${day === 6 ? 70 : 0}`.repeat(3)}\n`);
    const columns = 'location-column=place&date-column=day&daily=cases&daily=cases_smoothed&daily=doses_smoothed';
    await api.ingest(
      'means',
      `place,day,cases,cases_smoothed,doses_smoothed\n${rows.join('')}`,
      `${columns}&wait=true`,
    );
    const lastValues = async (search) =>
      (await compose('means', 'compare', search)).figure('two-metrics').table.rows.at(-1).slice(1);
    expect(await lastValues('left=cases&right=doses_smoothed')).toEqual([10, 70]);
    expect(await lastValues('left=doses_smoothed&right=cases&metric=cases_smoothed')).toEqual([70, 10]);
    expect(await lastValues('left=cases_smoothed&right=doses_smoothed')).toEqual([70, 70]);
    expect(await lastValues('left=cases&right=doses_smoothed&smooth=7')).toEqual([10, 10]);
    expect(await lastValues('left=cases&right=doses_smoothed&smooth=1')).toEqual([70, 70]);
  });

  it('give incidence per 100,000 people', async () => {
    const { title, drawing, table } = (await compose('towns', 'monthly', 'per=population')).figure('means');
    expect(title).toContain('per 100,000 people');
    expect(drawing.lines[0].points[0][1]).toBeCloseTo(1.5);
    expect(table.rows[0].slice(-2)).toEqual([expect.closeTo(0.000015, 9), expect.closeTo(1.5)]);
  });

  it('never add up rates', async () => {
    const monthly = await compose('towns', 'monthly', 'metric=cases_per_million&by=continent');
    expect(monthly.figure('means').drawing.lines.map(({ points }) => points[0][1])).toEqual([15, 15, 15, 15]);
    const weekly = await compose('towns', 'weekly', 'metric=cases_per_million&over=totals&order=sum');
    expect(weekly.figure('weeks').drawing.lines[0].points[0][1]).toBe(15);
  });

  it('call no place rising against a week that is partly missing', async () => {
    const { drawing, whenEmpty } = (await compose('grown', 'overview', 'to=2024-03-14')).figure('rising');
    expect([drawing.items, whenEmpty]).toEqual([[], expect.stringContaining('two whole weeks')]);
    expect((await compose('weekly', 'overview', 'to=2024-03-15')).figure('rising').drawing.items).toHaveLength(1);
  });

  it('do not take a week’s report for one day’s', async () => {
    expect((await compose('weekly', 'overview')).facts.at(-1)).toEqual({
      label: 'Most reported in a week',
      value: '35',
      detail: 'to 5 Apr 2024',
    });
    expect((await compose('grown', 'overview')).facts.at(-1).label).toBe('Most reported in a day');
  });

  it('open a state as the sum of its counties, apart from counties of the same name', async () => {
    const counties = ['Texas,Bee,1', 'Texas,Polk,2', 'Oklahoma,Texas,40'].map((row) => `2024-01-01,US,${row},5\n`);
    const columns = 'location-column=country&location-column=state&location-column=county&date-column=day';
    const file = `day,country,state,county,cases,deaths\n${counties.join('')}`;
    await api.ingest('counties', file, `${columns}&daily=cases&daily=deaths&wait=true`);
    for (const view of ['place', 'compare']) {
      const { controls, figures } = await compose('counties', view, 'place=us/texas');
      const [{ note, table }] = figures;
      expect([note, table.rows[0][1]]).toEqual(['Covers 2 locations: US/Texas/Bee; US/Texas/Polk.', 3]);
      expect([...controls, ...(figures[0].controls ?? [])].find(({ param }) => param === 'place').names).toContain(
        'US/Texas',
      );
    }
  });

  it('say which locations a typed name stands for', async () => {
    expect((await compose('towns', 'place', 'place=PE')).figure('daily').title).toBe('Peru: daily cases');
    for (const view of ['place', 'compare']) {
      const [{ note }] = (await compose('towns', view, 'place=San José')).figures;
      expect(note).toContain('2 locations: Chile/San José; Peru/San José.');
    }
  });
});
