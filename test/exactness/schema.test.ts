import { describe, expect, it } from 'vitest';
import { Ledger } from '../oracle';
import { Pipeline } from '../support/pipeline';
import { agencyFile } from './agency-data';
import { expectAgreement } from './agreement';
import { applyToBoth, Dice } from './awkward-data';

const DRAWS = Math.ceil(Number(process.env.EPISTREAM_TEST_SEEDS ?? 12) / 4);

const SUBJECTS = [
  { metric: 'cases' },
  { metric: 'cases', where: ['disease=Botulism', 'disease=Measles', 'age=all'] },
  { metric: 'cases', where: ['age=0-4', 'age=unknown', 'outcome=died'] },
  { metric: 'cases', split: ['age', 'disease'] },
  { metric: 'visits' },
  { metric: 'positivity' },
  { metric: 'positivity', where: ['age=65+'] },
  { metric: 'positivity', where: ['age=0-4', 'age=5-64'] },
  { metric: 'so-far' },
  { metric: 'doses' },
  { metric: 'births' },
];

/** For the queries that have the option `per`. */
const DIVIDED = [
  { metric: 'cases', per: 'population' },
  { metric: 'cases', where: ['outcome=died', 'age=0-4', 'age=65+'], per: 'population', scale: 1000 },
  { metric: 'cases', where: ['outcome=died'], per: 'total' },
  { metric: 'cases', where: ['age=65+'], split: ['outcome'], per: 'total:outcome', scale: 100 },
  { metric: 'positives', per: 'tests' },
  { metric: 'so-far', per: 'population' },
];

const COMMON = { from: ['2020-12-31', '2021-01-06'], to: ['2021-01-20', '2021-03-01'], 'as-of': [1] };
const by = ['location', 'region', 'region', 'world'];
const OWN = {
  series: { by, every: ['day', 'month', 'quarter', 'year', 'all'], smooth: [3], cumulate: ['true'] },
  daily: { by, smooth: [10] },
  'monthly-means': { by },
  trends: { order: ['slope', 'sum', 'peak'] },
  'weekly-stats': { over: ['totals'], weeks: ['sunday', 'pooled'] },
  compare: {},
  thresholds: { by, above: [300] },
};

describe('with dimensions, ratios, levels and restarts', async () => {
  const [ledger, pipeline] = [new Ledger(), new Pipeline(3)];
  const files = new Dice(3);
  for (const replace of [false, true]) await applyToBoth({ file: agencyFile(files), replace }, ledger, pipeline);

  it.each(Object.keys(OWN))('%s gives the batch answer', async (name) => {
    const dice = new Dice(4);
    const divides = ['series', 'daily', 'monthly-means', 'trends'].includes(name);
    const subjects =
      name === 'thresholds' ? [{ metric: 'so-far' }, { metric: 'doses' }] : [...SUBJECTS, ...(divides ? DIVIDED : [])];
    let rows = 0;
    for (const subject of subjects) {
      for (let draw = 0; draw < (name === 'series' ? 3 : 1) * DRAWS; draw++) {
        const drawn = [...dice.some(Object.entries(COMMON), 0.3), ...dice.some(Object.entries(OWN[name]), 0.6)];
        const options = {
          ...Object.fromEntries(drawn.map(([option, values]) => [option, dice.pick(values)])),
          ...subject,
          ...(name === 'compare' && { x: subject.metric, y: subject.metric }),
        };
        rows += (await expectAgreement(pipeline, ledger, name, options)).data.length;
      }
    }
    expect(rows).toBeGreaterThan(subjects.length);
  });
});
