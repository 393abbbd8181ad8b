import { MemoryStore } from '@epistream/adapters/memory';
import { range } from '@epistream/model';
import { EDITION_FIELD, scopes, tables, Transaction } from '@epistream/store';
import { beforeAll, describe, expect, it } from 'vitest';
import { Pipeline, together, totals } from '../../../test/support/pipeline';

/** Notes the kinds of table that are read: `reports`, `months`, `trend`, `weeks`. */
class WatchedStore extends MemoryStore {
  readonly kindsRead = new Set<string>();

  override read(scope, table, fields) {
    const kind = /^test\/(reports|months|trend|weeks)\//.exec(table)?.[1];
    if (kind) this.kindsRead.add(kind);
    return super.read(scope, table, fields);
  }
}

const store = new WatchedStore();
const pipeline = new Pipeline(3, store);
const curve = (steepness) => range(0, 120).map((day) => steepness * day * day + (day % 7));

async function kindsReadBy(query, options) {
  store.kindsRead.clear();
  expect(await pipeline.rows(query, options)).not.toEqual([]);
  return [...store.kindsRead].sort();
}

beforeAll(async () => {
  const countries = ['Chile', 'France', 'Kenya', 'Peru'];
  await pipeline.ingest(together(...countries.map((id, i) => totals(id, '2020-11-10', curve(i + 1)))));
  await pipeline.ingest(totals('Peru', '2021-01-05', [13_000]));
});

const FROM_SUMMARIES = [
  ['monthly-means', { country: 'France' }, ['months']],
  ['monthly-means', { by: 'continent', from: '2020-12-01', to: '2021-01-31' }, ['months']],
  ['clusters', { k: '2', from: '2021-02-01' }, ['months']],
  ['clusters', { trend: 'running' }, ['months']],
  ['weekly-stats', { continent: 'America', order: 'sum' }, ['months', 'trend', 'weeks']],
  ['weekly-stats', { from: '2021-01-01' }, ['months', 'trend', 'weeks']],
  ['trends', {}, ['trend']],
];

describe('what the processors maintain', () => {
  it.each(['monthly-means', 'weekly-stats', 'clusters'])('is all that the default %s reads', async (query) => {
    expect(await kindsReadBy(query, {})).toEqual([]);
  });

  it.each(FROM_SUMMARIES)('spares %s %j the reports', async (query, options, kinds) => {
    expect(await kindsReadBy(query, options)).toEqual(kinds);
  });

  it('is passed over for a range that cuts a month, and for an earlier ingestion', async () => {
    expect(await kindsReadBy('monthly-means', { from: '2020-12-15' })).toContain('reports');
    expect(await kindsReadBy('monthly-means', { 'as-of': '1' })).toEqual(['reports']);
  });

  it('gives the very figures that the reports give', async () => {
    const cases = [...FROM_SUMMARIES, ['monthly-means', {}], ['weekly-stats', {}], ['clusters', {}]];
    const answers = (extra) =>
      Promise.all(cases.map(([query, options]) => pipeline.rows(query, { ...options, ...extra })));
    const maintained = await answers({});
    await pipeline.ingest(totals('Chile', '2020-11-20', [7]));
    expect(await answers({ 'as-of': '2' })).toEqual(maintained);
  });

  it('is passed over when an earlier release made it, and is then made again', async () => {
    const expected = await pipeline.rows('monthly-means');
    const results = await Transaction.open(store, scopes.results('monthly', 'test'));
    results.put(tables.results, EDITION_FIELD, undefined);
    results.putJson(tables.results, 'sums-2021-01/cases', [['Chile', 1, 1]]);
    await results.commit();
    expect(await pipeline.rows('monthly-means')).toEqual(expected);

    await pipeline.recover('monthly', 0);
    expect(await kindsReadBy('monthly-means', {})).toEqual([]);
    expect(await pipeline.rows('monthly-means')).toEqual(expected);
  });

  it('is not waited for by trends and forecasts', async () => {
    pipeline.stopped.add('weekly').add('monthly');
    await pipeline.ingest(totals('Kenya', '2021-03-10', [9_000_000]));
    const latest = (await pipeline.status()).applied.daily.ingestion;
    for (const query of ['trends', 'forecasts']) {
      expect((await pipeline.query(query)).meta).toMatchObject({ ingestion: latest, complete: true });
    }
    expect((await pipeline.rows('trends'))[0][1]).toBe('Kenya');
  });
});
