import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { dailyFigures, given, Pipeline, together, totals } from '../../../test/support/pipeline';

const MAY = together(totals('Chile', '2021-05-03', [1, 4]), totals('Japan', '2021-05-03', [2, 9]));

describe('outside records', () => {
  it('show only once closed, in any order of days, and the later of two wins', async () => {
    const pipeline = await given(MAY);
    pipeline.report('Chile', 'cases', '2021-05-06', 30);
    pipeline.report('Chile', 'cases', '2021-05-05', 8);
    pipeline.report('Chile', 'cases', '2021-05-06', 10);
    await pipeline.drain();
    expect((await pipeline.query('daily')).meta).toMatchObject({ ingestion: 1, complete: false });
    expect(await pipeline.values('Chile')).toEqual([0, 3]);
    expect(await pipeline.closeIngestion()).toMatchObject({ ingestion: 2, added: 2, revised: 0 });
    expect(await pipeline.values('Chile')).toEqual([0, 3, 4, 2]);
  });

  it('may add a place but not a metric, and a bad one blocks nothing', async () => {
    const pipeline = await given(MAY);
    pipeline.report('Kenya', 'casse', '2021-05-03', 1);
    pipeline.report('Kenya', 'cases', '9999-01-01', 1);
    pipeline.report('Kenya', 'cases', '2021-05-03', 1);
    expect(await pipeline.closeIngestion()).toMatchObject({ added: 1 });
    expect(pipeline.deadLetters).toEqual([expect.stringContaining('"casse"'), expect.stringContaining('9999')]);
    expect((await pipeline.query('locations', { location: 'Kenya' })).data).toMatchObject([{ continent: 'Africa' }]);
  });
});

describe('a refused file', () => {
  it('takes a number and changes nothing', async () => {
    const pipeline = await given(MAY);
    const refused = await pipeline.ingest(dailyFigures('Chile', '2021-05-03', [7], { metric: 'cases' }));
    expect(refused).toMatchObject({ ingestion: 2, status: 'failed' });
    await pipeline.ingest(totals('Chile', '2021-05-05', [6]));
    expect(await pipeline.values('Chile', { 'as-of': 2 })).toEqual([0, 3]);
    expect(await pipeline.values('Chile', { 'as-of': 3 })).toEqual([0, 3, 2]);
  });
});

describe('deletion', () => {
  it.each([[[]], [['weekly', 'monthly']]])(
    'leaves nothing for a new dataset of that name (lagging: %j)',
    async (late) => {
      const pipeline = await given(MAY, totals('Chile', '2020-01-01', [0]));
      for (const name of late) pipeline.stopped.add(name);
      await pipeline.delete();
      expect(await pipeline.status()).toBeUndefined();

      await pipeline.ingest(dailyFigures('Chile', '2021-05-04', [6, 8], { metric: 'cases' }));
      if (late.length > 0) expect(await pipeline.rows('monthly-means')).toEqual([]);
      pipeline.stopped.clear();
      await pipeline.drain();
      expect((await pipeline.query('monthly-means')).meta).toMatchObject({ ingestion: 1, complete: true });
      expect(await pipeline.rows('monthly-means')).toEqual([['Chile', '2021-05', 2, 14, 7]]);
      expect(await pipeline.rows('weekly-stats')).toEqual([['America', '2021-05-03', 2, 7, Math.SQRT2, 6, 8]]);
      expect(await pipeline.rows('revisions')).toEqual([]);
    },
  );

  it('leaves nothing in a year that the new dataset spans and has no value in', async () => {
    const pipeline = await given(MAY);
    await pipeline.delete();
    for (const date of ['2020-12-31', '2022-01-01']) {
      await pipeline.ingest(dailyFigures('Chile', date, [6], { metric: 'cases' }));
    }
    expect((await pipeline.rows('monthly-means')).map(([, month]) => month)).toEqual(['2020-12', '2022-01']);
  });

  it('fails a query that began before it, and does not answer with the new data', async () => {
    const pipeline = await given(MAY);
    const before = pipeline.status();
    await before;
    await pipeline.delete();
    await pipeline.ingest(totals('Chile', '2021-05-03', [5, 6]));
    await expect(pipeline.query('daily', {}, before)).rejects.toThrow('was deleted');
  });
});

describe('a paced replay', () => {
  it('shows each day as it comes, is complete only at the end, and counts as one ingestion', async () => {
    // With the clock stopped, no step is ever late enough to take two days.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const seen = [];
    const pipeline = new (class extends Pipeline {
      override async settle() {
        await super.settle();
        const { meta, data } = await this.query('monthly-means');
        if (data.length > 0) seen.push([data[0].days, meta.ingestion, meta.complete]);
      }
    })();
    const ingestion = await pipeline.ingest(totals('Chile', '2021-05-01', [1, 4, 9]), { daysPerSecond: 1000 });
    expect(seen).toEqual([
      [1, 0, false],
      [2, 0, false],
      [3, 1, true],
    ]);
    expect(ingestion).toMatchObject({ ingestion: 1, status: 'applied', added: 3 });

    await pipeline.ingest(totals('Chile', '2021-05-01', [2, 5, 9]), { daysPerSecond: 1000 });
    expect((await pipeline.rows('revisions')).map(([number]) => number)).toEqual([2, 2]);
    expect(await pipeline.values('Chile', { 'as-of': 1 })).toEqual([0, 3, 5]);
  });
});

describe('a lagging rollup', () => {
  it('keeps its old answer, marked incomplete, while the other goes on, and then catches up', async () => {
    const pipeline = await given(MAY);
    const before = await pipeline.query('weekly-stats');
    pipeline.stopped.add('weekly');
    expect(await pipeline.ingest(totals('Chile', '2021-05-05', [10]))).toMatchObject({ status: 'running' });

    expect(await pipeline.query('weekly-stats')).toMatchObject({
      ...before,
      meta: { ...before.meta, complete: false },
    });
    expect((await pipeline.query('weekly-stats', { top: 5 })).data).toEqual(before.data);
    const monthly = await pipeline.query('monthly-means');
    expect([monthly.meta.ingestion, monthly.meta.complete, monthly.data[0].sum]).toEqual([2, true, 9]);

    pipeline.stopped.clear();
    await pipeline.drain();
    const after = await pipeline.query('weekly-stats');
    expect([after.meta.ingestion, after.meta.complete, after.data[0].max]).toEqual([2, true, 6]);
  });

  it('shows nothing of an ingestion until every partition has it', async () => {
    const pipeline = await given(MAY);
    const before = await pipeline.rows('monthly-means');
    expect(pipeline.partitionOf('Chile')).not.toBe(pipeline.partitionOf('Japan'));
    pipeline.stopped.add('monthly');
    await pipeline.ingest(together(totals('Chile', '2021-05-05', [10]), totals('Japan', '2021-05-05', [10])));
    await pipeline.consume('monthly', pipeline.partitionOf('Chile'));
    expect(await pipeline.rows('monthly-means')).toEqual(before);
  });
});
