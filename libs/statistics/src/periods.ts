// Gathers daily values into days, weeks, months, quarters or years. Each function gives one number for each period, NaN for none.
import { calendarPeriodAround, type Day, type Period, type Run, runEnd, type Span } from '@epistream/model';
import type { Share } from './values';

/** The period that holds `day`. `weekEnd` is the last day of any one week. */
export function periodAround(day: Day, length: Period, weekEnd: Day): Span {
  if (length === 'day') return { start: day, end: day + 1 };
  if (length !== 'week') return calendarPeriodAround(day, length);
  const end = weekEnd + 1 + 7 * Math.ceil((day - weekEnd) / 7);
  return { start: end - 7, end };
}

/** The whole periods that have a day in the span, in order. */
export function periodsOver({ start, end }: Span, length: Period, weekEnd: Day): Span[] {
  const periods: Span[] = [];
  for (let day = start; day < end; day = periods.at(-1)!.end) periods.push(periodAround(day, length, weekEnd));
  return periods;
}

/** `summarise` gets the indices of the run's values in a period, and only when there are some. */
function byPeriod(run: Run, periods: readonly Span[], summarise: (from: number, to: number) => number): Float64Array {
  const figures = new Float64Array(periods.length);
  for (let i = 0; i < periods.length; i++) {
    const from = Math.max(periods[i]!.start, run.start) - run.start;
    const to = Math.min(periods[i]!.end, runEnd(run)) - run.start;
    figures[i] = from < to ? summarise(from, to) : NaN;
  }
  return figures;
}

export function sumByPeriod(run: Run, periods: readonly Span[]): Float64Array {
  return byPeriod(run, periods, (from, to) => {
    let sum = NaN;
    for (let i = from; i < to; i++) if (!Number.isNaN(run.values[i])) sum = (sum || 0) + run.values[i]!;
    return sum;
  });
}

/** Averages the differences from the first value, so that a level that holds all week comes back exactly. */
export function meanByPeriod(run: Run, periods: readonly Span[]): Float64Array {
  return byPeriod(run, periods, (from, to) => {
    let first = NaN;
    let differences = 0;
    let count = 0;
    for (let i = from; i < to; i++) {
      if (Number.isNaN(run.values[i])) continue;
      if (count++ === 0) first = run.values[i]!;
      differences += run.values[i]! - first;
    }
    return first + differences / count;
  });
}

export function lastByPeriod(run: Run, periods: readonly Span[]): Float64Array {
  return byPeriod(run, periods, (from, to) => {
    while (to > from + 1 && Number.isNaN(run.values[to - 1])) to--;
    return run.values[to - 1]!;
  });
}

/**
 * Gives each period its days' part of each share. A report that lies within one period goes into it whole, where
 * adding its sevenths would turn 54,271 into 54,270.99999. Both lists are in order.
 */
export function sumSharesByPeriod(shares: readonly Share[], periods: readonly Span[]): Float64Array {
  const sums = new Float64Array(periods.length).fill(NaN);
  let first = 0;
  for (const { start, end, amount } of shares) {
    while (first < periods.length && periods[first]!.end <= start) first++;
    for (let i = first; i < periods.length && periods[i]!.start < end; i++) {
      const days = Math.min(end, periods[i]!.end) - Math.max(start, periods[i]!.start);
      sums[i] = (sums[i] || 0) + (days === end - start ? amount : (amount * days) / (end - start));
    }
  }
  return sums;
}
