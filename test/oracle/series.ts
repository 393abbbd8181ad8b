import { Area, meanOfKnown } from './areas';
import { sortedGroups } from './arithmetic';
import { dayNumber, firstOfNextMonth, mondayOf, monthOf, plusDays, sundayOf } from './calendar';
import type { Scope } from './scope';

/** Gives the last day of the period that holds a date. */
export function periodEnds(scope: Scope, every: unknown): (date: string) => string {
  if (every === 'day') return (date) => date;
  if (every === 'month') return (date) => plusDays(firstOfNextMonth(monthOf(date)), -1);
  if (every === 'year') return (date) => `${date.slice(0, 4)}-12-31`;
  if (scope.meaning().period !== 'week') {
    return (date) => plusDays((scope.options.weeks === 'sunday' ? sundayOf : mondayOf)(date), 6);
  }
  const weekEnd = dayNumber(scope.lastDate() ?? '2000-01-01');
  return (date) => plusDays(date, (((weekEnd - dayNumber(date)) % 7) + 7) % 7);
}

/** One row an area, over those of the metric's own periods that end within the window. */
function overall(scope: Scope) {
  const { period = 'day', kind, measure = 'count' } = scope.meaning();
  const endOf = periodEnds(scope, period);
  const cumulates = scope.options.cumulate === 'true' && (kind === 'cumulative' || measure === 'count');
  return scope.areas(scope.options.by ?? 'location').flatMap(([name, members]) => {
    const area = new Area(scope, members);
    const kept = area.days().filter(({ date }) => scope.keeps(endOf(date)));
    if (kept.length === 0) return [];
    let last = scope.lastDate()!;
    while (!scope.keeps(endOf(last))) last = plusDays(last, -1);
    const value = area.periodValue(kept);
    const total = kept.map(({ totals }) => area.totalOf(totals)).findLast((one) => one !== null) ?? null;
    const reporting = new Set(kept.flatMap((day) => day.values.map(([{ id }]) => id))).size;
    return { area: name, date: endOf(last), value, total: cumulates ? value : total, days: kept.length, reporting };
  });
}

export function series(scope: Scope, every: unknown = scope.options.every ?? scope.meaning().period ?? 'day') {
  if (every === 'all') return overall(scope);
  const { by = 'location', smooth = 1 } = scope.options;
  const endOf = periodEnds(scope, every);
  const isOwnPeriod = every === (scope.meaning().period ?? 'day');
  const periodBefore = (end: string) => {
    let date = end;
    while (endOf(date) === end) date = plusDays(date, -1);
    return date;
  };
  const { kind, measure = 'count' } = scope.meaning();
  const cumulates = scope.options.cumulate === 'true' && (kind === 'cumulative' || measure === 'count');
  return scope.areas(by).flatMap(([name, members]) => {
    const area = new Area(scope, members);
    const periods = sortedGroups(area.days(), ({ date }) => endOf(date)).map(([date, all]) => {
      const kept = all.filter((day) => scope.keeps(isOwnPeriod ? date : day.date));
      // A period that has some of the window's days, with or without values, is cut to them.
      const { from = date, to = date } = scope.options;
      const isCut = !isOwnPeriod && date >= from && periodBefore(date) < to;
      const days = isCut ? kept : all;
      return { date, kept, value: days.length > 0 ? area.periodValue(days) : null };
    });
    const values = new Map(periods.map(({ date, value }) => [date, value]));
    return periods
      .filter(({ kept }) => kept.length > 0)
      .map(({ date, kept, value }, i, rows) => {
        const soFar = rows.slice(0, i + 1).flatMap((row) => row.value ?? []);
        const sum = soFar.length > 0 ? soFar.reduce((a, b) => a + b) : null;
        const window = [date];
        while (window.length < Number(smooth)) window.push(periodBefore(window.at(-1)!));
        return {
          area: name,
          date,
          value: value === null ? null : meanOfKnown(window.map((end) => values.get(end))),
          total: cumulates
            ? sum
            : (kept.map(({ totals }) => area.totalOf(totals)).findLast((total) => total !== null) ?? null),
          days: kept.length,
          reporting: new Set(kept.flatMap((day) => day.values.map(([{ id }]) => id))).size,
        };
      });
  });
}

export function daily(scope: Scope) {
  return series(scope, 'day').map(({ area, date, value, total }) => ({ area, date, value, total }));
}
