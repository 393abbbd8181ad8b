import { formatDay, parseDay } from '@epistream/model';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startServer } from '../../../test/support/serve';
import { answer, NO_CORRECTIONS, toggled } from '../src/data/corrections';
import { searchOf } from '../src/figures/ask';
import { Directory } from '../src/figures/directory';
import { showAbout } from '../src/figures/format';
import { composeView } from '../src/figures/view';
import { isOffered, viewsFor } from '../src/views';
import { clientOf, countiesFile, days, timeSeries, vaccinationFiles } from './support/data';

const TOWNS = `country,town,day,cases,cases_per_million,population
${['Peru,Lima', 'Peru,San José', 'Chile,San José', 'Chile,Arica'].map((town) => `${town},2024-01-01,30,15,2000000\n`).join('')}`;

/** A line of a file for each of so many weeks, of which the first ends on 6 January 2024. */
const weeks = (count, line) =>
  days(count, (week) => `${formatDay(parseDay('2024-01-06') + 7 * week)},${line(week)}\n`).join('');

describe('the figures of a view', () => {
  let server;
  let api;
  const compose = async (id, viewId, search = '') => {
    const params = new URLSearchParams(search);
    const latest = await api.summary(id);
    const dataset = await api.summary(id, searchOf({ 'as-of': params.getAll('as-of') }));
    const view = viewsFor(latest).find((other) => other.id === viewId);
    const page = await composeView(view, { dataset, latest }, params, (name, options) =>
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
    const columns = 'location-column=country&location-column=town&date-column=day&attribute=population';
    await api.ingest('towns', TOWNS, `${columns}&daily=cases&rate=cases_per_million&wait=true`);
  });
  afterAll(() => server?.stop());

  it.each([
    ['grown', 'weekly', 'metric=deaths', 'figures for “deaths”', { metric: undefined }],
    ['grown', 'place', 'place=Fiji', 'place called “Fiji”', { place: undefined }],
    ['grown', 'compare', '', 'figures for this view', { view: undefined }],
    ['vaccines', 'forecasts', 'series=male.*', 'figures for “male”', { series: undefined }],
    ['vaccines', 'monthly', 'per=centres', 'figures for “centres”', { per: undefined }],
    ['vaccines', 'centres', '', 'figures for this view', { view: undefined }],
    ['centres-first', 'situation', '', 'figures', undefined],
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
    expect(table.rows[0].at(-1)).toBeCloseTo(1.5);
  });

  it('never add up rates', async () => {
    const monthly = await compose('towns', 'monthly', 'metric=cases_per_million&by=continent');
    expect(monthly.figure('means').drawing.lines.map(({ points }) => points[0][1])).toEqual([15]);
    const weekly = await compose('towns', 'weekly', 'metric=cases_per_million&over=totals&order=sum');
    expect(weekly.figure('weeks').drawing.lines[0].points[0][1]).toBe(15);
  });

  it('carry the note that a rate was loaded as a count', async () => {
    const columns = 'location-column=country&location-column=town&date-column=day&daily=cases_per_million';
    await api.ingest('miscounted', TOWNS, `${columns}&wait=true`);
    expect((await compose('miscounted', 'monthly')).figure('means').notes).toContainEqual(
      expect.stringContaining('looks like a rate'),
    );
  });

  it('rank places per head when they are divided by population, and offer no divisor but a size', async () => {
    await api.ingest('us', countiesFile('deaths'), 'as=deaths&wait=true');
    const first = async (search) =>
      (await compose('us', 'monthly', `by=location&${search}`)).figure('heat').drawing.rows[0];
    expect([await first(''), await first('per=population')]).toEqual(['Los Angeles, California', 'Gove, Kansas']);

    const file = 'place,day,cases,median_age,population_density,centres\nPeru,2024-01-01,3,29.1,25.3,4\n';
    const attributes = 'attribute=median_age&attribute=population_density&attribute=centres';
    await api.ingest('aged', file, `location-column=place&date-column=day&daily=cases&${attributes}&wait=true`);
    const { choices } = (await compose('aged', 'monthly')).controls.find(({ param }) => param === 'per');
    expect(choices.map(([value]) => value)).toEqual(['', 'population', 'centres']);
  });

  it('show what was reported where signals do not apply, and who is missing', async () => {
    const rows = ['Peru,2024-01,340', 'Peru,2024-02,680', 'Chile,2024-01,5', 'Chile,2024-02,9', 'Fiji,2024-01,7'];
    await api.ingest('months', `country,month,cases\n${rows.join('\n')}\n`);
    const { summary, figure } = await compose('months', 'situation');
    expect(summary[0]).toMatch(/^Cases in Feb 2024: highest per 100,000 people in Peru \(2[.\d]*\) and Chile/);
    expect(summary.slice(-2)).toEqual(['Not reporting: Fiji.', expect.stringContaining('need a full week')]);
    expect(figure('standings').statuses.rows.map(({ value, curve }) => [value, curve.slice(-2)])).toEqual([
      [680, [340, 680]],
      [9, [5, 9]],
      [null, [7, null]],
    ]);
    expect((await compose('months', 'place')).figure('daily').title).toBe('Peru: monthly cases, all reports');
  });

  it('add up a count over a range of days, and average a rate', async () => {
    const rows = days(4, (day) => `Peru,2024-01-0${day + 1},${day + 1},${10 * (day + 1)}\n`);
    await api.ingest('ranged', `country,date,cases,percent_positive\n${rows.join('')}`);
    const sentence = async (metric) =>
      (await compose('ranged', 'situation', `span=range&from=2024-01-02&metric=${metric}`)).summary[0];
    expect(await sentence('cases')).toMatch(/^Cases in Peru from 2 Jan 2024 to 4 Jan 2024: 9, or /);
    expect(await sentence('percent_positive')).toMatch(/4 Jan 2024: 30\b/);
  });

  it('give a lone location its own chart, and no map or table', async () => {
    const { summary, figures } = await compose('grown', 'situation', 'as-of=1');
    expect(summary[0]).toMatch(/^New cases in France in the week to 24 Mar 2024: /);
    expect(figures.map(({ title }) => title)).toEqual(['France: weekly new cases']);
  });

  it('draw the forecast that the query gives unasked, though the last week is partial', async () => {
    const { calls } = (await compose('grown', 'situation', 'as-of=1')).figure('whole');
    expect(calls.find(({ query }) => query === 'outlook').inForce.to).toBeNull();
  });

  it('name regions, in a grid of small charts where no atlas has them', async () => {
    const { drawing } = (await compose('vaccines', 'situation')).figure('map');
    expect([drawing.kind, drawing.items.map(({ name }) => name).sort()]).toEqual(['multiples', ['Lazio', 'Lombardia']]);
  });

  it('call a column of values by its indicator, and a country by a name that can be read', async () => {
    const rows = ['PERU,ILI rate,5', 'PERU,ARI rate,9', 'CHILE,ILI rate,4', 'CHILE,ARI rate,7'];
    await api.ingest('long', `date,country,indicator,value\n${rows.map((row) => `2024-01-01,${row}\n`).join('')}`);
    expect((await compose('long', 'place', 'place=PE&where=indicator=ILI rate')).figure('daily').title).toMatch(
      /^Peru: ILI rate, by day/,
    );

    const header =
      'Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases,New_deaths,Cumulative_deaths';
    await api.ingest(
      'damaged',
      `${header}\n2024-01-07,TR,T\uFFFDrkiye,EURO,1,1,0,0\n2024-01-07,FR,France,EURO,1,1,0,0\n`,
    );
    expect((await api.query('damaged', 'places?search=TR')).data[0]).toMatchObject({ name: 'Turkey', numeric: '792' });
  });

  it('open linear forecasts on a month with enough days, and warn of one without', async () => {
    expect((await compose('vaccines', 'forecasts')).figures[0].subtitle).toMatch(/on 1 Apr 2021.*one day\.$/);
    expect((await compose('vaccines', 'forecasts', 'date=2021-05-01')).figures[0].subtitle).toContain('only 4 days');
  });

  it('compare seasons in the places that reported both times', async () => {
    const lines = [
      weeks(60, (week) => `Peru,${week < 52 ? 100 : 120}`),
      weeks(60, (week) => `Chile,${week < 52 ? 50 : 60}`),
      weeks(30, () => 'Fiji,30'),
    ];
    await api.ingest('fewer', `date,country,cases\n${lines.join('')}`);
    const { subtitle } = (await compose('fewer', 'explore', 'seasons=1&season-start=1')).figure('series');
    expect(subtitle).toContain('180 (2 reporting), against 180 (3 reporting) in 2024.');
    expect(subtitle).toContain('In the 2 that reported both times it is 180, against 150 in 2024 (+20%).');
  });

  it('count totals from the start whatever From says, and say so', async () => {
    await api.ingest('late-from', timeSeries({ Peru: days(40, () => 400), Chile: days(40, () => 100) }));
    await api.ingest(
      'late-from',
      timeSeries({ Peru: days(40, () => 4), Chile: days(40, () => 1) }),
      'as=deaths&wait=true',
    );
    const passed = (await compose('late-from', 'thresholds', 'from=2024-04-01')).figure('earliest').drawing.items;
    expect(passed.map(({ name, label }) => `${name} ${label}`)).toEqual(['Peru 3 Mar 2024', 'Chile 11 Mar 2024']);

    const { figure } = await compose('late-from', 'compare', 'from=2024-04-01&x=cases&y=deaths');
    expect(figure('scatter')).toMatchObject({
      dates: ['2024-03-01', '2024-04-09'],
      table: { columns: ['location', 'continent', 'total cases', 'total deaths'] },
    });
    expect(figure('two-metrics').table.columns).toEqual(['date', 'new cases, 7-day mean', 'new deaths, 7-day mean']);
  });

  it('export every area’s monthly means, and a negative figure with its reason', async () => {
    const wards = days(40, (i) => [`Ward ${i}`, days(20, (day) => (i === 0 && day === 9 ? -50 : 10))]);
    await api.ingest('wards', timeSeries(Object.fromEntries(wards)));
    const { drawing, table } = (await compose('wards', 'monthly')).figure('heat');
    expect([drawing.rows.length, table.rows.length]).toEqual([30, 40]);
    const { rows } = (await compose('wards', 'explore', 'area=Ward 0&smooth=1')).figure('series').exported;
    expect(rows.filter((row) => row.at(-1))).toEqual([
      expect.arrayContaining([-50, expect.stringContaining('corrected')]),
    ]);
  });

  it('open a state as the sum of its counties, apart from counties of the same name', async () => {
    const counties = ['Texas,Bee,1', 'Texas,Polk,2', 'Oklahoma,Texas,40'].map((row) => `2024-01-01,US,${row},5\n`);
    const columns = 'location-column=country&location-column=state&location-column=county&date-column=day';
    const file = `day,country,state,county,cases,deaths\n${counties.join('')}`;
    await api.ingest('counties', file, `${columns}&daily=cases&daily=deaths&wait=true`);
    for (const [view, id] of Object.entries({ place: 'daily', compare: 'two-metrics' })) {
      const { title, note, table } = (await compose('counties', view, 'place=us/texas')).figure(id);
      expect([title.split(':')[0], note, table.rows[0][1]]).toEqual(['Texas', 'Covers 2 locations.', 3]);
    }
  });

  it('show a running total that was reported once as a total, and nothing as new', async () => {
    await api.ingest('once', timeSeries({ Chile: [50], Peru: [900], Fiji: [0] }));
    const { summary, figures } = await compose('once', 'situation');
    expect(summary[0]).toMatch(
      /^Total cases up to .*: highest per 100,000 people in Peru \(.*\) and Chile \([\d.]+\)\.$/,
    );
    const others = await Promise.all(['place', 'explore'].map((view) => compose('once', view)));
    const titles = [...figures, ...others.flatMap((page) => page.figures)].map(({ title }) => title);
    expect(titles).toContain('Peru: total cases');
    expect(titles.join()).not.toMatch(/new/i);
    const [dataset, places] = [await api.summary('once'), await api.query('once', 'places')];
    const offered = viewsFor(dataset).filter((view) => isOffered(view, dataset, new Directory(places.data)));
    expect(offered.map(({ id }) => id)).not.toContain('monthly');
  });

  it('open rows of whole years on the latest year, and not on a share of one', async () => {
    const rows = [2021, 2022, 2023].flatMap((year, i) =>
      ['Peru', 'Chile'].map((country) => `${country},${year}-01-01,${year}-12-31,${1000 * (i + 1)}\n`),
    );
    await api.ingest('years', `country,start_date,end_date,cases\n${rows.join('')}`);
    const { summary, figure } = await compose('years', 'situation');
    expect(summary[0]).toMatch(/^Cases in 2023: highest/);
    expect(figure('standings').statuses.rows[0].value).toBeCloseTo(3000);
    expect(figure('whole').title).toContain('yearly cases');
    expect((await compose('years', 'place')).summary[0]).toContain('no real trend');
  });

  it('tell a silent place from one with no cases, and open on one that reports', async () => {
    const lines = [
      weeks(20, () => 'Chile,40'),
      weeks(20, () => 'Fiji,0'),
      weeks(20, (week) => `Peru,${week < 12 ? 900 : 0}`),
    ];
    await api.ingest('silent', `date,country,cases\n${lines.join('')}`);
    expect((await compose('silent', 'situation', 'to=2024-03-30')).summary[0]).toContain(
      'no clear rise in any of the 2 countries that reported; steady in 1 and steady at 0 in 1',
    );
    const usual = await compose('silent', 'place', 'to=2024-03-30&replay=0');
    expect(usual.figure('course').title).toBe('Chile: weekly cases');
    expect(usual.notes.join()).toContain('populations');
    const { summary, facts } = await compose('silent', 'place', 'to=2024-03-30&place=Peru');
    expect([summary[0], facts]).toEqual(['Peru is not reporting.', undefined]);
  });

  it('lead with the publisher’s national rate, and know a state from a country', async () => {
    const rates = Object.entries({ US: 2.5, Georgia: 1.5, Texas: 3.5, Ohio: 4.5 });
    const lines = rates.map(([state, rate]) => weeks(10, () => `${state},${rate}`));
    await api.ingest('rates', `date,state,percent_positive\n${lines.join('')}`);
    const { summary, figure } = await compose('rates', 'situation');
    expect(summary[1]).toMatch(/^US \(reported total\): .* The week’s figure is 2\.5%\./);
    expect(figure('whole').title).toMatch(/^US \(reported total\): /);
    const { items } = (await compose('rates', 'clusters')).figure('map').drawing;
    expect(items.map(({ country }) => country)).toEqual([undefined, undefined, undefined]);
  });

  it('count the revisions of the indicator that they name, with no note on options', async () => {
    const file = (admissions, visits) =>
      `date,country,target,value\n${weeks(6, () => `Peru,admissions,${admissions}`)}${weeks(6, () => `Peru,visits,${visits}`)}`;
    await api.ingest('targets', file(10, 70));
    await api.ingest('targets', file(11, 99));
    const { facts, figure } = await compose('targets', 'revisions');
    expect(facts.map(({ value }) => value)).toEqual(expect.arrayContaining(['6', '10 → 11']));
    expect(figure('by-place').title).toBe('Revisions of admissions by place');
    expect(figure('then-and-now').notes).toEqual([]);
    expect((await compose('targets', 'forecasts')).figures[0].title).toBe('Forecast admissions');
    expect((await compose('counties', 'explore', 'area=US/Texas')).figures[0].notes.join()).not.toContain(
      'may also mean',
    );
  });

  it('name the chosen stratum above the sentences, and a file’s unnamed place by its dataset', async () => {
    await api.ingest('ages', `date,age,cases\n${weeks(6, () => '0-4,5')}${weeks(6, () => '5+,9')}`);
    expect((await compose('ages', 'situation', 'where=age=0-4')).strata).toBe('age: 0-4');
    expect((await compose('ages', 'place')).figure('course').title).toBe('Ages: weekly cases');
    expect((await compose('ages', 'monthly')).figures.map(({ id }) => id)).toEqual(['means']);
  });

  it('keep a chosen age group for a metric that has ages, and say so for one that has none', async () => {
    await api.ingest(
      'ages',
      `date,tests\n${weeks(6, () => '70')}`,
      'date-column=date&daily=tests&period=week&wait=true',
    );
    const [cases, tests] = await Promise.all(
      ['cases', 'tests'].map((metric) => compose('ages', 'place', `where=age=0-4&metric=${metric}`)),
    );
    expect(cases.figure('daily')).toMatchObject({ strata: 'age: 0-4', labels: { age: '0-4' } });
    expect(tests.figure('daily')).toMatchObject({
      strata: '',
      notes: expect.arrayContaining([expect.stringContaining('not split by age')]),
    });
    const { table, strata } = (await compose('ages', 'compare', 'where=age=0-4')).figure('two-metrics');
    expect([strata, table.rows[0].slice(1)]).toEqual(['age: 0-4', [5, 70]]);
  });

  it('call districts districts, offer the agency’s levels, and pool a ratio', async () => {
    const rows = ['Northfield,Coast,1000,10,1.0', 'Eastmere,Coast,20,5,25.0', 'Southgate,Hills,480,18,3.8'];
    const varied = rows.map((row, i) =>
      weeks(8, (week) =>
        week === 7 ? row : `${row.split(',', 2)},${200 + 100 * week},${(2 + week) * (i + 2)},${(i + 2).toFixed(1)}`,
      ),
    );
    await api.ingest('tested', `date,district,region,tests,positives,percent_positive\n${varied.join('')}`);
    const body = 'district,region\nNorthfield,Coast\nEastmere,Coast\nSouthgate,Hills\n';
    await fetch(`${server.url}/v1/datasets/tested/places?wait=true`, { method: 'PUT', body });
    const { controls, summary, notes, figures } = await compose('tested', 'situation', 'metric=percent_positive');
    expect(controls[0].choices).toEqual([
      ['location', 'Districts'],
      ['region', 'Regions'],
    ]);
    expect(summary.join(' ')).toMatch(/of the 3 districts.*All districts: .*The week’s figure is 2\.2%/);
    expect(notes).toEqual([expect.stringContaining('the ratio of positives to tests')]);
    expect(JSON.stringify([summary, figures.map(({ title, notes }) => [title, notes])])).not.toMatch(/countr|world/i);
    const byRegion = await compose('tested', 'situation', 'metric=positives&by=region');
    expect(
      byRegion
        .figure('standings')
        .statuses.rows.map(({ name, value }) => `${name} ${value}`)
        .sort(),
    ).toEqual(['Coast 15', 'Hills 18']);
  });

  it('quote the national forecast that the query gives for the publisher’s own row', async () => {
    const lines = Object.entries({ US: 110, Texas: 55, Ohio: 31, Utah: 17 }).map(([state, size]) =>
      weeks(30, (week) => `${state},${size * (10 + week)}`),
    );
    await api.ingest('national', `date,state,admissions\n${lines.join('')}`);
    const { summary, figure } = await compose('national', 'situation');
    const [{ value }] = (await api.query('national', 'outlook?location=US&quantiles=0.5')).data;
    expect(summary.join(' ')).toContain(
      `The week’s figure is 4,290. The forecast for next week is about ${showAbout(value)}.`,
    );
    const { columns, rows } = figure('whole').table;
    expect(rows.at(-4)[columns.indexOf('forecast')]).toBe(value);
    expect((await compose('national', 'monthly', 'by=world')).controls[0].choices.at(-1)[1]).toMatch(
      /^US \(sum of 3 states/,
    );
  });

  it('come from every status of a line list that the reader ticks', async () => {
    const statuses = ['confirmed', 'confirmed', 'probable', 'discarded'];
    const rows = days(40, (i) => `C${i},2024-01-${10 + (i % 7)},Peru,${statuses[i % 4]}\n`);
    const body = `case_id,date,country,status\n${rows.join('')}`;
    const { doubts } = await (await fetch(`${server.url}/v1/inspections`, { method: 'POST', body })).json();
    const doubt = doubts.find(({ code }) => code === 'case-status');
    const ticking = (...choices) =>
      choices.reduce(
        (so, choice) => answer(so, { doubt, chosen: toggled(so.answers[0] ?? { doubt, chosen: [] }, choice) }),
        NO_CORRECTIONS,
      ).flags;
    const probable = doubt.choices.findIndex(({ flags }) => flags.keep?.[0] === 'status=probable');
    await api.ingest('listed', body, `${searchOf(ticking(0, probable))}&wait=true`);
    expect((await compose('listed', 'situation', 'span=range')).summary[0]).toContain(': 30,');
    expect([ticking(0, 3), ticking(3, 0), ticking(0, 0)]).toEqual([
      { ignore: ['status'] },
      { keep: ['status=confirmed'] },
      {},
    ]);
  });

  it('say which place a typed name was taken for', async () => {
    const titleFor = async (name) => (await compose('towns', 'place', `place=${name}`)).figure('daily').title;
    expect(await titleFor('PE')).toBe('Peru: daily cases, all reports');
    expect(await titleFor('Peru/San José')).toBe('San José, Peru: daily cases, all reports');
  });
});
