import { DirectLog } from '@epistream/adapters/direct';
import { MemoryStore } from '@epistream/adapters/memory';
import { Publisher } from '@epistream/ingestion';
import { range } from '@epistream/model';
import { TOPOLOGY } from '@epistream/processors';
import { scopes, tables } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { applyToBoth, awkwardHistory, CROWD, Dice } from '../../../test/exactness/awkward-data';
import { Ledger } from '../../../test/oracle';
import { peaks, storedPeaks } from '../../../test/support/peaks';
import { DATASET, given, Pipeline, together, totals } from '../../../test/support/pipeline';

const ROLLUPS = ['weekly', 'monthly'];

/** Makes every change that has been published unreadable, as the end of its retention would. */
async function expireChanges(pipeline, partitions = range(0, pipeline.partitions)) {
  for (const partition of partitions) {
    for (const name of ROLLUPS) await (await pipeline.open(name, partition)).commit(pipeline.changes[partition].length);
  }
}

async function recoverAll(pipeline) {
  for (const name of ROLLUPS)
    for (const partition of range(0, pipeline.partitions)) await pipeline.recover(name, partition);
}

async function materialised({ store }) {
  const all = await Promise.all(ROLLUPS.map((name) => store.readAll(scopes.results(name, DATASET), tables.results)));
  const texts = all.flatMap((results) => [...results].map(([field, bytes]) => [field, Buffer.from(bytes).toString()]));
  // A year that has lost all its values leaves an empty result behind, which a backfill has no reason to write.
  return texts.filter(([, text]) => text !== '[]').sort();
}

describe('a processor that is added to an embedded store with data', () => {
  it('backfills at the start, and follows from then on', async () => {
    const store = new MemoryStore();
    const signal = new AbortController().signal;
    const ingest = (log, ingestion, file) => {
      const label = { job: `job-${ingestion}`, ingestion, source: 'test', acceptedAt: '2024-01-01T00:00:00.000Z' };
      const attempt = { dataset: DATASET, label, signal, async assertIntact() {} };
      return new Publisher(store, log).publish(attempt, { read: async () => file, replace: false, onProgress() {} });
    };
    const before = new DirectLog(store);
    await ingest(
      before,
      1,
      together(totals('Chile', '2020-12-30', [1, 8, 11]), totals('Peru', '2020-12-30', [0, 2, 7])),
    );
    await ingest(before, 2, totals('Chile', '2020-12-31', [5]));

    const after = new DirectLog(store, 1, [...Object.values(TOPOLOGY), peaks]);
    await after.settle();
    expect(await storedPeaks(store, DATASET, [2020, 2021])).toEqual([2, 4, 6]);
    await ingest(after, 3, totals('Peru', '2021-01-02', [107]));
    expect(await storedPeaks(store, DATASET, [2020, 2021])).toEqual([3, 4, 100]);
  });
});

describe('a rollup whose changes have expired unread', () => {
  it.each(range(1, 7))('comes to the results of one that read them all, in history %i', async (seed) => {
    const dice = new Dice(seed);
    const [steady, late] = [new Pipeline(), new Pipeline()];
    const ledgers = [new Ledger(), new Ledger()];
    for (const [i, step] of awkwardHistory(dice, 6, seed === 1 ? CROWD : undefined).entries()) {
      if (i === seed % 3) for (const name of ROLLUPS) late.stopped.add(name);
      await applyToBoth(step, ledgers[0], steady);
      await applyToBoth(step, ledgers[1], late);
      if (i !== 4) continue;
      await expireChanges(late, seed % 2 ? undefined : [1]);
      late.stopped.clear();
      await late.drain();
      await recoverAll(late);
    }
    expect((await materialised(steady)).length).toBeGreaterThan(4);
    expect(await materialised(late)).toEqual(await materialised(steady));
  });

  it('forgets a dataset whose deletion it missed', async () => {
    const pipeline = await given(totals('Chile', '2020-05-01', [1, 4]));
    for (const name of ROLLUPS) pipeline.stopped.add(name);
    await pipeline.delete();
    await pipeline.ingest(totals('Japan', '2021-05-01', [0, 2]));
    await expireChanges(pipeline);
    await recoverAll(pipeline);
    expect(await pipeline.rows('monthly-means')).toEqual([['Japan', '2021-05', 2, 2, 1]]);
    expect(JSON.stringify(await materialised(pipeline))).not.toContain('Chile');
  });

  it('starts again after a crash at any write', async () => {
    for (let fatal = 1, writes = Infinity; fatal <= writes; fatal++) {
      const pipeline = new Pipeline(1);
      for (const name of ROLLUPS) pipeline.stopped.add(name);
      await pipeline.ingest(totals('Chile', '2020-12-31', [1, 4]));
      await expireChanges(pipeline);
      const commit = pipeline.store.commit.bind(pipeline.store);
      writes = 0;
      pipeline.store.commit = (...args) => (++writes === fatal ? Promise.reject(new Error('crash')) : commit(...args));
      await recoverAll(pipeline).catch(() => recoverAll(pipeline));
      const { meta, data } = await pipeline.query('monthly-means');
      expect([meta.complete, data.map(({ sum }) => sum)]).toEqual([true, [0, 3]]);
    }
  });
});

it('leaves a rollup that is only behind to read its changes', async () => {
  const pipeline = new Pipeline();
  pipeline.stopped.add('monthly');
  await pipeline.ingest(totals('Chile', '2021-05-01', [1, 4]));
  await recoverAll(pipeline);
  expect((await pipeline.status()).applied.monthly.version).toBe(0);
});
