import { PAGE_OPTIONS, QUERIES } from '@epistream/queries';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { Ledger, ORACLE_QUERIES } from '../oracle';
import { Pipeline } from '../support/pipeline';
import { expectAgreement } from './agreement';
import { applyToBoth, awkwardFile, Dice, PLACES, SURVEILLANCE_METRICS, SURVEILLANCE_NAMES } from './awkward-data';

const COMBINATIONS = 5 * Number(process.env.EPISTREAM_TEST_SEEDS ?? 12);

const COMMON = {
  metric: ['cases', 'doses.first', 'doses.second', 'litres'],
  from: ['2020-12-31', '2021-01-06', '2019-01-01'],
  to: ['2021-02-01', '2021-01-06', '2030-01-01'],
  location: [['france'], ['World', 'Japan'], ['Canada', 'Diamond Princess', 'France/Mainland']],
  country: [['France'], ['canada', 'Korea, South']],
  continent: [['Europe'], ['asia', 'Other'], ['Antarctica']],
  exclude: [['Japan'], ['France', 'Canada/Quebec']],
  assign: [
    ['Russia:Asia', 'Japan:Europe'],
    ['Diamond Princess:Oceania', 'Kenya:Other'],
  ],
  first: ['zero', 'total'],
  'as-of': [1, 2, 3],
};
const by = ['location', 'province', 'country', 'continent', 'world'];
const per = ['population', 'centres'];
const scale = [1, 100_000];
const stat = ['sum', 'mean'];
const top = [1, 3, 'all'];
const order = ['slope', 'sum', 'peak'];
const measures = ['cases', 'doses.first', 'litres', 'population', 'centres'];

/** The values tried for each query's own options. */
const OWN = {
  'monthly-means': { by, per, scale, of: ['value', 'total'] },
  'weekly-stats': { top, order, weeks: ['monday', 'sunday', 'pooled'], over: ['locations', 'totals'] },
  clusters: {
    top,
    k: [1, 2, 7, 100],
    trend: ['daily', 'cumulative', 'running', 'overall'],
    algorithm: ['optimal', 'kmeans', 'lloyd'],
    seed: [0, 99],
    feature: ['slope', 'curve'],
  },
  trends: { top, order, per, scale },
  daily: { by, per, scale, stat, smooth: [2, 7, 30] },
  series: {
    by,
    per,
    scale,
    stat,
    smooth: [2, 3],
    cumulate: ['true'],
    every: ['day', 'week', 'month', 'quarter', 'year', 'all'],
    weeks: ['monday', 'sunday'],
  },
  forecasts: { top, metric: [['litres'], ['doses.*'], ['doses.second', 'cases', 'c*'], ['*']] },
  thresholds: { by, top, above: [0, -5, 500, 2500.5], sort: ['earliest', 'latest'] },
  compare: { x: measures, y: measures },
  locations: {},
  revisions: { since: [1, 2], ingestion: [1] },
  anomalies: {},
};

/** What an option needs beside it to make any difference. */
const COMPANIONS = { assign: { continent: ['Asia', 'Oceania'] }, stat: { by: 'world' } };
const OWN_COMPANIONS = { series: { weeks: { every: 'week' } } };

/** Options that are accepted and cannot change the rows that are compared here. */
const INERT = {
  clusters: ['seed', 'algorithm', 'feature'],
  thresholds: ['first'],
  compare: ['metric', 'first'],
  locations: ['metric', 'from', 'to', 'first'],
  revisions: ['first'],
};

function refusalOf(query, options) {
  if (options.feature === 'curve' && options.algorithm === 'optimal') return 'needs kmeans or lloyd';
  const needsTotals = query === 'thresholds' || options.of === 'total' || options.trend === 'cumulative';
  return needsTotals && options.metric?.startsWith('doses') ? 'needs running totals' : undefined;
}

const [ledger, pipeline] = [new Ledger(), new Pipeline(3)];

beforeAll(async () => {
  const dice = new Dice(1);
  const span = { start: Date.parse('2020-11-20') / 86_400_000, days: 90 };
  for (const step of [
    { file: awkwardFile(dice, { ...span, places: [...PLACES, { id: 'Zaire', country: 'Zaire' }] }) },
    { file: awkwardFile(dice, span), replace: true },
    {
      records: [
        ['Peru/Lima', 'cases', '2022-01-05', 7],
        ['Japan', 'cases', '2022-01-04', 90_000],
      ],
    },
  ]) {
    await applyToBoth(step, ledger, pipeline);
  }
});

const DESCRIPTIVE = QUERIES.filter(({ name }) => ORACLE_QUERIES.includes(name));

