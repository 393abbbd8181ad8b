import { parseDay, UnavailableError } from '@epistream/model';
import { readIngestions } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { dailyFigures, Pipeline, together } from '../../../test/support/pipeline';

const FIRST_DATE = '2021-05-01';
/** By date of publication and place, the figures from the first date on. */
const HISTORY = {
  '2021-05-02': { Chile: [1], Peru: [10] },
  '2021-05-03': { Chile: [2, 3] },
  '2021-05-05': { Chile: [null, 4, 5], Chad: [7] },
};

const fileOf = (places) => together(...Object.entries(places).map(([id, days]) => dailyFigures(id, FIRST_DATE, days)));

function vintagesOf(history, dates = Object.keys(history)) {
  const latest = {};
  for (const [id, days] of dates.flatMap((date) => Object.entries(history[date]))) {
    latest[id] = days.map((figure, i) => figure ?? latest[id][i]);
  }
  const vintages = dates.map((date) => ({
    published: parseDay(date),
    locations: () => fileOf(history[date]).locations,
  }));
  return { ...fileOf(latest), vintages };
}

async function holding(...files) {
  const pipeline = new Pipeline();
  for (const file of files) await pipeline.ingest(file);
  return pipeline;
}

async function ingestionsOf(pipeline) {
  const ingestions = await readIngestions(await pipeline.status());
  return ingestions.map(({ ingestion, published, added, revised }) => [ingestion, published, added, revised]);
}

const WHOLE_HISTORY = [
  [1, '2021-05-02', 2, 0],
  [2, '2021-05-03', 1, 1],
  [3, '2021-05-05', 2, 1],
];

describe('a file of vintages', () => {
  it('makes one ingestion of each, which as-of finds by date', async () => {
    const pipeline = await holding(vintagesOf(HISTORY));
    expect(await ingestionsOf(pipeline)).toEqual(WHOLE_HISTORY);
    expect(await pipeline.values('Chile', { 'as-of': '2021-05-02' })).toEqual([1]);
    expect(await pipeline.values('Chile', { 'as-of': '2021-05-04' })).toEqual([2, 3]);
    expect(await pipeline.values('Chile')).toEqual([2, 4, 5]);
    expect(await pipeline.values('Peru')).toEqual([10]);
    expect(await pipeline.rows('revisions')).toEqual([
      [2, 'Chile', 'doses', '2021-05-01', 1, 2, '2021-05-03'],
      [3, 'Chile', 'doses', '2021-05-02', 3, 4, '2021-05-05'],
    ]);
    await expect(pipeline.rows('daily', { 'as-of': '2021-05-01' })).rejects.toThrow('published on 2021-05-02');
  });

  it('adds only the new vintages when it is sent again', async () => {
    const file = vintagesOf(HISTORY);
    const pipeline = await holding(vintagesOf(HISTORY, ['2021-05-02']), file, file);
    expect(await ingestionsOf(pipeline)).toEqual([...WHOLE_HISTORY, [4, '2021-05-05', 0, 0]]);
  });

  it('does not undo later figures when an older copy comes', async () => {
    const pipeline = await holding(vintagesOf(HISTORY));
    const { warnings } = await pipeline.ingest(vintagesOf(HISTORY, ['2021-05-02', '2021-05-03']));
    expect(warnings).toEqual([expect.stringContaining('were left out')]);
    expect(await pipeline.values('Chile', { 'as-of': '2021-05-05' })).toEqual([2, 4, 5]);
  });

  it('brings a place that the publisher has added to an old vintage, without rewriting the past', async () => {
    const grown = { ...HISTORY, '2021-05-03': { Chile: [2, 3], Mali: [9] } };
    const pipeline = await holding(vintagesOf(HISTORY), vintagesOf(grown));
    expect(await pipeline.values('Mali')).toEqual([9]);
    expect(await pipeline.rows('locations', { 'as-of': '2021-05-04' })).toHaveLength(2);
  });

  it('says so when it follows figures that were published later', async () => {
    const pipeline = await holding(fileOf({ Mali: [9] }));
    expect((await pipeline.ingest(vintagesOf(HISTORY))).warnings[0]).toContain('were applied over ingestion 1');
    const { meta } = await pipeline.query('daily', { 'as-of': '2021-05-03' });
    expect(meta.notes).toContainEqual(expect.stringContaining('unknown on 2021-05-03'));
  });

  it('loses none and repeats none, after whichever message the ingestor dies', async () => {
    class Dying extends Pipeline {
      left = Infinity;
      async append(messages) {
        for (const message of messages) {
          if (this.left-- === 0) throw new UnavailableError('killed');
          await super.append([message]);
        }
      }
      async attempt(work) {
        return work().catch(async () => {
          await this.drain();
          expect((await readIngestions(await this.status())).map(({ status }) => status)).not.toContain('applied');
          return work();
        });
      }
    }
    const whole = await holding(vintagesOf(HISTORY));
    for (let left = 0; left < whole.observations.flat().length; left++) {
      const pipeline = Object.assign(new Dying(), { left });
      await pipeline.ingest(vintagesOf(HISTORY));
      expect(await ingestionsOf(pipeline)).toEqual(WHOLE_HISTORY);
      expect(await pipeline.rows('revisions')).toEqual(await whole.rows('revisions'));
    }
  });
});
