import { range } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { dailyFigures, given, Pipeline, together, totals } from '../../../test/support/pipeline';

/** Month, days and sum, from what the monthly processor keeps. */
const months = async (pipeline) => (await pipeline.rows('monthly-means')).map((row) => row.slice(1, 4));
const ids = async (pipeline, options = {}) => (await pipeline.rows('locations', options)).map(([id]) => id);

describe('corrections', () => {
  it('change the corrected day and the one after it', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [4, 9, 20, 21]));
    const ingestion = await pipeline.ingest(totals('Chile', '2021-05-02', [15, 20]));
    expect(await pipeline.values('Chile')).toEqual([0, 11, 5, 1]);
    expect(ingestion).toMatchObject({ status: 'applied', added: 0, revised: 1, withdrawn: 0, unchanged: 1 });
    expect(await pipeline.rows('revisions')).toEqual([[2, 'Chile', 'cases', '2021-05-02', 9, 15, '2024-01-01']]);
    expect(await pipeline.values('Chile', { 'as-of': 1 })).toEqual([0, 5, 11, 1]);
  });

  it('keep a falling total as a negative value', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [4, 9]), totals('Chile', '2021-05-03', [-1]));
    expect(await pipeline.values('Chile')).toEqual([0, 5, -10]);
  });

  it('of 31 December reach into January', async () => {
    const pipeline = await given(totals('Chile', '2020-12-30', [10, 20, 30]));
    await pipeline.ingest(totals('Chile', '2020-12-31', [27]));
    expect(await months(pipeline)).toEqual([
      ['2020-12', 2, 17],
      ['2021-01', 1, 3],
    ]);
  });

  it('publish only the years that they touch', async () => {
    const pipeline = await given(totals('Chile', '2020-12-29', [10, 20, 30, 40]));
    await pipeline.ingest(totals('Chile', '2020-12-30', [21]));
    const published = pipeline.changes.flat().filter(({ version }) => version === 2);
    expect(published.flatMap(({ values }) => values.map(({ year }) => year))).toEqual([2020]);
  });

  it("publish only the locations that they touch, and keep the rest of those locations' page", async () => {
    const pipeline = new Pipeline(1);
    await pipeline.ingest(together(...range(10, 80).map((i) => totals(`Chad/${i}`, '2021-05-01', [0, 1]))));
    await pipeline.ingest(totals('Chad/45', '2021-05-02', [31]));
    expect(pipeline.changes[0].at(-1).values).toMatchObject([{ year: 2021, page: 1, rows: [{ row: 3 }] }]);
    expect(await months(pipeline)).toEqual([['2021-05', 2, 100]]);
  });

  it('of January reach the week that began in December', async () => {
    const pipeline = await given(totals('Chile', '2020-12-31', [0, 4]), totals('Chile', '2021-01-01', [10]));
    expect((await pipeline.rows('weekly-stats')).map((row) => row.slice(1, 4))).toEqual([['2020-12-28', 2, 5]]);
  });

  it('are not made by blank cells, nor by the same file again', async () => {
    const file = totals('Chile', '2021-05-01', [4, 9, 20]);
    const pipeline = await given(file, totals('Chile', '2021-05-01', [4, null, 20]));
    expect(await pipeline.ingest(file)).toMatchObject({ added: 0, revised: 0, unchanged: 3 });
    expect(pipeline.observations.flat().filter(({ type }) => type === 'reports')).toHaveLength(1);
  });
});

describe('gaps in running totals', () => {
  it('count as days with nothing new, across New Year too', async () => {
    const pipeline = await given(totals('Chile', '2020-12-29', [5]), totals('Chile', '2021-01-02', [12]));
    expect(await pipeline.values('Chile')).toEqual([0, 0, 0, 0, 7]);
    expect(await months(pipeline)).toEqual([
      ['2020-12', 3, 0],
      ['2021-01', 2, 7],
    ]);
    expect((await pipeline.rows('weekly-stats')).map((row) => row.slice(0, 4))).toEqual([
      ['America', '2020-12-28', 5, 1.4],
    ]);
  });

  it('fill a year with no report, and empty it again when the later report is withdrawn', async () => {
    const early = totals('Chile', '2019-12-31', [5]);
    const pipeline = await given(early, totals('Chile', '2021-01-01', [12]));
    const filled = await months(pipeline);
    expect(filled).toHaveLength(14);
    expect([filled[2], filled[13]]).toEqual([
      ['2020-02', 29, 0],
      ['2021-01', 1, 7],
    ]);
    await pipeline.ingest(early, { replace: true });
    expect(await months(pipeline)).toEqual([['2019-12', 1, 0]]);
  });

  it('give the old first day a value when an earlier report arrives', async () => {
    const pipeline = await given(totals('Chile', '2021-01-01', [12]), totals('Chile', '2020-12-31', [2]));
    expect((await months(pipeline)).at(-1)).toEqual(['2021-01', 1, 10]);
  });

  it('have no counterpart in a daily metric', async () => {
    const pipeline = await given(dailyFigures('Chile', '2021-05-01', [4, null, 8]));
    expect(await pipeline.rows('monthly-means')).toEqual([['Chile', '2021-05', 2, 12, 6]]);
  });
});

describe('a replacement', () => {
  it('withdraws the cells that the file lacks', async () => {
    const pipeline = await given(totals('Chile', '2021-05-01', [4, 9, 20, 21]));
    const ingestion = await pipeline.ingest(totals('Chile', '2021-05-01', [4, null, 20]), { replace: true });
    expect(ingestion).toMatchObject({ withdrawn: 2, unchanged: 2 });
    expect(await pipeline.values('Chile')).toEqual([0, 0, 16]);
    expect((await pipeline.rows('revisions')).map((row) => row.slice(3, 6))).toEqual([
      ['2021-05-02', 9, null],
      ['2021-05-04', 21, null],
    ]);
  });

  it('renames a place that a merge would count twice', async () => {
    const pipeline = await given(totals('Swaziland', '2021-05-01', [1, 4]));
    const renamed = totals('Eswatini', '2021-05-01', [1, 4]);
    expect((await pipeline.ingest(renamed)).warnings).toEqual([expect.stringContaining('Swaziland')]);
    await pipeline.ingest(renamed, { replace: true });
    expect(await pipeline.rows('monthly-means')).toEqual([['Eswatini', '2021-05', 2, 3, 1.5]]);
    expect(await ids(pipeline)).toEqual(['Eswatini']);
    expect(await ids(pipeline, { 'as-of': 2 })).toEqual(['Eswatini', 'Swaziland']);
  });

  it('leaves other metrics, and the places that have them, alone', async () => {
    const chile = totals('Chile', '2021-05-01', [1, 4]);
    const pipeline = await given(
      together(chile, totals('Peru', '2021-05-01', [1, 2])),
      dailyFigures('Peru', '2021-05-01', [7]),
    );
    await pipeline.ingest(chile, { replace: true });
    expect(await pipeline.values('Peru')).toEqual([]);
    expect(await pipeline.values('Peru', { metric: 'doses' })).toEqual([7]);
  });
});

describe('a new description of a place', () => {
  it('moves its whole history to another continent', async () => {
    const pipeline = await given(totals('Russia', '2020-06-01', [1, 4]));
    await pipeline.ingest(totals('Russia', '2020-06-01', [1, 4], { continent: 'Asia' }));
    expect((await pipeline.rows('weekly-stats')).map(([continent]) => continent)).toEqual(['Asia']);
    expect((await pipeline.rows('weekly-stats', { 'as-of': 1 })).map(([continent]) => continent)).toEqual(['Europe']);
  });
});
