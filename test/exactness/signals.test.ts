import { Analysis } from '@epistream/analysis';
import { parseDay, range, stratumName } from '@epistream/model';
import { beforeAll, describe, expect, it } from 'vitest';
import { differences, Ledger } from '../oracle';
import { earsAnswer, ladderAnswer, meanReproduction } from '../oracle/signals';
import { DATASET, Pipeline } from '../support/pipeline';
import { describeWithReference, reference } from '../support/reference';
import { applyToBoth, awkwardFile, awkwardHistory, Dice, METRICS, PLACES, SURVEILLANCE_METRICS } from './awkward-data';
import { referenceRows } from './reference-cases';

const SIGNALS = [['situation'], ['rt', { disease: 'influenza' }], ['alerts', { show: 'all' }], ['nowcast']];
const only = (rows, ...columns) =>
  rows.map((row) => Object.fromEntries(columns.map((column) => [column, row[column]])));

async function bothGiven(steps) {
  const [ledger, pipeline] = [new Ledger(), new Pipeline(3)];
  for (const step of steps) await applyToBoth(step, ledger, pipeline);
  return { ledger, pipeline };
}

describe('on awkward files', () => {
  const span = { start: parseDay('2020-10-20'), days: 160 };
  const filesOf = (metrics) => [1, 2].map((seed) => ({ file: awkwardFile(new Dice(seed), { ...span, metrics }) }));

  it.each([
    [METRICS, { metric: 'cases', first: 'total' }],
    [METRICS, { metric: 'doses.first', by: 'continent', 'as-of': 1, to: '2021-02-01' }],
    [SURVEILLANCE_METRICS, { metric: 'visits', by: 'country' }],
    [SURVEILLANCE_METRICS, { metric: 'visits', where: 'age=65+', exclude: 'Japan' }],
  ])('C2 gives the batch answer, case %#', async (metrics, given) => {
    const { ledger, pipeline } = await bothGiven(filesOf(metrics));
    const options = { ...given, method: 'ears', show: 'all', from: '2020-12-01' };
    const expected = earsAnswer(ledger, options);
    expect(expected.filter(({ threshold }) => threshold !== null).length).toBeGreaterThan(10);
    const { data } = await pipeline.query('alerts', options);
    expect(differences(only(data, 'area', 'date', 'value', 'expected', 'threshold'), expected)).toEqual([]);
  });

  it.each([{ country: 'France' }, { by: 'world', window: 3, 'as-of': 1 }])(
    'rt gives the batch answer with %j',
    async (given) => {
      const { ledger, pipeline } = await bothGiven(filesOf(METRICS));
      const options = { ...given, interval: '3:2', 'min-cases': 0, from: '2020-12-20', to: '2021-01-10' };
      const expected = meanReproduction(ledger, options);
      const { data } = await pipeline.query('rt', options);
      expect(data.length).toBeGreaterThan(20);
      for (const { area, date, mean } of data) expect(mean / expected(area, date)).toBeCloseTo(1, 5);
    },
  );

  it.each([
    [1, METRICS, ['cases', 'doses.first']],
    [2, SURVEILLANCE_METRICS, ['cases', 'births', 'beds', 'positivity', 'coverage', 'visits', 'deaths', 'tests']],
  ])('as-of gives what was answered at the time, with seed %d', async (seed, metrics, names) => {
    const [ledger, pipeline] = [new Ledger(), new Pipeline(3)];
    const dice = new Dice(seed);
    const asked = [];
    for (const step of awkwardHistory(dice, 8, PLACES, metrics)) {
      const { ingestion, status } = await applyToBoth(step, ledger, pipeline);
      for (const [query, own] of status === 'applied' ? SIGNALS : []) {
        const options = { ...own, metric: dice.pick(names), by: dice.pick(['location', 'country', 'world']) };
        asked.push({ query, options: { ...options, 'as-of': ingestion }, then: await pipeline.query(query, options) });
      }
    }
    expect(asked.filter(({ then }) => then.data.length > 0).length).toBeGreaterThan(10);
    for (const { query, options, then } of asked) {
      const { data, meta } = await pipeline.query(query, options);
      expect({ data, notes: meta.notes }, `${query} ${JSON.stringify(options)}`).toEqual({
        data: then.data,
        notes: then.meta.notes,
      });
      expect(data.flatMap(Object.values).filter((cell) => typeof cell === 'number' && !Number.isFinite(cell))).toEqual(
        [],
      );
    }
  });
});