/** Seeded mixtures of the options, in which each of the `usual` ones is mostly given. */
function combinationsOf(tried, usual) {
  const sometimes = ([option, values]) => {
    const absent = { arbitrary: fc.constant(undefined), weight: option in usual ? 1 : 6 };
    return [option, fc.oneof(absent, { arbitrary: fc.constantFrom(...values), weight: 3 })];
  };
  return fc
    .record(Object.fromEntries(Object.entries(tried).map(sometimes)))
    .map((options) => JSON.parse(JSON.stringify(options)));
}

describe.each(DESCRIPTIVE.map((query) => [query.name, query]))('%s', (name, query) => {
  const tried = { ...COMMON, ...OWN[name] };
  const required = name === 'compare' ? { x: 'cases', y: 'doses.second' } : {};

  async function check(given) {
    const options = { ...required, ...given };
    const refusal = refusalOf(name, options);
    if (refusal) return expect(pipeline.query(name, options)).rejects.toThrow(refusal);
    return JSON.stringify((await expectAgreement(pipeline, ledger, name, options)).data);
  }

  it('has no option or choice that these tests leave out', () => {
    // Pages are compared with whole results, for every query, in the tests of paging.
    // Splits are in the tests of schemas, and limits and suppression have tests of their own.
    const elsewhere = ['where', 'split', 'ci', 'suppress', ...Object.keys(PAGE_OPTIONS)];
    expect(Object.keys(tried).sort()).toEqual(
      Object.keys(query.options)
        .filter((option) => !elsewhere.includes(option))
        .sort(),
    );
    for (const [option, { schema }] of Object.entries(query.options)) {
      const choices = [schema, ...(schema.oneOf ?? [])].flatMap((part) => part.enum ?? part.examples ?? []);
      expect(tried[option] ?? [], option).toEqual(expect.arrayContaining(choices));
    }
  });

  it('gives the batch answer for each option alone, on data where the option matters', async () => {
    const idle = [];
    for (const [option, values] of Object.entries(tried)) {
      const companions = { ...COMPANIONS[option], ...OWN_COMPANIONS[name]?.[option] };
      const plain = await check(companions);
      const answers = [];
      for (const value of values) answers.push(await check({ ...companions, [option]: value }));
      if (answers.every((answer) => answer === plain) && !INERT[name]?.includes(option)) idle.push(option);
    }
    expect(idle).toEqual([]);
  });

  it('gives the batch answer for options in combination', async () => {
    const property = fc.asyncProperty(combinationsOf(tried, OWN[name]), async (options) => void (await check(options)));
    await fc.assert(property, { seed: 1, numRuns: COMBINATIONS });
  });
});

describe('with periods, measures and strata', () => {
  const [ledger, pipeline] = [new Ledger(), new Pipeline(3)];
  const SUBJECTS = [
    ...SURVEILLANCE_NAMES.map((metric) => ({ metric })),
    { metric: 'visits', where: ['age=65+'] },
    { metric: 'visits', where: ['age=0-4', 'age=5-64'] },
    { metric: 'tests', where: ['age=0-4'] },
    { metric: 'tests', where: ['target=ari'] },
  ];

  beforeAll(async () => {
    const dice = new Dice(2);
    const shape = { start: Date.parse('2020-11-20') / 86_400_000, days: 90, metrics: SURVEILLANCE_METRICS };
    for (const replace of [false, false, true]) {
      await applyToBoth({ file: awkwardFile(dice, shape), replace }, ledger, pipeline);
    }
  });

  function refusalFor(query, { metric, where = [], per, of, trend, feature, algorithm }) {
    if (feature === 'curve' && algorithm === 'optimal') return 'needs kmeans or lloyd';
    const needsTotals = query === 'thresholds' || of === 'total' || trend === 'cumulative';
    if (needsTotals && !['cases', 'coverage', 'deaths'].includes(metric)) return 'needs running totals';
    const isRate = ['positivity', 'coverage'].includes(metric) || where.includes('target=ari');
    return isRate && per ? 'is already a rate' : undefined;
  }

  it.each(ORACLE_QUERIES)('%s gives the batch answer for options in combination', async (name) => {
    const { metric, x, y, ...tried } = { ...COMMON, ...OWN[name] };
    const samples = fc.sample(combinationsOf(tried, OWN[name]), { seed: 1, numRuns: COMBINATIONS });
    for (const [i, given] of samples.entries()) {
      const subject = SUBJECTS[i % SUBJECTS.length];
      const options = { ...given, ...subject, ...(name === 'compare' && { x: subject.metric, y: 'beds' }) };
      const refusal = refusalFor(name, options);
      if (refusal) await expect(pipeline.query(name, options)).rejects.toThrow(refusal);
      else await expectAgreement(pipeline, ledger, name, options);
    }
  });
});
