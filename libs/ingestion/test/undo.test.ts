import { FileError, parseDay, range, stratumName, UnavailableError } from '@epistream/model';
import { describeDataset } from '@epistream/queries';
import { readIngestionEntries, readIngestions, readStatement, STATEMENT_PART_LENGTH } from '@epistream/store';
import { describe, expect, it } from 'vitest';
import { DATASET, dailyFigures, given, Pipeline, runOf, together } from '../../../test/support/pipeline';

const doses = (id, ...figures) => dailyFigures(id, '2021-05-01', figures);
const codesOf = ({ warningCodes }) => warningCodes.map(({ code }) => code);
const summaryOf = async (pipeline, options = {}) => describeDataset(await pipeline.status(), options);
const vintage = (date, file) => ({ published: parseDay(date), locations: () => file.locations });

describe('an undo', () => {
  it('leaves what a later file merely repeated, and takes back the rest', async () => {
    const pipeline = await given(doses('Peru', 1, 2, 3), doses('Peru', 7, 8, 9), doses('Peru', null, 8, null, 4));
    expect(await pipeline.undo(2)).toMatchObject({ ingestion: 4, undoes: 2, revised: 2, warnings: [] });
    expect(await pipeline.values('Peru')).toEqual([1, 8, 3, 4]);
    expect(await pipeline.values('Peru', { 'as-of': 2 })).toEqual([7, 8, 9]);
    expect((await readIngestions(await pipeline.status(), [2]))[0].undoneBy).toBe(4);
  });

  it('can be undone', async () => {
    const pipeline = await given(doses('Peru', 1), doses('Peru', 7));
    await pipeline.undo();
    await pipeline.undo();
    expect(await pipeline.values('Peru')).toEqual([7]);
    const listed = await readIngestions(await pipeline.status());
    expect(listed.map(({ undoneBy }) => undoneBy)).toEqual([undefined, undefined, 4, undefined]);
  });

  it('of the only ingestion leaves nothing, so the next file may mean something else', async () => {
    const pipeline = new Pipeline();
    await pipeline.ingest(
      { ...dailyFigures('Peru', '2021-05-01', [1], { attributes: { beds: 3 } }), generated: true },
      { title: 'Wrong' },
    );
    await pipeline.undo(1);
    expect(await summaryOf(pipeline)).toMatchObject({
      title: null,
      generated: false,
      locations: 0,
      metrics: [],
      attributes: [],
    });
    await pipeline.ingest({ ...doses('Mali', 1, 3), metrics: [{ name: 'doses', kind: 'cumulative' }] });
    expect((await pipeline.query('daily')).data.at(-1)).toMatchObject({ area: 'Mali', value: 2 });
  });

  it('passes over a refused ingestion, and refuses to take back that or an undone one', async () => {
    const pipeline = await given(doses('Peru', 1), doses('Peru', 7));
    await pipeline.ingest(undefined, { read: () => Promise.reject(new FileError('bad')) });
    expect(await pipeline.undo()).toMatchObject({ undoes: 2 });
    expect((await pipeline.undo(3)).error.detail).toContain('was refused');
    expect((await pipeline.undo(2)).error.detail).toContain('has been undone by ingestion 4');
  });

  it('takes back one vintage or the whole file, which can then be loaded again', async () => {
    const vintages = [vintage('2021-05-02', doses('Peru', 1)), vintage('2021-05-03', doses('Peru', 2, 5))];
    const file = { ...doses('Peru', 2, 5), vintages };
    const pipeline = await given(file);
    expect(codesOf(await pipeline.undo())).toEqual(['undo-one-vintage']);
    expect(await pipeline.values('Peru')).toEqual([1]);
    expect(await pipeline.undo(1, true)).toMatchObject({ undoesFrom: 1, undoes: 2, withdrawn: 1 });
    expect(await pipeline.ingest(file)).toMatchObject({ ingestion: 6, warnings: [] });
    expect(await pipeline.values('Peru', { 'as-of': '2021-05-02' })).toEqual([1]);
  });

  it('carries the right figures through a later rename', async () => {
    const renamed = dailyFigures('Myanmar', '2021-05-03', [3], { aliases: ['Burma'] });
    const pipeline = await given(doses('Burma', 1, 2), doses('Burma', 7, 8), renamed);
    await pipeline.undo(2);
    expect((await pipeline.query('daily')).data.map(({ area, value }) => [area, value])).toEqual(
      [1, 2, 3].map((value) => ['Myanmar', value]),
    );
  });

  it("keeps other producers' records, whichever version they fell into", async () => {
    const pipeline = await given(doses('Peru', 1, 2, 3));
    pipeline.report('Fiji', 'doses', '2021-05-01', 30);
    await pipeline.ingest(doses('Peru', 7, 8, 9));
    pipeline.report('Peru', 'doses', '2021-05-02', 20);
    await pipeline.undo(2);
    expect([await pipeline.values('Peru'), await pipeline.values('Fiji')]).toEqual([[1, 20, 3], [30]]);
    await pipeline.undo(3);
    expect(await pipeline.values('Peru')).toEqual([7, 20, 9]);
  });

  it('warns when a later producer repeated cells, since which is not known', async () => {
    const pipeline = await given(doses('Peru', 1), doses('Peru', 7));
    pipeline.report('Peru', 'doses', '2021-05-01', 7);
    await pipeline.closeIngestion();
    expect(codesOf(await pipeline.undo(2))).toEqual(['undo-repeats-unknown']);
  });

  it("warns of an earlier release's ingestion unless it is the last", async () => {
    class Earlier extends Pipeline {
      isEarlier = true;
      append(messages) {
        const bare = ({ partition, message }) => ({
          partition,
          message: { ...message, marker: { ...message.marker, statementParts: undefined } },
        });
        const earlier = messages
          .filter(({ message }) => message.type !== 'schema')
          .map((one) => (one.message.type === 'marker' ? bare(one) : one));
        return super.append(this.isEarlier ? earlier : messages);
      }
    }
    const pipeline = new Earlier();
    for (const file of [
      doses('Peru', 1),
      together(doses('Peru', 7), doses('Mali', 7)),
      doses('Peru', null, 2),
      doses('Peru', 9),
    ])
      await pipeline.ingest(file);
    pipeline.isEarlier = false;
    expect(codesOf(await pipeline.undo(4))).toEqual([]);
    expect(codesOf(await pipeline.undo(2))).toEqual(['undo-earlier-release']);
    expect((await pipeline.query('daily')).data.map(({ area, value }) => [area, value])).toEqual([
      ['Peru', 1],
      ['Peru', 2],
    ]);
    expect((await summaryOf(pipeline)).schema.metrics).toMatchObject([{ name: 'doses', cumulative: false }]);
  });

  it('leaves a nowcast as if the mistake had never been published', async () => {
    const sunday = parseDay('2021-01-03');
    const metrics = [{ name: 'cases', kind: 'daily', period: 'week', measure: 'count', weekEnds: 'sunday' }];
    // Each edition brings a week at half of its size, and completes the week before.
    const edition = (week, weeks = 2, scale = 1) => {
      const values = new Float64Array(7 * weeks - 6).fill(NaN);
      for (const i of range(0, weeks)) values[7 * i] = scale * (100 + week - weeks + i) * (i === weeks - 1 ? 1 : 2);
      const reports = new Map([['cases', { start: sunday + 7 * (week - weeks + 1), values }]]);
      return {
        dataset: DATASET,
        metrics,
        locations: [{ location: { id: 'Peru', country: 'Peru' }, reports }],
        warnings: [],
      };
    };
    const [clean, mended] = [new Pipeline(1), new Pipeline(1)];
    for (const week of range(2, 24)) {
      const published = sunday + 7 * week + 1;
      for (const pipeline of [clean, mended]) await pipeline.ingest(edition(week), { published });
      if (week === 18) await mended.ingest(edition(week, 10, 5), { published });
    }
    const nowcast = async (pipeline, options) => (await pipeline.query('nowcast', options)).data;
    const before = await nowcast(mended);
    await mended.undo(18);
    expect(before).not.toEqual(await nowcast(clean));
    for (const options of [{}, { 'as-of': '2021-05-31' }])
      expect(await nowcast(mended, options)).toEqual(await nowcast(clean, options));
  });
});