describe('on weekly vintages that cross New Year', () => {
  const metrics = ['0-64', '65+'].map((age) => {
    const stratum = { metric: 'cases', labels: { age } };
    return { name: stratumName(stratum), stratum, kind: 'daily', period: 'week', measure: 'count' };
  });
  let both;

  beforeAll(async () => {
    const dice = new Dice(3);
    const known = new Map();
    const revised = (key, weeks) => {
      const counts = range(0, weeks).map(
        (week) => (known.get(key)?.[week] ?? 50) + (week >= weeks - 4 ? dice.below(40) - 8 : 0),
      );
      known.set(key, counts);
      return {
        start: parseDay('2020-08-01'),
        values: Float64Array.from({ length: 7 * weeks - 6 }, (_, day) => counts[day / 7] ?? NaN),
      };
    };
    const vintageOf = (weeks) => ({
      dataset: DATASET,
      metrics,
      locations: ['Canada/Ontario', 'Canada/Quebec', 'Peru'].map((id) => ({
        location: { id, country: id.split('/')[0] },
        reports: new Map(metrics.map(({ name }) => [name, revised(id + name, weeks)])),
      })),
      warnings: [],
    });
    both = await bothGiven(range(16, 28).map((weeks) => ({ file: vintageOf(weeks) })));
  });

  it.each([{}, { by: 'country', where: 'age=65+' }, { by: 'world', 'as-of': 7, from: '2020-12-01' }])(
    'the nowcast is the textbook chain ladder with %j',
    async (options) => {
      const { data } = await both.pipeline.query('nowcast', options);
      expect(data.length).toBeGreaterThan(3);
      expect(
        differences(only(data, 'area', 'date', 'reported', 'estimate'), ladderAnswer(both.ledger, options)),
      ).toEqual([]);
    },
  );
});

describeWithReference("beside the field's own programs", () => {
  const answerOf = async (file, query, options) =>
    (await (await Analysis.load([reference(`data/${file}`)], { materialise: [] })).query(query, options)).data;

  /** The share of the expected rows whose figures all agree. */
  function agreement(rows, file, tolerance) {
    const found = new Map(
      rows.flatMap((row) => [
        [row.date, row],
        [row.area + row.date, row],
      ]),
    );
    const agrees = (got, want) =>
      typeof want === 'number'
        ? Math.abs(got - want) <= tolerance * Math.abs(want) + 1e-9
        : want === null || String(got) === want;
    const expected = referenceRows(`expected/${file}`);
    const same = expected.filter((row) =>
      Object.keys(row).every((column) => agrees(found.get((row.area ?? '') + row.date)?.[column], row[column])),
    );
    return same.length / expected.length;
  }

  it.each([
    [
      'rt-daily.csv',
      'jhu/confirmed_global.csv',
      'rt',
      { location: ['France', 'Italy'], interval: '4.7:2.9', 'min-cases': 0 },
      1e-6,
      1,
    ],
    ['rt-weekly.csv', 'methods/sars_weekly.csv', 'rt', { disease: 'sars', 'min-cases': 0 }, 0.02, 1],
    [
      'alerts-ears.csv',
      'methods/salmonella_newport.csv',
      'alerts',
      { method: 'ears', show: 'all', from: '2004-01-01' },
      1e-6,
      1,
    ],
    [
      'alerts-farrington.csv',
      'methods/salmonella_newport.csv',
      'alerts',
      { method: 'farrington', show: 'all', from: '2011-09-01' },
      0.02,
      0.95,
    ],
  ])('%s', async (expected, file, query, options, tolerance, share) => {
    expect(agreement(await answerOf(file, query, options), expected, tolerance)).toBeGreaterThanOrEqual(share);
  });

  it("the nowcast of German admissions is as near the final figures as baselinenowcast's", async () => {
    const rows = await answerOf('methods/germany_admissions_vintages.csv', 'nowcast', {});
    const expected = referenceRows('expected/nowcast-germany.csv');
    const errorOf = (estimateOf) => expected.reduce((sum, row) => sum + Math.abs(estimateOf(row) - row.final), 0);
    const ours = errorOf(({ date }) => rows.find((row) => row.date === date).estimate);
    expect(ours).toBeLessThan(1.1 * errorOf((row) => row.chain_ladder));
  });
});

describeWithReference('replaying real vintages', () => {
  const load = (file) => Analysis.load([reference(`data/${file}`)], { materialise: [] });

  // The first vintages only teach, and the figures of the last are not final yet.
  it.each([
    ['living/flusight_vintages.csv.gz', 8, 8],
    ['methods/germany_admissions_vintages.csv', 45, 30],
  ])("the newest figure's nowcast interval mostly holds in %s", { timeout: 60_000 }, async (file, first, last) => {
    const analysis = await load(file);
    const finals = new Map((await analysis.query('series')).data.map(({ area, date, value }) => [area + date, value]));
    const held = [];
    for (const ingestion of range(first + 1, analysis.dataset.ingestion + 1 - last)) {
      const { data, meta } = await analysis.query('nowcast', { 'as-of': ingestion });
      for (const { area, date, lower, upper } of data.filter(
        (row) => row.date === meta.lastDate && row.lower !== null,
      )) {
        held.push(lower <= finals.get(area + date) && finals.get(area + date) <= upper);
      }
    }
    expect(held.filter(Boolean).length / held.length).toBeGreaterThan(0.85);
  });

  it('no state is rising on the strength of the weeks before its peak', async () => {
    const options = { 'as-of': '2025-03-08', location: ['Michigan', 'Missouri', 'Pennsylvania', 'Texas'] };
    const { data } = await (await load('living/flusight_vintages.csv.gz')).query('situation', options);
    expect(data.map(({ direction }) => direction === 'rising')).toEqual([false, false, false, false]);
  });
});
