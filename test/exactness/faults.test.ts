import { range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { Ledger } from '../oracle';
import { together, totals } from '../support/pipeline';
import { EVERY_QUERY, expectAgreement, expectBatchAnswer, KEPT_QUERIES } from './agreement';
import { applyToBoth, awkwardHistory, CROWD, Dice, PLACES } from './awkward-data';
import { UnrulyPipeline } from './unruly-pipeline';

const SEEDS = range(1, 1 + Number(process.env.EPISTREAM_TEST_SEEDS ?? 16));

async function expectFinalAgreement(pipeline, ledger, queries) {
  await pipeline.drain();
  for (const [query, options] of queries) {
    expect((await expectAgreement(pipeline, ledger, query, options)).meta.complete).toBe(true);
  }
}

/** Takes the dataset's status at random moments. Each is answered from only later, when the data has moved on. */
function watch(pipeline, ledger, dice) {
  const glimpses = [];
  let accepted = 0;
  pipeline.onRound = async () => {
    if (dice.chance(0.15)) glimpses.push({ accepted, status: await pipeline.status() });
  };
  return {
    accept: (ingestion) => (accepted = ingestion),
    async check() {
      for (const { accepted, status } of glimpses.splice(0).filter((glimpse) => glimpse.status)) {
        const query = dice.pick([...KEPT_QUERIES, 'trends', 'revisions']);
        const result = await pipeline.query(query, {}, status);
        const { ingestion, complete } = result.meta;
        if (ingestion === 0) expect(result.data).toEqual([]);
        else expectBatchAnswer(result, ledger, query, { 'as-of': ingestion });
        if (complete) expect(ingestion).toBe(accepted);
      }
    },
  };
}

describe('under any interleaving, batch size, repeat and crash', () => {
  it.each(SEEDS)('history %i ends in the batch answer, and no answer on the way mixes ingestions', async (seed) => {
    const dice = new Dice(1000 + seed);
    const pipeline = new UnrulyPipeline(2 + (seed % 3), dice, () => dice.chance(0.1));
    if (seed % 4 === 0) {
      const forgotten = new Ledger();
      for (const step of awkwardHistory(dice, 2)) await applyToBoth(step, forgotten, pipeline);
      await pipeline.delete();
    }
    const ledger = new Ledger();
    const watcher = watch(pipeline, ledger, dice);
    for (const step of awkwardHistory(dice, 6, seed % 6 === 0 ? CROWD : PLACES)) {
      if (!step.refused) watcher.accept(ledger.ingestion + 1);
      expect(await applyToBoth(step, ledger, pipeline)).toMatchObject(ledger.counts());
      if (dice.chance(0.3)) await pipeline.drain();
      await watcher.check();
    }
    await expectFinalAgreement(pipeline, ledger, EVERY_QUERY);
    await watcher.check();
    expect(pipeline.deadLetters).toEqual([]);
    expect(pipeline.troubles.commit).toBeGreaterThan(0);
  });

  it('every kind of trouble does happen', async () => {
    const dice = new Dice(1);
    const pipeline = new UnrulyPipeline(3, dice, () => dice.chance(0.2));
    const ledger = new Ledger();
    for (const step of awkwardHistory(dice, 30)) await applyToBoth(step, ledger, pipeline);
    expect(Object.entries(pipeline.troubles).filter(([, count]) => count === 0)).toEqual([]);
  });
});

describe('one crash', () => {
  const steps = [
    { file: together(totals('Chile', '2020-12-30', [1, 4, 9]), totals('Swaziland', '2020-12-30', [2, 3, 7])) },
    {
      file: together(totals('Chile', '2020-12-31', [5, 9, 8]), totals('Eswatini', '2020-12-30', [2, 3])),
      replace: true,
    },
  ];
  const queries = [...KEPT_QUERIES, 'revisions'].map((query) => [query, {}]);

  it('before or after each write in turn changes no answer', async () => {
    let writes = Infinity;
    for (let fatal = 1; fatal <= writes; fatal++) {
      writes = 0;
      const [ledger, pipeline] = [new Ledger(), new UnrulyPipeline(2, new Dice(1), () => ++writes === fatal)];
      for (const step of steps) expect(await applyToBoth(step, ledger, pipeline)).toMatchObject(ledger.counts());
      await expectFinalAgreement(pipeline, ledger, queries);
    }
    expect(writes).toBeGreaterThan(40);
  });
});
