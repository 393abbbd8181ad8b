import { formatDay, parseDay, range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { dailyFigures, given, Pipeline } from '../../../test/support/pipeline';
import { fileOf, WEEKLY } from './support';

const DAILY = { kind: 'daily' };
const every = (step, first, figures) =>
  Object.fromEntries(figures.map((figure, i) => [formatDay(parseDay(first) + step * i), figure]));
const notesOf = async (file, query, options = {}) => (await (await given(file)).query(query, options)).meta.notes;
const rowsOf = async (file, query, options = {}) => (await given(file)).rows(query, options);
const people = (sizes) =>
  Object.fromEntries(Object.entries(sizes).map(([id, population]) => [id, { attributes: { population } }]));

describe('a weekly count', () => {
  const file = fileOf(WEEKLY, { Kenya: { '2025-01-04': 54_271, '2025-01-11': 1 } });

  it('comes back as it was reported, on its own weekday, whatever day the window starts on', async () => {
    expect(await rowsOf(file, 'series', { from: '2025-01-03', to: '2025-01-10' })).toEqual([
      ['Kenya', '2025-01-04', 54_271, null, 7, 1],
    ]);
    expect((await rowsOf(file, 'trends'))[0][4]).toBe(54_272);
  });

  it('is shared between the years that its days lie in', async () => {
    expect(await rowsOf(file, 'series', { every: 'year' })).toEqual([
      ['Kenya', '2024-12-31', 23_259, null, 3, 1],
      ['Kenya', '2025-12-31', 31_013, null, 11, 1],
    ]);
  });

  it('is flagged once, as a whole, when it stands out', async () => {
    const spiky = fileOf(WEEKLY, { Kenya: every(7, '2025-01-04', [20, 30, 25, 900, 20, -7, 25]) });
    expect(await rowsOf(spiky, 'anomalies')).toEqual([
      ['Kenya', '2025-01-25', 'spike', 900],
      ['Kenya', '2025-02-08', 'negative', -7],
    ]);
  });
});

describe('a report that is dated off its period', () => {
  it.each([
    ['week', '2025-01-04', '2025-01-08', 'its last day, a Saturday, and 2025-01-08 is not one'],
    ['month', '2025-01-31', '2025-02-01', 'its last day, and 2025-02-01 is not one'],
  ])('is set aside as a record, and refused in a file, by the %s', async (period, good, bad, reason) => {
    const meaning = { ...WEEKLY, period };
    const pipeline = await given(fileOf(meaning, { Kenya: { [good]: 700 } }));
    for (const location of ['Kenya', 'Peru', 'Fiji']) pipeline.report(location, 'm', bad, 300);
    await pipeline.closeIngestion();
    expect(pipeline.deadLetters).toEqual(range(0, 3).map(() => expect.stringContaining(reason)));
    expect((await pipeline.ingest(fileOf(meaning, { Japan: { [bad]: 300 } }))).error.detail).toContain(reason);
    expect((await pipeline.rows('series')).map((row) => row.slice(0, 3))).toEqual([['Kenya', good, 700]]);
  });

  it('is judged by the first record when the definition does not say when weeks end', async () => {
    const pipeline = new Pipeline(1);
    await pipeline.ingest(fileOf(WEEKLY, {}));
    for (const date of ['2025-01-04', '2025-01-15', '2025-01-11']) pipeline.report('Kenya', 'm', date, 7);
    await pipeline.closeIngestion();
    expect(pipeline.deadLetters).toEqual([expect.stringContaining('2025-01-15 is not one')]);
    expect((await pipeline.rows('series')).map(([, date]) => date)).toEqual(['2025-01-04', '2025-01-11']);
  });

  it('is taken as a running total, and moves no week', async () => {
    const pipeline = await given(
      fileOf({ ...WEEKLY, kind: 'cumulative' }, { Kenya: { '2025-01-04': 0, '2025-01-11': 70 } }),
    );
    pipeline.report('Kenya', 'm', '2025-01-14', 100);
    await pipeline.closeIngestion();
    expect((await pipeline.rows('series')).slice(1)).toEqual([
      ['Kenya', '2025-01-11', 70, 70, 7, 1],
      ['Kenya', '2025-01-18', 30, 100, 3, 1],
    ]);
  });
});

describe('levels and rates', () => {
  const figures = { Kenya: every(1, '2024-01-30', [10, 30]), Uganda: every(1, '2024-01-30', [50, 70]) };
  const rates = (facts) => fileOf({ ...DAILY, measure: 'rate' }, figures, facts);
  const byMonth = { by: 'world', every: 'month' };

  it('add a level over places and never over days', async () => {
    const levels = fileOf({ ...DAILY, measure: 'level' }, figures);
    expect((await rowsOf(levels, 'series', byMonth))[0][2]).toBe(80);
    expect(await rowsOf(levels, 'monthly-means', { by: 'world' })).toEqual([['World', '2024-01', 2, null, 80]]);
    expect((await rowsOf(levels, 'trends', { order: 'sum' }))[0]).toEqual([1, 'Uganda', 'Africa', 20, null, 70, 60]);
  });

  it('weigh a rate by population, and obey stat', async () => {
    const file = rates(people({ Kenya: 3000, Uganda: 1000 }));
    const valueWith = async (stat) => (await rowsOf(file, 'series', { ...byMonth, stat }))[0][2];
    expect([await valueWith(undefined), await valueWith('mean'), await valueWith('sum')]).toEqual([30, 40, 80]);
    expect(await notesOf(file, 'daily', { by: 'world', stat: 'sum' })).toEqual([
      expect.stringContaining('not the rate'),
    ]);
  });

  it('average a rate plainly, with a note, where populations are mostly lacking', async () => {
    const file = rates(people({ Kenya: 3000 }));
    expect((await rowsOf(file, 'series', byMonth))[0][2]).toBe(40);
    expect(await notesOf(file, 'daily', { by: 'world' })).toEqual([expect.stringContaining('for lack of populations')]);
  });
});

describe('figures per head', () => {
  it('leave out the population of a location on the days that it does not report', async () => {
    const figures = { Kenya: every(1, '2024-01-01', [10, 10]), Uganda: every(1, '2024-01-01', [90]) };
    const file = fileOf(DAILY, figures, people({ Kenya: 1000, Uganda: 3000 }));
    const rows = await rowsOf(file, 'daily', { by: 'world', per: 'population', scale: 1000 });
    expect(rows.map(([, , value]) => value)).toEqual([25, 10]);
  });

  it("divide a country's provinces by its population only when they cover it", async () => {
    const states = ['New South Wales', 'Victoria', 'Queensland', 'Tasmania', 'South Australia', 'Western Australia'];
    const all = [...states, 'Northern Territory', 'Australian Capital Territory'];
    const fileWith = (names) =>
      fileOf(DAILY, Object.fromEntries(names.map((name) => [`Australia/${name}`, { '2024-01-01': 1e6 }])));
    const options = { by: 'country', per: 'population' };
    expect((await rowsOf(fileWith(all), 'daily', options))[0][2]).toBeCloseTo(8 / 27, 1);
    expect(await notesOf(fileWith(all), 'daily', options)).toEqual([
      expect.stringMatching(/bundled.*CLDR.*\(20\d\d\)/),
    ]);
    expect((await rowsOf(fileWith(states.slice(0, 2)), 'daily', options))[0][2]).toBeNull();
  });
});

describe('notes', () => {
  const steady = (days) =>
    every(
      1,
      '2021-02-01',
      range(0, days).map(() => 5),
    );

  it.each(['monthly-means', 'weekly-stats', 'clusters', 'trends', 'daily', 'series', 'forecasts', 'anomalies'])(
    'are absent from %s on whole weeks and months of daily counts',
    async (query) => {
      expect(await notesOf(fileOf(DAILY, { Kenya: steady(28), Peru: steady(28) }), query)).toEqual([]);
    },
  );

  it.each([
    ['series', { every: 'week' }, 'the last week, which ends on 2021-03-07, has figures for only 2 of its 7 days'],
    ['weekly-stats', {}, 'the last week, which ends on 2021-03-07, has figures for only 2 of its 7 days'],
    ['monthly-means', {}, 'the last month, which ends on 2021-03-31, has figures for only 2 of its 31 days'],
  ])('say that %s ends in a partial period, unless that is left out', async (query, options, note) => {
    const file = fileOf(DAILY, { Kenya: steady(30) });
    expect(await notesOf(file, query, options)).toEqual([note]);
    expect(await notesOf(file, query, { ...options, to: '2021-02-28' })).toEqual([]);
  });

  it.each([
    ['daily', { by: 'world' }, 'World has 1 on 2021-03-31, against 3 on 2021-02-28'],
    ['monthly-means', { by: 'world' }, 'World has 1 in 2021-03, against 3 in 2021-02'],
    ['trends', {}, 'the selection has 1 in 2021-03, against 3 in 2021-02'],
  ])('say that %s rests on far fewer locations than before', async (query, options, note) => {
    const file = fileOf(DAILY, { Kenya: steady(59), Peru: steady(28), Fiji: steady(28) });
    expect(await notesOf(file, query, options)).toEqual([expect.stringContaining(note)]);
    expect(await notesOf(file, query, { ...options, to: '2021-02-28' })).toEqual([]);
  });

  it('say that the zeros of a total that stands still may be missing reports', async () => {
    const totals = every(
      7,
      '2024-01-07',
      range(0, 22).map((week) => 500 * Math.min(week, 3)),
    );
    const file = fileOf({ ...WEEKLY, kind: 'cumulative' }, { Kenya: totals });
    expect(await notesOf(file, 'series')).toEqual([expect.stringContaining('stopped moving: Kenya after 2024-01')]);
    expect(await notesOf(file, 'series', { to: '2024-02-11' })).toEqual([]);
  });

  it('say that weeks were spread over days, except where they come back whole', async () => {
    const file = fileOf(WEEKLY, { Kenya: { '2025-01-04': 70 } });
    expect(await notesOf(file, 'daily')).toEqual([expect.stringContaining('spread evenly over its days')]);
    expect(await notesOf(file, 'series')).toEqual([]);
  });

  it("name the choice of weeks that matches a weekly metric's own", async () => {
    const file = fileOf(WEEKLY, { Kenya: { '2025-01-04': 70 } });
    expect(await notesOf(file, 'weekly-stats')).toContainEqual(
      expect.stringContaining('weeks=sunday keeps them apart'),
    );
    expect(await notesOf(file, 'weekly-stats', { weeks: 'sunday' })).toEqual([
      expect.stringContaining('spread evenly'),
    ]);
  });

  it('say when a metric of the first release, which is always a daily count, looks like something else', async () => {
    const weekly = fileOf(DAILY, { Kenya: every(7, '2025-01-04', [7, 7, 7, 7, 7]) });
    expect(await notesOf(weekly, 'daily')).toEqual([expect.stringContaining('"m" looks weekly')]);
    const rate = dailyFigures('Kenya', '2025-01-04', [1], { metric: 'cases_per_million' });
    expect(await notesOf(rate, 'daily')).toEqual([expect.stringContaining('looks like a rate')]);
  });

  it('say that a country which the file never names is only partly there', async () => {
    const facts = (...ids) => Object.fromEntries(ids.map((id) => [id, { country: 'United Kingdom' }]));
    const fileWith = (...ids) => fileOf(DAILY, Object.fromEntries(ids.map((id) => [id, steady(28)])), facts(...ids));
    expect(await notesOf(fileWith('England'), 'monthly-means')).toEqual([
      'the dataset has only part of United Kingdom: England',
    ]);
    expect(await notesOf(fileWith('England'), 'series')).toEqual([]);
    expect(await notesOf(fileWith('England', 'Scotland', 'Wales', 'Northern Ireland'), 'monthly-means')).toEqual([]);
  });

  it('say that places with no cases are missing from the population of a file that lists only cases', async () => {
    const file = fileOf({ ...DAILY, missing: 'zero' }, { Kenya: steady(1), Peru: steady(1) });
    const notes = await notesOf(file, 'daily', { by: 'world', per: 'population' });
    expect(notes).toContainEqual(expect.stringContaining('never lists add nothing to the population'));
  });

  it('say why weekly-stats has no rows for places with no continent', async () => {
    expect(await notesOf(fileOf(DAILY, { All: steady(7) }), 'weekly-stats')).toEqual([
      expect.stringContaining('no location has a continent'),
    ]);
  });
});
