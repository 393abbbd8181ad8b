import { cellsToSuppress, range, seededRandom } from '@epistream/model';
import { describe, expect, it } from 'vitest';
import { tableOf, valuesOf } from './support';

const suppress = 5;

describe('suppress', () => {
  const weeks = tableOf([['A', 'cases', {}, [10, 0, 3, 20, 30]]], {
    facts: { A: { attributes: { population: 100 } } },
  });
  const dimensions = [{ name: 'age', kind: 'parts', totals: ['all'] }];
  const byAge = (figures) =>
    tableOf(
      Object.entries(figures).map(([age, figure]) => ['A', 'cases', { age }, [figure]]),
      { dimensions },
    );

  it('blanks small counts, and no 0', async () => {
    expect(await valuesOf(weeks, { suppress })).toMatchObject({
      values: [10, 0, null, 20, 30],
      codes: ['small-counts-suppressed'],
    });
  });

  it('blanks the rate and the limits of a small count', async () => {
    const { data } = await valuesOf(weeks, { suppress, per: 'population', scale: 1000, ci: true });
    expect(data[2]).toMatchObject({ value: null, lower: null, upper: null });
    expect(data[3]).toMatchObject({ value: 200, lower: expect.any(Number) });
  });

  it('blanks every mean and every total that a small count is in', async () => {
    expect((await valuesOf(weeks, { suppress, smooth: 2 })).values).toEqual([10, 5, null, null, 25]);
    expect((await valuesOf(weeks, { suppress, smooth: 2, from: '2024-01-28' })).values).toEqual([null, 25]);
    expect((await valuesOf(weeks, { suppress, cumulate: true })).data.map(({ total }) => total)).toEqual([
      10,
      10,
      null,
      null,
      null,
    ]);
  });

  it('blanks the later totals of a cumulative metric', async () => {
    const file = tableOf([['A', 'cases', {}, [10, 20, 22, 40]]], { metrics: [{ name: 'cases', cumulative: true }] });
    expect((await valuesOf(file, { suppress })).data.map(({ value, total }) => [value, total])).toEqual([
      [0, 10],
      [10, 20],
      [null, null],
      [18, null],
    ]);
  });

  it.each([
    [{ a: 3, b: 20, c: 10 }, {}, [null, 20, 10]],
    [{ a: 3, all: 33, b: 20, c: 10 }, {}, [null, 33, 20, null]],
    [{ a: 1, all: 32, b: 1, c: 10, d: 20 }, {}, [null, 32, null, null, 20]],
    [{ a: 2, b: 30, c: 8 }, { per: 'total' }, [null, 0.75, null]],
  ])('hides a second part of %j only where the whole is known, with %j', async (figures, options, expected) => {
    expect((await valuesOf(byAge(figures), { suppress, split: 'age', ...options })).values).toEqual(expected);
  });

  it("hides a second place beside their nation's own row, and gives no figure in a note", async () => {
    const rows = Object.entries({ A: 2, B: 9, C: 40, World: 60 }).map(([id, figure]) => [id, 'cases', {}, [figure]]);
    const file = tableOf(rows, { facts: { World: { aggregate: true } } });
    expect(await valuesOf(file, { suppress, location: ['A', 'B', 'C', 'World'] })).toMatchObject({
      values: [null, null, 40, 60],
      codes: ['small-counts-suppressed'],
    });
  });

  it('refuses a rate whose counts are not known', async () => {
    const file = tableOf([['A', 'm', {}, [1]]], { metrics: [{ name: 'm', measure: 'rate' }] });
    await expect(valuesOf(file, { suppress })).rejects.toThrow('needs the counts behind the figures');
  });
});

it('in a table with both margins, every hidden cell lies on a cycle of hidden cells, so it could be otherwise', () => {
  const random = seededRandom(1);
  const size = 5;
  const at = (row, column) => size * row + column;
  const last = size - 1;
  const equalities = range(0, size).flatMap((i) => [
    { left: range(0, last).map((j) => at(i, j)), right: [at(i, last)] },
    { left: range(0, last).map((j) => at(j, i)), right: [at(last, i)] },
  ]);
  let hiddenInAll = 0;
  for (let draw = 0; draw < 300; draw++) {
    const counts = range(0, size * size).map(() => Math.floor(random() ** 2 * 40));
    for (const { left, right } of [...equalities, ...equalities])
      counts[right[0]] = left.reduce((sum, cell) => sum + counts[cell], 0);
    const hidden = [...cellsToSuppress(counts, equalities, suppress)];
    hiddenInAll += hidden.length;
    const endsOf = (cell) => [`row ${Math.floor(cell / size)}`, `column ${cell % size}`];
    for (const cell of hidden) {
      const [start, goal] = endsOf(cell);
      const reached = new Set([start]);
      for (const node of reached) {
        for (const ends of hidden.filter((other) => other !== cell).map(endsOf))
          if (ends.includes(node)) ends.forEach((end) => reached.add(end));
      }
      expect(reached.has(goal), JSON.stringify({ counts, cell })).toBe(true);
    }
    expect(counts.filter((count, cell) => count > 0 && count < suppress && !hidden.includes(cell))).toEqual([]);
  }
  expect(hiddenInAll).toBeLessThan((300 * size * size) / 2);
});
