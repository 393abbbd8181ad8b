export type Point = readonly [x: number, y: number];

export const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);
export const mean = (numbers: readonly number[]) => sum(numbers) / numbers.length;
export const least = (numbers: readonly number[]) => numbers.reduce((a, b) => Math.min(a, b), Infinity);
export const most = (numbers: readonly number[]) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);

export function squaredDeviations(numbers: readonly number[]): number {
  const centre = mean(numbers);
  return sum(numbers.map((number) => (number - centre) ** 2));
}

export function standardDeviation(numbers: readonly number[]): number | null {
  return numbers.length < 2 ? null : Math.sqrt(squaredDeviations(numbers) / (numbers.length - 1));
}

/** Deviations are scaled by n, so whole counts stay whole up to the one division, and equal fractions tie. */
function fit(points: readonly Point[]) {
  const n = points.length;
  const sumX = sum(points.map(([x]) => x));
  const rise = sum(points.map(([x, y]) => (n * x - sumX) * y));
  const run = sum(points.map(([x]) => (n * x - sumX) ** 2)) / n;
  return { n, sumX, rise, run };
}

export function slope(points: readonly Point[]): number | null {
  const { n, rise, run } = fit(points);
  if (n < 2) return null;
  return points.every(([, y]) => y === points[0][1]) ? 0 : rise / run;
}

export function heightAt(points: readonly Point[], x: number): number {
  const { n, sumX, rise, run } = fit(points);
  return (sum(points.map(([, y]) => y)) * run + rise * (n * x - sumX)) / (n * run);
}

/** The groups, lowest first, that cut the numbers with the least inertia. Equal numbers stay together. */
export function bestGroups(numbers: readonly number[], k: number): number[][] {
  const distinct = [...new Set(numbers)].sort((a, b) => a - b);
  const group = (from: number, to: number) => numbers.filter((x) => x >= distinct[from] && x <= distinct[to]);
  const costs = distinct.map((_, to) => distinct.slice(0, to + 1).map((_, from) => squaredDeviations(group(from, to))));
  // best[to] cuts the distinct numbers up to `to` into as many groups as there have been rounds.
  let best = distinct.map((_, to) => ({ cost: costs[to][0], starts: [0] }));
  for (let groups = 2; groups <= Math.min(k, distinct.length); groups++) {
    const fewer = best;
    best = distinct.map((_, to) => {
      let found = { cost: Infinity, starts: [] as number[] };
      for (let from = 1; from <= to; from++) {
        const cost = fewer[from - 1].cost + costs[to][from];
        if (cost < found.cost) found = { cost, starts: [...fewer[from - 1].starts, from] };
      }
      return found;
    });
  }
  const { starts } = best.at(-1)!;
  return starts.map((from, i) => group(from, (starts[i + 1] ?? distinct.length) - 1));
}

/** UTF-8 bytes sort as code points do. */
export const byCodePoint = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));

export function grouped<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Groups in the order of their keys, which are all text or all numbers. */
export function sortedGroups<Item, Key extends string | number>(items: Iterable<Item>, keyOf: (item: Item) => Key) {
  return [...grouped(items, keyOf)].sort(([a], [b]) =>
    typeof a === 'number' ? a - Number(b) : byCodePoint(a, String(b)),
  );
}

/** Highest score first, then lowest id. An item with no score is left out. */
export function ranked<Item extends { id: string; score: number | null }>(items: Item[], top: unknown) {
  return items
    .filter(({ score }) => score !== null)
    .sort((a, b) => b.score! - a.score! || byCodePoint(a.id, b.id))
    .slice(0, top === 'all' ? undefined : Number(top))
    .map((item, i) => ({ ...item, rank: i + 1 }));
}
