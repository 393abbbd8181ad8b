import { formatDay, parseDay, range } from '@epistream/model';
import { MemoryStore } from '@epistream/adapters/memory';
import { answer, collect, findQuery, parseRequest } from '@epistream/queries';
import { Snapshot } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { given, Pipeline } from '../../../test/support/pipeline';
import { fileOf, strataFile, WEEKLY } from './support';

/** Records the tables that are read. */
class WatchedStore extends MemoryStore {
  readonly tables = new Set<string>();

  override read(scope, table, fields) {
    this.tables.add(table);
    return super.read(scope, table, fields);
  }
}

function weeks(first: string, count: number, figureOf: (week: number) => number) {
  return Object.fromEntries(range(0, count).map((week) => [formatDay(parseDay(first) + 7 * week), figureOf(week)]));
}

describe('a range of days', () => {
  const window = { from: '2022-03-03', to: '2022-03-16' };

  it('reads only its own year', async () => {
    const store = new WatchedStore();
    const pipeline = new Pipeline(3, store);
    await pipeline.ingest(
      fileOf({ ...WEEKLY, kind: 'cumulative' }, { Kenya: weeks('2020-01-05', 250, (i) => 14 * i) }),
    );
    store.tables.clear();
    expect(await pipeline.rows('monthly-means', window)).toEqual([['Kenya', '2022-03', 14, 28, 2]]);
    const days = await pipeline.rows('daily', { ...window, smooth: 7 });
    expect(days.at(-1)).toEqual(['Kenya', '2022-03-16', 2, 14 * 114]);
    expect([...store.tables].filter((table) => table.includes('/reports/'))).toEqual(['test/reports/2022']);
  });

  it('still finds the totals on either side when they are years away', async () => {
    const days = parseDay('2024-01-07') - parseDay('2020-01-05');
    const locations = { Kenya: { '2020-01-05': 5, '2024-01-07': 5 + 3 * days } };
    const weekly = await given(fileOf({ ...WEEKLY, kind: 'cumulative' }, locations));
    expect(await weekly.rows('monthly-means', window)).toEqual([['Kenya', '2022-03', 14, 42, 3]]);
    const daily = await given(fileOf({ kind: 'cumulative' }, locations));
    expect(await daily.rows('monthly-means', window)).toEqual([['Kenya', '2022-03', 14, 0, 0]]);
  });
});

describe('signals on twelve years of weeks', () => {
  const active = weeks('2012-01-08', 626, (i) => 100 + ((i * 37) % 23));

  it('read the last six, and give what all of them give', async () => {
    const store = new WatchedStore();
    const pipeline = new Pipeline(3, store);
    await pipeline.ingest(fileOf(WEEKLY, { Kenya: active }));
    store.tables.clear();
    const latest = await pipeline.rows('alerts', { show: 'all' });
    await pipeline.query('situation');
    const years = [...store.tables].flatMap((table) => /reports\/(\d+)/.exec(table)?.[1] ?? []);
    expect(years.sort()[0]).toBe('2018');
    expect(latest).toHaveLength(8);
    expect(latest).toEqual((await pipeline.rows('alerts', { show: 'all', from: '2017-01-01' })).slice(-8));
  });

  it('still know a silence that began before those', async () => {
    const stopped = weeks('2012-01-08', 626, (i) => (i < 50 ? 100 : 0));
    const { data } = await (await given(fileOf(WEEKLY, { Kenya: active, Peru: stopped }))).query('situation');
    expect(data.find(({ area }) => area === 'Peru').direction).toBe('not reporting');
  });
});

describe('one age group', () => {
  const file = (young: number) =>
    strataFile([
      [{ age: '0-4' }, young],
      [{ age: '5+' }, 70],
      [{ age: 'total' }, young + 70],
    ]);

  it('is not sent to the rollups, and is answered from its reports at each version', async () => {
    const pipeline = await given(file(7));
    const sums = async (where) => (await pipeline.query('monthly-means', { where })).data.map(({ sum }) => sum);
    expect([await sums('age=0-4'), await sums(['age=0-4', 'age=5+']), await sums([])]).toEqual([[7], [77], [77]]);
    await pipeline.ingest(file(14));
    expect([await sums('age=0-4'), await sums(['age=0-4', 'age=5+']), await sums([])]).toEqual([[14], [84], [84]]);
    const sent = pipeline.changes.flat().flatMap(({ values }) => values.map(({ metric }) => metric));
    expect(new Set(sent)).toEqual(new Set(['m[age=total]']));
  });
});

describe('notes on reports that cover many days', () => {
  it("say that a weekly total's first report lowers its month", async () => {
    const pipeline = await given(
      fileOf({ ...WEEKLY, kind: 'cumulative' }, { Kenya: weeks('2024-01-07', 9, (i) => 7 + 7 * i) }),
    );
    const notesOf = async (options) => (await pipeline.query('monthly-means', options)).meta.notes.join();
    expect(await notesOf({})).toMatch(/first total counts as one day of 0/);
    expect(await notesOf({ first: 'total' })).not.toMatch(/first total/);
    expect(await notesOf({ from: '2024-02-01' })).not.toMatch(/first total/);
  });

  it('say that long rows were spread', async () => {
    const pipeline = await given(
      fileOf({ kind: 'daily', spread: true }, { Kenya: { '2024-01-01': 1, '2024-01-02': 1 } }),
    );
    expect((await pipeline.query('trends')).meta.notes.join()).toMatch(/came in rows of many days/);
  });
});

describe('the signals of one snapshot', () => {
  const vintage = (count: number) => {
    const figures = (size) => weeks('2016-01-03', count, (i) => (size + ((i * 37) % 23)) * (i < count - 1 ? 2 : 1));
    return fileOf(WEEKLY, { 'Kenya/Lamu': figures(20), 'Kenya/Meru': figures(300), Peru: figures(90) });
  };
  const requests = [
    ['alerts', { show: 'all' }],
    ['situation', {}],
    ['outlook', {}],
    ['situation', { by: 'country' }],
    ['situation', { by: 'country', exclude: 'Kenya/Lamu' }],
    ['situation', { to: '2023-08-01' }],
  ];

  it('read the reports once, and give what each gives alone', async () => {
    const store = new WatchedStore();
    const pipeline = new Pipeline(3, store);
    for (const count of range(396, 401)) await pipeline.ingest(vintage(count));
    const status = await pipeline.status();
    const snapshot = new Snapshot(status.daily, status.applied.daily);
    const readsReports = [];
    for (const [name, options] of requests) {
      store.tables.clear();
      const shared = await collect(await answer(status, parseRequest(findQuery(name), options), () => snapshot));
      readsReports.push([...store.tables].some((table) => table.includes('/reports/')));
      expect(shared.data).not.toEqual([]);
      expect(shared).toEqual(await pipeline.query(name, options));
    }
    // `situation` is the first to need the revisions.
    expect(readsReports.slice(0, 3)).toEqual([true, true, false]);
  });
});
