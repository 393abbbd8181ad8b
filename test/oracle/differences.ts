import type { Row } from './answers';
import { grouped, mean, sortedGroups, squaredDeviations, sum } from './arithmetic';

const RELATIVE = 1e-9;
/** For figures that cancel to 0, where a relative bound means nothing. */
const ABSOLUTE = 1e-10;
const MAX_SHOWN = 10;

function agree(a: unknown, b: unknown): boolean {
  if (typeof a !== 'number' || typeof b !== 'number') return a === b;
  return Math.abs(a - b) <= Math.max(ABSOLUTE, RELATIVE * Math.min(Math.abs(a), Math.abs(b)));
}

const slopesOf = (rows: readonly Row[]) => rows.map(({ slope }) => Number(slope));
const clustersOf = (rows: readonly Row[]) => sortedGroups(rows, ({ cluster }) => Number(cluster));
const inertiaOf = (rows: readonly Row[]) => sum(clustersOf(rows).map(([, own]) => squaredDeviations(slopesOf(own))));

/** Of the slopes in rows of `clusters`. */
export function inertiaByMonth(rows: readonly Row[]): Record<string, number> {
  return Object.fromEntries([...grouped(rows, ({ month }) => month)].map(([month, own]) => [month, inertiaOf(own)]));
}

/** Slopes such as 0, 1 and 2 have two best cuts. Where `actual` took the other, it is taken for the expected one. */
function withEquallyGoodClusters(actual: readonly Row[], expected: readonly Row[]): Row[] {
  const given = grouped(actual, ({ month }) => month);
  return [...grouped(expected, ({ month }) => month)].flatMap(([month, rows]) => {
    const theirs = given.get(month) ?? [];
    if (theirs.length !== rows.length) return rows;
    const recut = rows.map((row, i) => ({ ...row, cluster: theirs[i].cluster }));
    const centroids = clustersOf(recut).map(([, own]) => mean(slopesOf(own)));
    const rising = centroids.every((centroid, i) => i === 0 || centroid > centroids[i - 1]);
    const asGood = inertiaOf(recut) <= inertiaOf(rows) * (1 + RELATIVE);
    if (!rising || !asGood || centroids.length !== clustersOf(rows).length) return rows;
    return recut.map((row) => ({ ...row, centroid: centroids[Number(row.cluster)] }));
  });
}

/** The first few ways in which two tables differ; empty when they agree. Order counts, of rows and of columns. */
export function differences(actual: readonly Row[], expected: readonly Row[]): string[] {
  const wanted = expected[0] && 'centroid' in expected[0] ? withEquallyGoodClusters(actual, expected) : expected;
  const found = actual.length === wanted.length ? [] : [`${actual.length} rows, expected ${wanted.length}`];
  for (let i = 0; i < Math.max(actual.length, wanted.length) && found.length < MAX_SHOWN; i++) {
    // The ledger has no clock, so it cannot say on which day a revision arrived.
    const { published, ...got } = actual[i] ?? {};
    const want = wanted[i] ?? {};
    const columns = Object.keys(want);
    if (Object.keys(got).join() === columns.join() && columns.every((name) => agree(got[name], want[name]))) continue;
    found.push(`row ${i + 1}: ${JSON.stringify(actual[i])}, expected ${JSON.stringify(wanted[i])}`);
  }
  return found;
}
