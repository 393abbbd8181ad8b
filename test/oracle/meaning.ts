// What reports mean, written out day by day, and which strata make up a metric.
import type { Metric } from '@epistream/model';
import { byCodePoint, sum } from './arithmetic';
import { datesFrom, firstMonthOfQuarter, monthOf, plusDays } from './calendar';

/** In date order. */
export type Dated = Map<string, number>;

export const isRate = ({ measure }: Metric) => measure === 'rate' || measure === 'ratio';
export const addsOverDays = ({ kind, measure = 'count' }: Metric) => kind === 'cumulative' || measure === 'count';

/** The days of the metric's period that ends on the date. */
export function daysCovered({ period = 'day' }: Metric, date: string): string[] {
  const months = { month: monthOf(date), quarter: firstMonthOfQuarter(date), year: `${date.slice(0, 4)}-01` };
  return datesFrom(period === 'day' ? date : period === 'week' ? plusDays(date, -6) : `${months[period]}-01`, date);
}

/** Whether a running total starts again on any day after the first date, up to the second. */
export const restartsBetween = ({ restarts }: Metric, after: string, upTo: string) =>
  restarts !== undefined && datesFrom(plusDays(after, 1), upTo).some((date) => date.endsWith(restarts));

/** A running total as it stands on the date. Undefined before its first report, and after a restart until the next. */
export function totalOn(metric: Metric, reports: Dated, date: string): number | undefined {
  const [reported, total] = [...reports].findLast(([other]) => other <= date) ?? [];
  return reported === undefined || restartsBetween(metric, reported, date) ? undefined : total;
}

export function dailyValues(metric: Metric, reports: Dated, countsFirstTotal: boolean): Dated {
  const entries = [...reports].flatMap(([date, figure], i, all): [string, number][] => {
    const before = all[i - 1]?.[0] ?? plusDays(daysCovered(metric, date)[0], -1);
    const hasRestarted = restartsBetween(metric, before, date);
    if (hasRestarted && metric.period === 'day') {
      return datesFrom(plusDays(before, 1), date).map((day) => [day, day === date ? figure : 0]);
    }
    if (metric.kind === 'daily' || hasRestarted || (i === 0 && countsFirstTotal)) {
      const days = daysCovered(metric, date);
      return days.map((day) => [day, addsOverDays(metric) ? figure / days.length : figure]);
    }
    if (i === 0) return [[date, 0]];
    const days = datesFrom(plusDays(all[i - 1][0], 1), date);
    const rise = figure - all[i - 1][1];
    if ((metric.period ?? 'day') === 'day') return days.map((day) => [day, day === date ? rise : 0]);
    return days.map((day) => [day, rise / days.length]);
  });
  return new Map(entries);
}

/** The reports of several strata as one series. */
export function addedUp(metric: Metric, strata: readonly Dated[]): Dated {
  const dates = [...new Set(strata.flatMap((reports) => [...reports.keys()]))].sort();
  const figureOn = (reports: Dated, date: string) =>
    metric.kind === 'daily' ? reports.get(date) : totalOn(metric, reports, date);
  return new Map(dates.map((date) => [date, sum(strata.map((reports) => figureOn(reports, date) ?? 0))]));
}

export function meetsWhere({ stratum }: Metric, where: readonly string[]): boolean {
  const columns = where.map((text) => text.split('=')[0]);
  return columns.every((column) => where.includes(`${column}=${stratum?.labels[column]}`));
}

/** Knows the tests' own strata: a total is `all`, and the columns `age` and `sex` have groups that do not overlap. */
export function strataToUse(strata: readonly Metric[]): Metric[] {
  const columns = Object.keys(strata[0].stratum?.labels ?? {}).sort(byCodePoint);
  const isTrait = (column: string) => column === 'age' || column === 'sex';
  let left = [...strata];
  for (const column of [...columns.filter((other) => !isTrait(other)), ...columns.filter(isTrait)]) {
    const labelsOf = (metrics: Metric[]) => metrics.map(({ stratum }) => stratum!.labels[column]).sort(byCodePoint);
    const counts = left.filter(({ measure = 'count' }) => measure === 'count');
    if (isTrait(column) && counts.length === left.length && !labelsOf(left).includes('all')) continue;
    const label = labelsOf(left).includes('all') ? 'all' : labelsOf(counts.length > 0 ? counts : left)[0];
    left = left.filter(({ stratum }) => stratum!.labels[column] === label);
  }
  return left;
}
