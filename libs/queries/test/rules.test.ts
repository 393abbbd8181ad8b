import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Analysis } from '@epistream/analysis';
import { formatDay, parseDay } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { weekEnd } from '../../../test/support/outbreak';
import { scratchFolder } from '../../../test/support/serve';
import { stateOf } from '../src/watchlist/states';

async function load(lines, rules, reading = {}) {
  const path = join(scratchFolder(), 'agency.csv');
  writeFileSync(path, lines.join('\n'));
  return Analysis.load([path], { rules: { rules }, reading });
}

const itemsOf = async (analysis, options) =>
  (await analysis.query('watchlist', options)).meta.items.filter(({ kind }) => kind === 'rule');

/** Thirty weeks. Mumps has 3 a week in Ash and 1 in Brook, but for Ash's 9 in weeks 5, 6 and from 12 on. */
const WEEKLY = ['district,week_ending,disease,cases,population'].concat(
  ...Array.from({ length: 30 }, (_, week) => [
    `Ash,${weekEnd(week)},Mumps,${[5, 6].includes(week) || week >= 12 ? 9 : 3},20000`,
    `Brook,${weekEnd(week)},Mumps,1,1000`,
    `Ash,${weekEnd(week)},Pertussis,${20 + (week % 3)},20000`,
    `Brook,${weekEnd(week)},Pertussis,${week % 2},1000`,
  ]),
);
const READING = { count: 'cases', 'stratum-column': 'disease' };
const MUMPS = { name: 'Mumps', where: 'disease=Mumps', 'at-least': 9 };

describe('a rule', () => {
  it('adds a count over its window, also per head, and holds at its threshold', async () => {
    const rule = { ...MUMPS, per: 'population', scale: 100000, over: 2, 'at-least': 90 };
    expect(await itemsOf(await load(WEEKLY, [rule], READING))).toMatchObject([
      { areas: ['Brook'], value: expect.closeTo(200), from: formatDay(parseDay(weekEnd(28)) - 6), date: weekEnd(29) },
      { areas: ['Ash'], value: expect.closeTo(90) },
    ]);
  });

  it('keeps its id for as long as it holds, and has another each time that it fires anew', async () => {
    const analysis = await load(WEEKLY, [MUMPS], READING);
    const ids = [];
    for (const week of [5, 6, 7, 12, 29]) ids.push((await itemsOf(analysis, { to: weekEnd(week) }))[0]?.id);
    expect(ids).toEqual([ids[0], ids[0], undefined, ids[3], ids[3]]);
    expect(new Set(ids).size).toBe(3);
    expect((await analysis.query('firings', { where: MUMPS.where, 'at-least': 9 })).data).toMatchObject([
      { area: 'Ash', from: weekEnd(5), date: weekEnd(6), periods: 2, peak: 9 },
      { area: 'Ash', from: weekEnd(12), date: weekEnd(29), periods: 18 },
    ]);
  });

  it('gives an item for each label of a split, and is narrowed with the list', async () => {
    const analysis = await load(WEEKLY, [{ name: 'Any', split: 'disease', by: 'world', 'at-least': 10 }], READING);
    const gist = async (options) => (await itemsOf(analysis, options)).map(({ where, value }) => `${where} ${value}`);
    expect(await gist({})).toEqual(['disease=Pertussis 23', 'disease=Mumps 10']);
    expect(await gist({ where: 'disease=Mumps' })).toEqual(['disease=Mumps 10']);
  });

  it("ends its window on the dataset's last period, and not on its own series'", async () => {
    const lines = [...WEEKLY, `Ash,${weekEnd(27)},Measles,2,20000`];
    const rules = [1, 2, 3].map((over) => ({ name: `Over ${over}`, where: 'disease=Measles', over, 'at-least': 1 }));
    const items = await itemsOf(await load(lines, rules, { ...READING, missing: 'unreported' }));
    expect(items).toMatchObject([{ rule: 'Over 3', value: 2, date: weekEnd(29) }]);
  });

  it('pools a share over its window', async () => {
    const lines = [
      'district,week_ending,tests,positives',
      ...[
        [50, 5],
        [60, 7],
        [10, 5],
        [90, 5],
      ].map((row, week) => `Ash,${weekEnd(week)},${row}`),
    ];
    const rule = { name: 'Share', metric: 'positives', per: 'tests', over: 2, 'at-least': 0.05 };
    expect(await itemsOf(await load(lines, [rule], { count: ['tests', 'positives'] }))).toMatchObject([
      { value: expect.closeTo(0.1, 9) },
    ]);
  });

  it('counts days into weeks where it says so, the unfinished one too', async () => {
    const monday = parseDay('2025-01-06');
    const lines = [
      'district,date,cases',
      ...Array.from({ length: 17 }, (_, day) => `Ash,${formatDay(monday + day)},2`),
    ];
    const rules = [
      { name: 'Days', over: 7, 'at-least': 1 },
      { name: 'Weeks', every: 'week', 'at-least': 1 },
    ];
    expect(await itemsOf(await load(lines, rules, { count: 'cases' }))).toMatchObject([
      { from: '2025-01-16', date: '2025-01-22', value: 14 },
      { from: '2025-01-20', date: '2025-01-26', value: 6 },
    ]);
  });

  it('that names what the dataset lacks gives a note, and stops no other', async () => {
    const analysis = await load(WEEKLY, [{ ...MUMPS, name: 'Ebola', where: 'disease=Ebola' }, MUMPS], READING);
    const { meta } = await analysis.query('watchlist');
    expect(meta.noteCodes).toContainEqual({
      code: 'rule-not-applied',
      params: expect.objectContaining({ rule: 'Ebola' }),
    });
    expect(meta.items[0].rule).toBe('Mumps');
  });
});

describe('a mark', () => {
  const seen = {
    id: 'a',
    kind: 'excess',
    metric: 'cases',
    where: [],
    areas: ['Ash'],
    from: '2025-01-06',
    date: '2025-01-12',
    value: 12,
    expected: 2,
  };
  const nextWeek = {
    ...seen,
    id: 'b',
    kind: 'hotspot',
    areas: ['Ash', 'Brook'],
    date: '2025-01-19',
    value: 26,
    expected: 4,
  };
  const nextYear = { ...seen, id: 'c', from: '2026-01-05', date: '2026-01-11' };

  it.each([
    ['holds as its event goes on and spreads', { state: 'acknowledged' }, nextWeek, 'acknowledged'],
    ['lapses when the event grows much worse', { state: 'acknowledged' }, { ...nextWeek, value: 44 }, 'new'],
    ['holds even then, as a mute', { state: 'muted' }, { ...nextWeek, value: 44 }, 'muted'],
    ['does not hold for a later event', { state: 'muted' }, nextYear, 'new'],
    ['holds for one, as a mute with an end', { state: 'muted', until: '2026-01-15' }, nextYear, 'muted'],
    ['lapses after that end', { state: 'muted', until: '2026-01-14' }, seen, 'new'],
    [
      'does not hold for another disease',
      { state: 'muted', until: '2027-01-01' },
      { ...nextWeek, where: ['disease=Mumps'] },
      'new',
    ],
  ])('%s', (_, mark, item, state) => {
    expect(stateOf(item, [{ item: seen, mark }], '2026-01-15').state).toBe(state);
  });
});