it('ends alike after whichever message the ingestor dies: a new reading, a correction and their undos', async () => {
  class Dying extends Pipeline {
    left = Infinity;
    async append(messages) {
      for (const message of messages) {
        if (this.left-- === 0) throw new UnavailableError('killed');
        await super.append([message]);
      }
    }
    attempt(work) {
      return work().catch(work);
    }
  }
  const totals = {
    ...together(doses('Peru', 1, 5), doses('Chad', 2)),
    metrics: [{ name: 'doses', kind: 'cumulative' }],
  };
  const run = async (left) => {
    const pipeline = new Dying(2);
    await pipeline.ingest(
      together(doses('Peru', 1, 2, 3), dailyFigures('Mali', '2021-05-01', [4], { metric: 'beds' })),
    );
    const sent = pipeline.observations.flat().length;
    pipeline.left = left;
    await pipeline.ingest(totals, { replace: true });
    const { schema } = await summaryOf(pipeline);
    const corrects = { ...schema, metrics: [{ ...schema.metrics[0], cumulative: false, measure: 'level' }] };
    await pipeline.ingest({ metrics: [], locations: [], warnings: [], corrects });
    const states = [];
    for (const undone of [undefined, 3, 2]) {
      if (undone) await pipeline.undo(undone);
      states.push(await summaryOf(pipeline), await pipeline.rows('monthly-means', { metric: 'doses' }));
    }
    states.push(await readIngestions(await pipeline.status()));
    return { states, messages: pipeline.observations.flat().length - sent };
  };
  const whole = await run(Infinity);
  expect(whole.states[0]).toMatchObject({ locations: 2, metrics: [{ name: 'doses', measure: 'level' }] });
  expect(whole.states[4]).toMatchObject({
    cells: 4,
    metrics: [{ name: 'doses', kind: 'daily', measure: 'count' }, { name: 'beds' }],
  });
  for (const left of range(0, whole.messages)) expect((await run(left)).states, `after ${left}`).toEqual(whole.states);
});

