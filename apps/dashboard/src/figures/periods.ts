// The calendar of the rows that `series` gives, each of which is dated by its period's last day.
import {
  calendarPeriodAround,
  type Day,
  type Metric,
  type Period,
  periodOf,
  periodStart,
  weekStart,
} from '@epistream/model';
import type { Rows } from './ask';
import type { Line, TimeDrawing } from './drawing';
import { dayFrom, showDate, showMonth } from './format';

export type Every = Period;

export const STEPS: Record<Every, TimeDrawing['step']> = {
  day: 'day',
  week: 'week-ending',
  month: 'month',
  quarter: 'month',
  year: 'year',
};

/** The first day of the period that ends on the day. */
export function firstDayOf(lastDay: Day, every: Every): Day {
  return periodStart(lastDay, every);
}

/** The last day of the period after the one that ends on the day. */
export function nextEnd(lastDay: Day, every: Every): Day {
  const day = lastDay + 1;
  if (every !== 'day' && every !== 'week') return calendarPeriodAround(day, every).end - 1;
  return lastDay + (every === 'week' ? 7 : 1);
}

/** The last day before the period that holds the day. A weekly metric has its own weeks, and others' start on Monday. */
export function endBefore(day: Day, every: Every, metric: Metric & { readonly lastDate: string | null }): Day {
  if (every !== 'week') return firstDayOf(day, every) - 1;
  if (periodOf(metric) !== 'week' || !metric.lastDate) return weekStart(day, 'monday') - 1;
  const last = dayFrom(metric.lastDate);
  return last + 7 * Math.floor((day - 1 - last) / 7);
}

export function isPartial({ date, days }: Rows['series'], every: Every): boolean {
  const last = dayFrom(date);
  return days <= last - firstDayOf(last, every);
}

/** Such as `the week ending 7 Jan 2024` or `Jan 2024`. */
export function periodName(date: string, every: Every): string {
  if (every === 'year') return date.slice(0, 4);
  if (every === 'quarter') return `Q${Math.ceil(Number(date.slice(5, 7)) / 3)} ${date.slice(0, 4)}`;
  return every === 'month' ? showMonth(date) : `${every === 'week' ? 'the week ending ' : ''}${showDate(date)}`;
}

/** The last days of so many periods, of which the last ends on `last`. Oldest first. */
export function periodEnds(last: Day, every: Every, count: number): Day[] {
  const ends = [last];
  while (ends.length < count) ends.push(firstDayOf(ends.at(-1)!, every) - 1);
  return ends.reverse();
}

/** Where a period stands on a chart: a week at its last day, and any other at its first, where the axis names it. */
export function xOf(lastDay: Day, every: Every): Day {
  return every === 'week' ? lastDay : firstDayOf(lastDay, every);
}

/** One area's rows as the points of a line, which breaks where periods are missing. */
export function periodPoints<Row extends { readonly date: string }>(
  rows: readonly Row[],
  every: Every,
  valueOf: (row: Row) => number | null,
): Line['points'] {
  return rows.flatMap((row, i): Line['points'] => {
    const last = dayFrom(row.date);
    const due = i === 0 ? last : nextEnd(dayFrom(rows[i - 1]!.date), every);
    return [...(due < last ? [[xOf(due, every), null] as const] : []), [xOf(last, every), valueOf(row)]];
  });
}

/** One area's rows as a line, with its partial periods. `place` may put the days elsewhere. */
export function seriesLine(
  rows: readonly Rows['series'][],
  every: Every,
  column: 'value' | 'total' = 'value',
  place: (day: Day) => number = (day) => day,
): Pick<Line, 'points' | 'partial'> {
  const points = periodPoints(rows, every, (row) => row[column]).map(([x, y]) => [place(x), y] as const);
  const partial = column === 'total' ? [] : rows.filter((row) => isPartial(row, every));
  return { points, partial: partial.map(({ date }) => place(xOf(dayFrom(date), every))) };
}
