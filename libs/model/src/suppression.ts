// Hides small counts in one published table, and enough others that subtraction within it cannot bring them back.
// This is primary and complementary cell suppression (Cox 1980, JASA 75:377), with the complements chosen greedily.
import { getOrCreate, range, sumOf } from './collections';

/** Says that some cells of a table add up to the same as some others, as parts do to their total. Both list indices. */
export interface Equality {
  readonly left: readonly number[];
  readonly right: readonly number[];
}

export function isSmallCount(count: number, least: number): boolean {
  return count > 0 && count < least;
}

const cellsOf = ({ left, right }: Equality): number[] => [...left, ...right];

/** A hidden cell that the equalities settle, given all that are shown. It is found by Gauss-Jordan elimination. */
function recoverable(equalities: readonly Equality[], hidden: ReadonlySet<number>): number | undefined {
  const solved = new Map<number, Map<number, number>>();
  const subtract = (row: Map<number, number>, other: ReadonlyMap<number, number>, times: number): void => {
    for (const [cell, weight] of other) {
      const left = (row.get(cell) ?? 0) - times * weight;
      if (Math.abs(left) < 1e-9) row.delete(cell);
      else row.set(cell, left);
    }
  };
  for (const { left, right } of equalities) {
    const signed = [...left.map((cell) => [cell, 1] as const), ...right.map((cell) => [cell, -1] as const)];
    const row = new Map<number, number>(signed.filter(([cell]) => hidden.has(cell)));
    for (const cell of [...row.keys()]) if (solved.has(cell)) subtract(row, solved.get(cell)!, row.get(cell) ?? 0);
    if (row.size === 0) continue;
    const [[pivot, weight]] = row as unknown as [[number, number]];
    for (const [cell, own] of row) row.set(cell, own / weight);
    for (const other of solved.values()) if (other.has(pivot)) subtract(other, row, other.get(pivot)!);
    solved.set(pivot, row);
  }
  return [...solved].find(([, row]) => row.size === 1)?.[0];
}

/** Hidden cells on one side that are known to add up to their number must each be 1. */
function knownToBeOne(
  counts: ArrayLike<number>,
  equalities: readonly Equality[],
  hidden: ReadonlySet<number>,
): Equality | undefined {
  return equalities.find(({ left, right }) => {
    const [one, other] = [left, right].map((side) => side.filter((cell) => hidden.has(cell))) as [number[], number[]];
    const cells = one.length === 0 ? other : other.length === 0 ? one : [];
    return (
      cells.length > 0 &&
      sumOf(cells, (cell) => counts[cell]!) === cells.length &&
      cellsOf({ left, right }).some((cell) => !hidden.has(cell) && counts[cell]! > 0)
    );
  });
}

/** The equalities in groups that have no cell in common. */
function connected(equalities: readonly Equality[]): Equality[][] {
  const byCell = new Map<number, Equality[]>();
  for (const equality of equalities)
    for (const cell of cellsOf(equality)) getOrCreate(byCell, cell, () => []).push(equality);
  const seen = new Set<Equality>();
  return equalities.flatMap((first) => {
    if (seen.has(first)) return [];
    const group = new Set([first]);
    for (const equality of group) {
      seen.add(equality);
      for (const cell of cellsOf(equality)) for (const other of byCell.get(cell)!) group.add(other);
    }
    return [[...group]];
  });
}

/**
 * The indices of the cells to blank: the counts from 1 to `least` − 1, those in `alsoHidden`, and the smallest others
 * that keep the equalities from giving any of them away. A 0 is never blanked, and NaN stands for a cell with no count
 * that can be blanked, such as a total that the reader knows anyway.
 */
export function cellsToSuppress(
  counts: ArrayLike<number>,
  equalities: readonly Equality[],
  least: number,
  alsoHidden: Iterable<number> = [],
): Set<number> {
  const hidden = new Set([
    ...range(0, counts.length).filter((cell) => isSmallCount(counts[cell]!, least)),
    ...alsoHidden,
  ]);
  if (hidden.size === 0) return hidden;
  const smallestShown = (among: readonly Equality[]): number | undefined => {
    const shown = among.flatMap(cellsOf).filter((cell) => !hidden.has(cell) && counts[cell]! > 0);
    return shown.length > 0 ? shown.reduce((a, b) => (counts[b]! < counts[a]! ? b : a)) : undefined;
  };
  const hiddenIn = (equality: Equality): number => cellsOf(equality).filter((cell) => hidden.has(cell)).length;
  const complementIn = (group: readonly Equality[]): number | undefined => {
    for (const equality of group) {
      const beside = hiddenIn(equality) === 1 ? smallestShown([equality]) : undefined;
      if (beside !== undefined) return beside;
    }
    const ones = knownToBeOne(counts, group, hidden);
    if (ones) return smallestShown([ones]);
    const exposed = recoverable(group, hidden);
    if (exposed === undefined) return undefined;
    return (
      smallestShown(group.filter((one) => cellsOf(one).includes(exposed))) ?? smallestShown(group.filter(hiddenIn))
    );
  };
  for (const group of connected(equalities)) {
    for (let cell = complementIn(group); cell !== undefined; cell = complementIn(group)) hidden.add(cell);
  }
  return hidden;
}

/** For one list of parts that is printed beside its total: which parts to blank, and whether the total too. */
export function partsToSuppress(
  parts: readonly number[],
  total: number,
  least: number,
): { parts: boolean[]; total: boolean } {
  const hidden = cellsToSuppress([...parts, total], [{ left: range(0, parts.length), right: [parts.length] }], least);
  return { parts: parts.map((_, i) => hidden.has(i)), total: hidden.has(parts.length) };
}
