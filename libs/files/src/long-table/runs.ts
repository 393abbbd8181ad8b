// Turns a series' figures into a run of days.
import {
  addsOverTime,
  blankRun,
  calendarPeriodAround,
  type Day,
  EMPTY_RUN,
  type Metric,
  type Period,
  range,
  type Run,
  trimRun,
} from '@epistream/model';
import type { Reported } from './grid';

/** The last day of every period from the first of `known`, which are in order, to the last. */
export function periodEnds(known: readonly Day[], period: Period): Day[] {
  const after = (day: Day): Day =>
    period === 'day' ? day + 1 : period === 'week' ? day + 7 : calendarPeriodAround(day + 1, period).end - 1;
  // A publisher may move its weeks to another weekday, so the steps start afresh from each date that it gave.
  return known.flatMap((day, i) => {
    const ends = [day];
    for (let end = after(day); after(end) <= (known[i + 1] ?? -Infinity); end = after(end)) ends.push(end);
    return ends;
  });
}

/** Each figure on its period's last day. `zeroDays` are in order, and get 0 where no row is about them. */
export function runOf({ stamps, values }: Reported, zeroDays: readonly Day[] = []): Run {
  const start = Math.min(stamps[0]?.last ?? Infinity, zeroDays[0] ?? Infinity);
  const last = Math.max(stamps.at(-1)?.last ?? -Infinity, zeroDays.at(-1) ?? -Infinity);
  if (start > last) return EMPTY_RUN;
  const run = blankRun(start, last + 1);
  for (const day of zeroDays) run.values[day - start] = 0;
  for (let i = 0; i < stamps.length; i++)
    run.values[stamps[i]!.last - start] = Number.isFinite(values[i]) ? values[i]! : NaN;
  return trimRun(run);
}

/**
 * Figures that each cover their own stretch of days. A count is shared evenly among them, a level or a rate holds on
 * each, and a running total stands on the last. Where stretches overlap, the shorter stand, and what is left of a
 * longer one's count goes to its other days. `onOverlap` is told the first day of that longer one.
 */
export function spreadRun(reported: Reported, metric: Metric, onOverlap?: (day: Day) => void): Run {
  const { stamps, values } = reported;
  if (metric.kind === 'cumulative' || stamps.length === 0) return runOf(reported);
  const start = stamps.reduce((day, { first }) => Math.min(day, first), Infinity);
  const run = blankRun(start, stamps.at(-1)!.last + 1);
  const lengthAt = (i: number): number => stamps[i]!.last - stamps[i]!.first + 1;
  for (const i of range(0, stamps.length).sort((a, b) => lengthAt(a) - lengthAt(b))) {
    if (!Number.isFinite(values[i])) continue;
    const days = run.values.subarray(stamps[i]!.first - start, stamps[i]!.last + 1 - start);
    let [open, taken] = [0, 0];
    for (const value of days) {
      if (Number.isNaN(value)) open++;
      else taken += value;
    }
    const overlaps = open < days.length;
    if (overlaps) onOverlap?.(stamps[i]!.first);
    const left = overlaps ? Math.max(0, values[i]! - taken) : values[i]!;
    const share = addsOverTime(metric) ? left / open : values[i]!;
    for (let day = 0; day < days.length; day++) if (Number.isNaN(days[day])) days[day] = share;
  }
  return trimRun(run);
}
