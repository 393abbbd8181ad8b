import { Area, meanOfKnown } from './areas';
import { sortedGroups } from './arithmetic';
import {
  datesFrom,
  dayNumber,
  firstMonthOfQuarter,
  firstOfNextMonth,
  mondayOf,
  monthOf,
  plusDays,
  sundayOf,
} from './calendar';
import { daysCovered } from './meaning';
import type { Scope } from './scope';

/** Gives the last day of the period that holds a date. */
export function periodEnds(scope: Scope, every: unknown): (date: string) => string {
  if (every === 'day') return (date) => date;
  if (every === 'month') return (date) => plusDays(firstOfNextMonth(monthOf(date)), -1);
  if (every === 'quarter')
    return (date) => plusDays(`${monthOf(plusDays(`${firstMonthOfQuarter(date)}-01`, 95))}-01`, -1);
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
  const isRatio = scope.ratioScale() !== undefined;
  const endOf = periodEnds(scope, period);
  const cumulates = scope.options.cumulate === 'true' && (kind === 'cumulative' || measure === 'count' || isRatio);
  return scope.areas(scope.options.by ?? 'location').flatMap(([name, members]) => {
    const area = new Area(scope, members);
    const kept = area.days().filter(({ date }) => scope.keeps(endOf(date)));
    if (kept.length === 0) return [];
    let last = scope.lastDate()!;
    while (!scope.keeps(endOf(last))) last = plusDays(last, -1);
    let first = scope.firstDate()!;
    while (!scope.keeps(endOf(first))) first = plusDays(first, 1);
    const value = area.periodValue(kept, datesFrom(daysCovered(scope.meaning(), endOf(first))[0], endOf(last)));
    const total = kept.map((day) => area.totalOf(day)).findLast((one) => one !== null) ?? null;
    const reporting = new Set(kept.flatMap((day) => day.values.map(([{ id }]) => id))).size;
    return {
      area: name,
      date: endOf(last),
      value,
      total: cumulates ? (isRatio ? area.pooled(kept) : value) : total,
      days: kept.length,
      reporting,
    };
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
  const isRatio = scope.ratioScale() !== undefined;
  const cumulates = scope.options.cumulate === 'true' && (kind === 'cumulative' || measure === 'count' || isRatio);
  return scope.areas(by).flatMap(([name, members]) => {
    const area = new Area(scope, members);
    const periods = sortedGroups(area.days(), ({ date }) => endOf(date)).map(([date, all]) => {
      const kept = all.filter((day) => scope.keeps(isOwnPeriod ? date : day.date));
      // A period that has some of the window's days, with or without values, is cut to them.
      const { from = date, to = date } = scope.options;
      const isCut = !isOwnPeriod && date >= from && periodBefore(date) < to;
      const days = isCut ? kept : all;
      const dates = datesFrom(plusDays(periodBefore(date), 1), date).filter((day) => !isCut || scope.keeps(day));
      return { date, kept, days, value: days.length > 0 ? area.periodValue(days, dates) : null };
    });
    const values = new Map(periods.map(({ date, value }) => [date, value]));
    return periods
      .filter(({ kept }) => kept.length > 0)
      .map(({ date, kept, value }, i, rows) => {
        const soFar = rows.slice(0, i + 1).flatMap((row) => row.value ?? []);
        const added = soFar.length > 0 ? soFar.reduce((a, b) => a + b) : null;
        const sum = isRatio ? area.pooled(rows.slice(0, i + 1).flatMap((row) => row.kept)) : added;
        const window = [date];
        while (window.length < Number(smooth)) window.push(periodBefore(window.at(-1)!));
        const meanOfWindow = value === null ? null : meanOfKnown(window.map((end) => values.get(end)));
        const daysOfWindow = periods.flatMap((period) => (window.includes(period.date) ? period.days : []));
        return {
          area: name,
          date,
          value: isRatio && window.length > 1 ? area.pooled(daysOfWindow) : meanOfWindow,
          total: cumulates ? sum : (kept.map((day) => area.totalOf(day)).findLast((total) => total !== null) ?? null),
          days: kept.length,
          reporting: new Set(kept.flatMap((day) => day.values.map(([{ id }]) => id))).size,
        };
      });
  });
}

export function daily(scope: Scope) {
  return series(scope, 'day').map(({ area, date, value, total }) => ({ area, date, value, total }));
}
