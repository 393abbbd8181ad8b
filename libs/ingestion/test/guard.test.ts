// What a file is judged by before it is published: the guard, another reading, and a line list's new export.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '@epistream/model';
import { answer, collect, describeDataset, findQuery, parseRequest } from '@epistream/queries';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/serve';
import { caseList, DISTRICTS, weeklyReport } from '../../../test/support/weekly-report';
import { startQueue } from './queue';

async function holding(file, options = {}) {
  const queue = await startQueue();
  const status = async () => (await queue.statuses()).get('d');
  async function load(text, own = {}) {
    await queue.send('d', text, own);
    await queue.drained();
    const last = (await queue.ingestions('d')).at(-1);
    return { ...last, codes: last.warningCodes.map(({ code }) => code) };
  }
  expect(await load(file, options)).toMatchObject({ status: 'applied' });
  const series = async (more) =>
    (
      await collect(
        await answer(await status(), parseRequest(findQuery('series'), { by: 'world', every: 'all', ...more })),
      )
    ).data;
  return {
    ...queue,
    load,
    summary: async () => describeDataset(await status(), {}),
    total: async (more) => (await series(more))[0].value,
  };
}

describe('the guard', () => {
  const thirdLow = (count) => (2 * count) / 3;
  it.each([
    ['another disease', { seed: 2, level: 60 }, {}, ['history-rewritten']],
    ['another disease that is as common', { seed: 2 }, {}, ['history-rewritten']],
    ['a file that is a third too low', { weeks: 41, figure: thirdLow }, {}, ['history-rewritten']],
    ['a replacement by the last weeks alone', { from: 25 }, { replace: true }, ['history-withdrawn']],
    [
      'other places',
      { districts: ['Upton', 'Lowton', 'Eastmere'], weeks: 41, from: 40 },
      {},
      ['few-places-shared', 'places-lacking'],
    ],
    ['figures dated years ahead', { weeks: 3000, from: 2990 }, {}, ['dated-in-future']],
    ['a publication date years ahead', {}, { published: '2090-01-01' }, ['published-in-future']],
  ])('warns of %s', async (_, report, options, codes) => {
    const { load } = await holding(weeklyReport());
    expect(await load(weeklyReport(report), options)).toMatchObject({ status: 'applied', suspect: true, codes });
  });

  it.each([
    ['next week', { weeks: 41 }],
    [
      'late reports that double the last six weeks',
      { weeks: 41, figure: (count, week) => (week >= 34 ? 2 * count : count) },
    ],
    ['a slight revision throughout', { level: 12, figure: (count) => count + Number(count > 12) }],
    [
      'one old outbreak that is struck out',
      { figure: (count, week, place) => (week < 9 && place === 'Eastmere' ? 0 : count) },
    ],
  ])('lets %s pass', async (_, report) => {
    const { load } = await holding(weeklyReport());
    expect(await load(weeklyReport(report), { guard: true })).toMatchObject({ status: 'applied', codes: [] });
  });

  it('sees a third missing from small counts', async () => {
    const { load } = await holding(weeklyReport({ level: 1.4 }));
    expect((await load(weeklyReport({ level: 1.4, figure: thirdLow }))).codes).toEqual(['history-rewritten']);
  });

  it("refuses a followed source's broken file, and takes the mended one", async () => {
    const path = join(scratchFolder(), 'd.csv');
    writeFileSync(path, weeklyReport());
    const queue = await startQueue();
    const { round } = queue.follow([path], { guard: true });
    await round();
    writeFileSync(path, weeklyReport({ weeks: 41, figure: thirdLow }));
    expect((await round()).error).toMatch(/the guard refused .* 3\d% lower/);
    writeFileSync(path, weeklyReport({ weeks: 41 }));
    expect((await round()).error).toBeNull();
    expect((await queue.ingestions('d')).at(-1)).toMatchObject({ added: 8, revised: 0 });
  });
});

