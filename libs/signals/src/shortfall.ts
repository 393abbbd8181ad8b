// Late reports make the end of a series sag. Without earlier vintages, that sag is the only sign of them.
import type { PeriodSeries } from './periods';

/** Of daily counts, these last ones are held against the same weekdays of earlier weeks. */
const LAST_DAYS = 3;
/** The end has under this share of what was due, and misses it by this many standard deviations of a count. */
const SHORTFALL = { share: 0.7, deviations: 2.5 };

/** Whether the last counts fall well short of what the course of the two weeks before them promised. */
export function endsShort({ values, step }: PeriodSeries): boolean {
  const week = 7 / step;
  const end = values.findLastIndex((value) => !Number.isNaN(value)) + 1;
  const length = step === 1 ? LAST_DAYS : 1;
  if (end < length + 2 * week) return false;
  const sumBefore = (index: number, periods: number): number =>
    values.subarray(index - periods, index).reduce((sum, value) => sum + (value > 0 ? value : 0), 0);
  const growth = (sumBefore(end - length, week) + 1) / (sumBefore(end - length - week, week) + 1);
  const due = sumBefore(end - week, length) * Math.min(growth, step === 1 ? 1.5 : 1);
  const count = sumBefore(end, length);
  return count < SHORTFALL.share * due && due - count > SHORTFALL.deviations * Math.sqrt(due + count);
}