describe('a statement', () => {
  const lastStatement = async (pipeline) => {
    const status = await pipeline.status();
    return readStatement(status.daily, (await readIngestionEntries(status)).at(-1));
  };

  it('of a whole file is one range, however sparse its strata', async () => {
    const strata = range(0, 60).map((i) => ({ metric: 'cases', labels: { disease: `d${i}` } }));
    const metrics = strata.map((stratum) => ({ name: stratumName(stratum), kind: 'daily', stratum }));
    const locations = range(0, 40).map((i) => ({
      location: { id: `Peru/${i}`, country: 'Peru' },
      reports: new Map(
        metrics.filter((_, m) => (m * 7 + i) % 5 === 0).map(({ name }) => [name, runOf('2021-05-01', [1, null, 2])]),
      ),
    }));
    const file = { dataset: DATASET, metrics, locations, warnings: [] };
    const days = [parseDay('2021-05-01'), parseDay('2021-05-04')];
    expect(await lastStatement(await given(file, file))).toMatchObject({
      cells: [['', [['', days]]]],
      places: [['', []]],
    });
  });

  it('that is large is cut into parts that each fit a record', async () => {
    const pipeline = await given(doses('Peru', 1));
    const title = range(0, 60_000)
      .map((i) => Math.sin(i))
      .join();
    await pipeline.ingest({ ...doses('Peru', 2), title });
    const parts = pipeline.observations[0].filter(({ type, ingestion }) => type === 'statement' && ingestion === 2);
    expect(parts.length).toBeGreaterThan(1);
    expect(Math.max(...parts.map(({ text }) => text.length))).toBe(STATEMENT_PART_LENGTH);
    expect((await lastStatement(pipeline)).offered.title).toBe(title);
  });
});