describe('a replacement', () => {
  it('leaves no stray label, default or place', async () => {
    const { load, summary } = await holding(
      weeklyReport({ diseases: ['Anthrax'], districts: [...DISTRICTS, 'Faraway'] }),
    );
    await load(weeklyReport(), { replace: true });
    const { locations, metrics, schema } = await summary();
    expect([locations, metrics[0].strata?.[0].values]).toEqual([4, ['Salmonella', 'Shigella']]);
    expect(JSON.stringify(schema)).not.toContain('Anthrax');
  });
});

describe('a file that is read in another way', () => {
  const by = (column, other) => ({ 'count-rows': true, 'date-column': column, ignore: other });
  const list = caseList(range(0, 200));

  it('is refused, unless it replaces the figures', async () => {
    const { load, total } = await holding(list, by('onset_date', 'report_date'));
    expect((await load(list, by('report_date', 'onset_date'))).error).toMatchObject({ code: 'read-another-way' });
    expect(await load(list, { ...by('report_date', 'onset_date'), replace: true })).toMatchObject({ anew: true });
    expect(await total()).toBe(200);
    expect(await load(list)).toMatchObject({ added: 0, revised: 0, reading: expect.stringContaining('report_date') });
  });

  it('is not one that takes other figures from the same table', async () => {
    const rows = range(1, 9).map((day) => `Peru,2022-01-0${day},2022-02-0${day},${day % 3},${day % 2}\n`);
    const table = `country,onset,died,cases,deaths\n${rows.join('')}`;
    const cases = { 'date-column': 'onset', count: 'cases', ignore: ['died', 'deaths'] };
    const { load } = await holding(table, cases);
    await load(table, { 'date-column': 'died', count: 'deaths', ignore: ['onset', 'cases'] });
    expect(await load(table, cases)).toMatchObject({ status: 'applied', unchanged: 8 });
  });

  it('may give a metric another meaning, while earlier versions keep theirs', async () => {
    const { load, total, summary } = await holding(weeklyReport());
    const sum = await total();
    expect((await load(weeklyReport(), { level: 'cases' })).error.code).toBe('read-another-way');
    await load(weeklyReport(), { level: 'cases', replace: true });
    expect((await summary()).metrics).toMatchObject([{ name: 'cases', measure: 'level' }]);
    expect([await total(), await total({ 'as-of': 1 })]).toEqual([expect.closeTo(sum / 40), sum]);
  });

  it('may move the weeks, and is forgotten once undone', async () => {
    const file = weeklyReport().replace('week_ending', 'date');
    const { load, intake, drained, summary } = await holding(file, { dated: 'end' });
    await load(file, { dated: 'start', replace: true });
    expect(await summary()).toMatchObject({ cells: 320, firstDate: '2022-01-08' });
    await intake.undo('d', {});
    await drained();
    expect(await summary()).toMatchObject({ cells: 320, firstDate: '2022-01-02' });
    expect(await load(file)).toMatchObject({ status: 'applied', unchanged: 320 });
  });
});

describe("a line list's new export", () => {
  const options = { 'count-rows': true, 'date-column': 'onset_date', ignore: 'report_date' };

  it('replaces the stored one, so a case whose onset was corrected counts once', async () => {
    const { load, total } = await holding(caseList(range(0, 100)), options);
    const corrected = caseList(range(0, 110), (number) => Math.max(1, number % 30));
    expect((await load(corrected)).codes).toEqual(['export-replaces']);
    expect(await total()).toBe(110);
  });

  it('replaces it though a day of report has gone with its only case', async () => {
    const { load, total } = await holding(caseList(range(0, 30)), {
      ...options,
      ignore: undefined,
      'version-column': 'report_date',
    });
    expect((await load(caseList([0, ...range(2, 32)], (number) => number))).codes).toContain('export-replaces');
    expect(await total()).toBe(31);
  });

  it('is merged when it holds other cases, with a warning only if they overlap', async () => {
    const { load, total } = await holding(caseList(range(0, 100)), options);
    expect((await load(caseList(range(100, 160), (number) => 30 + (number % 30)))).codes).toEqual([]);
    expect(await total()).toBe(160);
    expect((await load(caseList(range(160, 220), (number) => 50 + (number % 30)))).codes).toContain('export-overlaps');
  });
});
