import { range } from '@epistream/model';
import { generateOutbreak, reviseOutbreak } from '@epistream/sample';
import { describe, expect, it } from 'vitest';
import { Ledger } from '../oracle';
import { Pipeline } from '../support/pipeline';
import { EVERY_QUERY, expectAgreement, KEPT_QUERIES } from './agreement';
import {
  applyToBoth,
  awkwardHistory,
  CROWD,
  Dice,
  METRICS,
  PLACES,
  SURVEILLANCE_METRICS,
  SURVEILLANCE_NAMES,
} from './awkward-data';

const SEEDS = range(1, 1 + Number(process.env.EPISTREAM_TEST_SEEDS ?? 12));

describe('streaming results equal the batch answer', () => {
  it.each(SEEDS)('after every ingestion of history %i, and as of every earlier one', async (seed) => {
    const [ledger, pipeline] = [new Ledger(), new Pipeline(1 + (seed % 5))];
    const answers = [];
    for (const step of awkwardHistory(new Dice(seed), 6, seed % 5 === 0 || seed % 10 === 1 ? CROWD : PLACES)) {
      expect(await applyToBoth(step, ledger, pipeline)).toMatchObject(ledger.counts());
      for (const [query, options] of EVERY_QUERY) {
        const { meta, data } = await expectAgreement(pipeline, ledger, query, options);
        expect(meta.complete).toBe(true);
        answers.push({ query, options: { ...options, 'as-of': ledger.ingestion }, data });
      }
      for (const query of KEPT_QUERIES) {
        for (const { name } of METRICS.slice(1)) await expectAgreement(pipeline, ledger, query, { metric: name });
      }
    }
    // To the last bit, though the first answer came from a rollup and this one is worked out again.
    for (const { query, options, data } of answers) {
      expect(JSON.stringify((await pipeline.query(query, options)).data), query).toBe(JSON.stringify(data));
    }
  });

  it.each(SEEDS.slice(0, SEEDS.length / 3))('for every period, measure and stratum, in history %i', async (seed) => {
    const [ledger, pipeline] = [new Ledger(), new Pipeline(1 + (seed % 5))];
    const answers = [];
    for (const step of awkwardHistory(new Dice(seed), 4, PLACES, SURVEILLANCE_METRICS)) {
      expect(await applyToBoth(step, ledger, pipeline)).toMatchObject(ledger.counts());
      for (const metric of SURVEILLANCE_NAMES) {
        for (const query of [...KEPT_QUERIES, 'series']) {
          const { meta, data } = await expectAgreement(pipeline, ledger, query, { metric });
          answers.push({ query, options: { metric, 'as-of': ledger.ingestion }, then: [data, meta.notes] });
        }
      }
    }
    expect(pipeline.deadLetters).toEqual([]);
    for (const { query, options, then } of answers) {
      const { meta, data } = await pipeline.query(query, options);
      expect(JSON.stringify([data, meta.notes]), `${query} ${options.metric}`).toBe(JSON.stringify(then));
    }
  });

  it('as places enter and leave the top 100 and the top 50', async () => {
    const [ledger, pipeline] = [new Ledger(), new Pipeline(4)];
    const first = generateOutbreak({ seed: 7, locations: 140, days: 100, start: '2020-11-01', metrics: ['cases'] });
    const second = reviseOutbreak(first, { newDays: 25, corrections: 300 });
    const third = { ...second, locations: second.locations.slice(15) };
    const cohorts = new Set();
    for (const step of [{ file: first }, { file: second }, { file: third, replace: true }]) {
      await applyToBoth(step, ledger, pipeline);
      for (const query of KEPT_QUERIES) await expectAgreement(pipeline, ledger, query);
      cohorts.add(String((await pipeline.rows('trends', { top: 100 })).map(([, id]) => id).sort()));
    }
    expect(cohorts.size).toBe(3);
  });
});
