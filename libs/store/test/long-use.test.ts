import { MemoryStore } from '@epistream/adapters/memory';
import { formatDay, parseDay, range, sumOf } from '@epistream/model';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { dailyFigures, DATASET, Pipeline } from '../../../test/support/pipeline';
import { datasetsBetween, nextHead } from '../src/format/head';
import { readIngestions, readMilestones, StatusFollower, tables } from '../src';

it('finds every dataset that differs between two heads, even of histories that have parted', () => {
  const commits = fc.array(fc.uniqueArray(fc.integer({ min: 0, max: 30 }).map(String), { maxLength: 3 }));
  const after = (head, written) => written.reduce((last, names) => nextHead(last, 1, names), head);
  let known = 0;
  fc.assert(
    fc.property(commits, commits, commits, (common, lost, later) => {
      const fork = after(undefined, common);
      const found = datasetsBetween(after(fork, lost), after(fork, later));
      if (!found) return;
      known++;
      expect(new Set(found.filter(Boolean))).toEqual(new Set([...lost, ...later].flat()));
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(known).toBeGreaterThan(300);
});

it('reads no more for a change among many datasets than among few', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  async function readsAmong(others) {
    const store = new MemoryStore();
    const pipeline = new Pipeline(3, store);
    await pipeline.ingest(dailyFigures('Chile', '2021-05-01', [1]));
    const copy = (messages) => range(0, others).flatMap((i) => messages.map((one) => ({ ...one, dataset: `d${i}` })));
    for (const messages of pipeline.observations) messages.push(...copy(messages));
    await pipeline.drain();
    const follower = new StatusFollower(store, 3);
    const posted = { partitions: 3, queue: [], sources: [] };
    const before = await follower.read(posted);
    await pipeline.ingest(dailyFigures('Chile', '2021-05-02', [2]));
    const spies = ['read', 'readAll', 'fields'].map((method) => vi.spyOn(store, method));
    const after = await follower.read(posted);
    expect([...after.keys()].filter((id) => after.get(id) !== before.get(id))).toEqual([DATASET]);
    expect([after.size, after.get(DATASET).lastIngestion]).toEqual([others + 1, 2]);
    return spies.map(({ mock }) => mock.calls.length);
  }
  const few = await readsAmong(4);
  expect(await readsAmong(40)).toEqual(few);
  expect(few.slice(1)).toEqual([0, 0]);
});

it('keeps hundreds of small ingestions in little room, and answers for each', async () => {
  const pipeline = new Pipeline(2);
  await pipeline.ingest(dailyFigures('Chile', '2021-01-01', [1]));
  for (const day of range(1, 270)) {
    pipeline.report('Chile', 'doses', formatDay(parseDay('2021-01-01') + day), day);
    await pipeline.closeIngestion();
  }
  const ingestions = await readIngestions(await pipeline.status());
  expect(ingestions.map(({ ingestion, added }) => [ingestion, added])).toEqual(range(1, 271).map((n) => [n, 1]));
  for (const n of [1, 7, 8, 127, 128, 129, 270]) expect(await pipeline.values('Chile', { 'as-of': n })).toHaveLength(n);
  const milestones = await readMilestones(await pipeline.status());
  expect(milestones.map(({ ingestion }) => ingestion)).toEqual([1, 2, ...range(143, 271)]);
  expect(await pipeline.values('Chile', { 'as-of': '2999-01-01' })).toHaveLength(270);
  for (const table of [tables.ingestions, tables.partitionMetadata]) {
    const rows = await pipeline.store.readAll('daily:0', table(DATASET));
    expect(rows.size).toBeLessThan(12);
    expect(sumOf(rows.values(), ({ length }) => length) / 270).toBeLessThan(60);
  }
});
