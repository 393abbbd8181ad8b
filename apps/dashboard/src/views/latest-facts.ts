import type { Metric } from '@epistream/model';
import type { Rows } from '../figures/ask';
import { dayFrom, showChange, showDate, showNumber } from '../figures/format';
import type { Fact } from '../figures/page';
import { isRate, nounOf, valuesOf } from '../figures/wording';

const LEAST_WEEKLY_REPORTS = 4;

/** A total that only ever moves on one day of the week puts the whole week's rise on that day. */
function isReportedWeekly({ kind }: Metric, rows: readonly Rows['daily'][]): boolean {
  const days = rows.filter(({ value }) => value).map(({ date }) => dayFrom(date));
  return (
    kind === 'cumulative' && days.length >= LEAST_WEEKLY_REPORTS && days.every((day) => (day - days[0]!) % 7 === 0)
  );
}

/** The latest date, total and week, from unsmoothed rows of one area. */
export function latestFacts(metric: Metric, rows: readonly Rows['daily'][]): Fact[] {
  const last = rows.at(-1);
  if (!last) return [];
  const meanOfWeek = (weeksBack: number): number => {
    const week = rows.filter(({ date }) => Math.floor((dayFrom(last.date) - dayFrom(date)) / 7) === weeksBack);
    return week.reduce((sum, { value }) => sum + (value ?? 0), 0) / week.length;
  };
  const change = showChange(meanOfWeek(1), meanOfWeek(0));
  const peak = rows.reduce((best, row) => ((row.value ?? 0) > (best.value ?? 0) ? row : best));
  const total = last.total ?? rows.reduce((sum, { value }) => sum + (value ?? 0), 0);
  const totalFact = {
    label: last.total === null ? 'Sum of all days' : `Total ${nounOf(metric)}`,
    value: showNumber(total),
    detail: last.total === null ? valuesOf(metric) : 'as last reported',
  };
  const weekly = isReportedWeekly(metric, rows);
  return [
    { label: 'Latest date', value: showDate(last.date), detail: `from ${showDate(rows[0]!.date)}` },
    ...(isRate(metric) ? [] : [totalFact]),
    {
      label: 'Daily mean, last 7 days',
      value: showNumber(meanOfWeek(0)),
      detail: change ? `${change} on the week before` : valuesOf(metric),
    },
    {
      label: `Most reported in a ${weekly ? 'week' : 'day'}`,
      value: showNumber(peak.value ?? 0),
      detail: `${weekly ? 'to ' : ''}${showDate(peak.date)}`,
    },
  ];
}
