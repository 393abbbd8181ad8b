import { range } from '@epistream/model';
import { describe, expect, it, vi } from 'vitest';
import { given, Pipeline, together, totals } from '../../../test/support/pipeline';
import { ConflictError, partitionOf } from '@epistream/store';

const sums = async (pipeline) => (await pipeline.query('monthly-means')).data.map(({ sum }) => sum);

describe('a stale owner', () => {
  it("cannot commit over the new owner's state", async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [1, 4]));
    const partition = pipeline.partitionOf('Chile');
    const transaction = pipeline.open('daily', partition);
    await transaction;
    pipeline.report('Chile', 'cases', '2021-05-02', 5);
    pipeline.report('Chile', 'cases', '2021-05-02', 7);
    await pipeline.drain();

    await expect(pipeline.consume('daily', partition, { transaction, most: 1 })).rejects.toThrow(ConflictError);
    await pipeline.closeIngestion();
    expect(await pipeline.values('Chile')).toEqual([0, 6]);
  });

  it('publishes nothing from state that moved while it was closing a version', async () => {
    class Crashing extends Pipeline {
      down = true;
      protected override async publishChange(partition, change) {
        if (this.down) throw new Error('crash');
        await super.publishChange(partition, change);
      }
    }
    const pipeline = new Crashing(1);
    await expect(pipeline.ingest(totals('Chile', '2021-05-01', [1, 4]))).rejects.toThrow('crash');
    pipeline.down = false;

    const stale = await pipeline.open('daily', 0);
    const { store, scope } = stale;
    const fields = store.fields.bind(store);
    store.fields = async (...args) => {
      if (args[1] === 'datasets') return fields(...args);
      store.fields = fields;
      await pipeline.replica('daily').recover(await pipeline.open('daily', 0), 0);
      return fields(...args);
    };
    await expect(pipeline.replica('daily').recover(stale, 0)).rejects.toThrow(new ConflictError(scope));
    expect(pipeline.changes[0].map(({ values }) => values.length)).toEqual([1]);
  });
});

describe('the rollups', () => {
  it('drop a stale change that comes after a newer one', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [1, 4]), totals('Chile', '2021-05-02', [9]));
    for (const changes of pipeline.changes) changes.push(changes[0]);
    await pipeline.drain();
    await pipeline.ingest(totals('Japan', '2021-05-01', [0, 2]));
    expect(await sums(pipeline)).toEqual([8, 2]);
  });

  it('do not take a repeated deletion for a new one', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [1, 4]));
    await pipeline.delete();
    await pipeline.ingest(totals('Chile', '2021-05-01', [1, 9]));
    for (const changes of pipeline.changes) changes.push(changes.find(({ deleted }) => deleted));
    await pipeline.ingest(totals('Japan', '2021-05-01', [0, 2]));
    expect(await sums(pipeline)).toEqual([8, 2]);
  });

  it('take the parts of a large version once each and in turn', async () => {
    const pipeline = new Pipeline(1);
    pipeline.stopped.add('monthly');
    const counties = range(0, 400).map((i) => totals(`US/Texas/${i}`, '2021-01-01', range(0, 365)));
    await pipeline.ingest(together(...counties));
    const [changes] = pipeline.changes;
    const [first, second, last] = changes;
    expect(changes.map((change) => change.last)).toEqual([false, false, true]);

    changes.splice(0, 3, first, first, last, second, first);
    pipeline.stopped.clear();
    await pipeline.drain(['monthly']);
    expect(await sums(pipeline)).toEqual([]);
    changes.push(second, last);
    await pipeline.drain(['monthly']);
    expect(await sums(pipeline)).toEqual([30, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31].map((days) => days * 400));
  });
});

describe('the daily processor', () => {
  it('passes over a barrier that comes again', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [1, 4]));
    const barriers = pipeline.observations.map((messages) => messages.at(-1));
    pipeline.report('Chile', 'cases', '2021-05-03', 9);
    pipeline.observations.forEach((messages, partition) => messages.push(barriers[partition]));
    await pipeline.drain();
    expect(await pipeline.values('Chile')).toEqual([0, 3]);
    expect(await pipeline.closeIngestion()).toMatchObject({ added: 1 });
  });

  it('does not let a record that was sent on twice undo a correction', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [1, 4]));
    const partition = pipeline.partitionOf('Chile');
    const daily = pipeline.replica('daily');
    const deliver = (total, origin) => {
      pipeline.report('Chile', 'cases', '2021-05-02', total);
      const process = (transaction, batch) =>
        daily.process(transaction, { ...batch, entries: [{ ...batch.entries[0], origin }] });
      return pipeline.consume('daily', partition, { processor: { ...daily, process } });
    };
    await deliver(5, { partition: 9, offset: 40 });
    await deliver(7, undefined);
    await deliver(5, { partition: 9, offset: 40 });
    await pipeline.closeIngestion();
    expect(await pipeline.values('Chile')).toEqual([0, 6]);
  });
});

describe('the publisher', () => {
  it.each([false, true])('hands a large file to the log a part at a time, with replace %s', async (replace) => {
    const pipeline = new Pipeline(1);
    const append = vi.spyOn(pipeline, 'append');
    const long = range(0, 40).map((i) => totals(`Chad/${i}`, '1990-01-01', range(0, 10_000)));
    await pipeline.ingest(together(...long), { replace });
    const sizes = append.mock.calls.map(([sent]) => sent.filter(({ message }) => message.type === 'reports').length);
    expect(sizes.filter(Boolean)).toEqual([10, 10, 10, 10]);
  });

  it('does not compare a file with a partition that has been lost', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [1, 4, 9]));
    const shorter = totals('Chile', '2021-05-01', [1, 4]);
    const scope = `daily:${pipeline.partitionOf('Chile')}`;
    const onAccepted = () => [pipeline.store.scopes, pipeline.store.heads].forEach((held) => held.delete(scope));
    await expect(pipeline.ingest(shorter, { replace: true, onAccepted })).rejects.toThrow('the store lost part');
    await pipeline.ingest(shorter, { replace: true });
    expect(await pipeline.values('Chile')).toEqual([0, 3]);
  });
});

describe('the partitioner', () => {
  // Utils.murmur2 of Apache Kafka's Java client, for keys of every length modulo 4.
  it.each([
    ['a', 'b', 708083010],
    ['jhu', 'Korea, South', -977159226],
    ['jhu', 'Italy', 616655118],
    ['jhu', 'France', 293416568],
    ['jhu', 'Germany', -245006157],
    ['who', 'Curaçao', 1226031470],
    ['owid', '日本', 1466206167],
    ['jhu-us', 'US/New Mexico/Doña Ana', 697514206],
  ])('hashes %s/%s as the Java client does', (dataset, location, hash) => {
    expect(partitionOf(dataset, location, 2 ** 31)).toBe(hash & 0x7fffffff);
    expect(partitionOf(dataset, location, 6)).toBe((hash & 0x7fffffff) % 6);
  });
});
