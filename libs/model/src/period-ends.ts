import { type Day, formatDay } from './day';
import { type Metric, periodOf, periodStart, weekdayOf, type WeekEnd } from './metric';
import type { Run } from './run';

function* reportDays(runs: Iterable<Run>): Generator<Day> {
  for (const { start, values } of runs) {
    for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) yield start + i;
  }
}

/** The weekday on which all the reports fall. Undefined when there is no report. */
export function weekEndOf(runs: Iterable<Run>): WeekEnd | undefined {
  let found: WeekEnd | undefined;
  for (const day of reportDays(runs)) if ((found ??= weekdayOf(day)) !== weekdayOf(day)) return 'varies';
  return found;
}

/**
 * Why the metric cannot hold these reports, or undefined when it can. A longer period's figure on any day but the
 * period's last would overlap its neighbours, and count some days twice. A running total may come on any day.
 */
export function offPeriodFault(metric: Metric, runs: Iterable<Run>): string | undefined {
  const { name, kind, weekEnds = 'varies' } = metric;
  const period = periodOf(metric);
  if (kind === 'cumulative' || period === 'day' || (period === 'week' && weekEnds === 'varies')) return undefined;
  for (const day of reportDays(runs)) {
    if (period === 'week' ? weekdayOf(day) === weekEnds : periodStart(day + 1, period) > day) continue;
    const last =
      period === 'week' ? `its last day, a ${weekEnds[0]!.toUpperCase()}${weekEnds.slice(1)}` : 'its last day';
    return `a ${period} of ${JSON.stringify(name)} is dated by ${last}, and ${formatDay(day)} is not one`;
  }
  return undefined;
}
