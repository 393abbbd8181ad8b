import { bestGroups, mean, type Point, ranked, slope, sortedGroups, sum } from './arithmetic';
import { dayNumber, monthNumber, monthOf } from './calendar';
import { addsOverDays } from './meaning';
import type { Scope } from './scope';

export const pointsOf = (days: readonly [string, number][]): Point[] => days.map(([date, y]) => [dayNumber(date), y]);

function slopesOf(scope: Scope, id: string, trend: unknown): { id: string; month: string; score: number | null }[] {
  const days = scope.kept(trend === 'cumulative' ? scope.totals(id) : scope.values(id));
  const months = sortedGroups(days, ([date]) => (trend === 'overall' ? 'all' : monthOf(date)));
  if (trend !== 'running') return months.map(([month, own]) => ({ id, month, score: slope(pointsOf(own)) }));
  const figureOf = addsOverDays(scope.meaning()) ? sum : mean;
  const sums = months.map(([month, own]): Point => [monthNumber(month), figureOf(own.map(([, value]) => value))]);
  return months.map(([month], i) => ({ id, month, score: slope(sums.slice(0, i + 1)) ?? 0 }));
}

/** A seeded algorithm has no one right clustering, so its rows come without `cluster` and `centroid`. */
export function clusters(scope: Scope) {
  const { top = 50, k = 4, trend = 'daily', feature = 'slope', algorithm = 'optimal' } = scope.options;
  let candidates = scope.locations().map(({ id }) => ({ id, slopes: slopesOf(scope, id, trend) }));
  if (trend === 'running') {
    const scored = candidates
      .filter(({ slopes }) => slopes.length > 0)
      .map((candidate) => ({ ...candidate, score: mean(candidate.slopes.map(({ score }) => score!)) }));
    candidates = ranked(scored, top);
  }
  const all = candidates.flatMap(({ slopes }) => slopes);
  return sortedGroups(all, ({ month }) => month).flatMap(([month, scored]) => {
    const rows = ranked(scored, top).map(({ rank, id, score }) => ({ month, rank, location: id, slope: score! }));
    if (rows.length === 0 || feature !== 'slope' || algorithm !== 'optimal') return rows;
    const slopes = rows.map((row) => row.slope);
    const groups = bestGroups(slopes, Number(k));
    return rows.map((row) => {
      const cluster = groups.findIndex((group) => group.includes(row.slope));
      return { ...row, cluster, centroid: mean(groups[cluster]) };
    });
  });
}
