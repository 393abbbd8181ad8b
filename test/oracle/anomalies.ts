import { Area } from './areas';
import { sortedGroups, sum } from './arithmetic';
import { datesFrom, dayNumber } from './calendar';
import { daysCovered } from './meaning';
import type { Scope } from './scope';
import { periodEnds } from './series';

export function anomalies(scope: Scope) {
  const metric = scope.meaning();
  const { period = 'day' } = metric;
  const [window, neighbours, stall, prior] = period === 'day' ? [14, 7, 15, 28] : [4, 4, 3, 4];
  const endOf = periodEnds(scope, period);
  const lastDate = scope.lastDate()!;

  return scope.locations().flatMap((place) => {
    const location = place.id;
    const area = new Area(scope, [place]);
    const periods = new Map(sortedGroups(area.days(), ({ date }) => endOf(date)));
    if (periods.size === 0) return [];
    const dates = [...new Set(datesFrom([...periods.keys()][0], endOf(lastDate)).map(endOf))];
    const values = dates.map((date) => (periods.has(date) ? area.periodValue(periods.get(date)!) : null));
    const around = (i: number, from: number, to: number) =>
      values.slice(Math.max(0, i + from), i + to + 1).filter((value) => value !== null);

    const rows: { location: string; date: string; kind: string; value: number }[] = [];
    for (const [i, date] of dates.entries()) {
      if (!scope.keeps(date)) continue;
      const value = values[i] ?? 0;
      const total = area.totalOf(periods.get(date)?.at(-1) ?? { date, values: [], totals: [] }) ?? 0;
      const negative = [value, total].find((figure) => figure < 0);
      if (negative) rows.push({ location, date, kind: 'negative', value: negative });

      const others = value >= 100 ? [...around(i, -window, -1), ...around(i, 1, window)] : [];
      if (others.length >= neighbours && others.every((other) => value >= 5 * other)) {
        rows.push({ location, date, kind: 'spike', value });
      }

      if (value === 0 && values[i - 1] && sum(around(i, -prior, -1)) >= 280) {
        const resumes = values.findIndex((other, j) => j > i && other);
        const silent = dates.slice(i, resumes < 0 ? undefined : resumes);
        const days = dayNumber(silent.at(-1)!) - dayNumber(daysCovered(metric, date)[0]) + 1;
        if (silent.length >= stall) rows.push({ location, date, kind: 'stalled', value: days });
      }
    }
    return rows;
  });
}
