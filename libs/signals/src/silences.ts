// A running total that stands still reads as no cases, and the report that ends the wait reads as a surge. These
// functions tell such figures from real ones, by the counts that came before them.
import type { PeriodSeries } from './periods';

/** Periods with nothing new, from `start` up to but not including `end`, where there should have been something. */
export interface Silence {
  readonly start: number;
  readonly end: number;
}

/** A gap in which this many cases were to be expected, within a week, is not chance. */
const MIN_MISSED_CASES = 10;
export const WEEKS_LOOKED_BACK = 8;
/** A week with less than this share of the one before was cut short, and is no part of a decline. */
const STEEPEST_DECLINE = 0.2;

/** The weekly count to be expected at that index, from the weeks that end just before it. */
function levelBefore({ values, step }: PeriodSeries, index: number): number {
  const weeks: number[] = [];
  for (let end = index; end > 0 && weeks.length < WEEKS_LOOKED_BACK; end -= 7 / step) {
    // Three weeks with cases are enough. Only irregular reports need the longer view.
    if (weeks.length === 3 && weeks[1]! * weeks[2]! > 0) break;
    let sum = 0;
    for (let i = Math.max(0, end - 7 / step); i < end; i++) if (values[i]! > 0) sum += values[i]!;
    weeks.push(sum);
  }
  const [last = 0, second = last, third = second] = weeks;
  if (second === 0 || third === 0)
    return Math.min(last, weeks.reduce((sum, week) => sum + week, 0) / weeks.length || 0);
  if (last < second && second < third && last >= STEEPEST_DECLINE * second) return last;
  return Math.max(Math.min(last, second), Math.min(Math.max(last, second), third));
}

/** The runs of zeros and blanks in a series of counts that are too long to be chance, in order, from those that reach `from`. */
export function findSilences(series: PeriodSeries, from = 0): Silence[] {
  const { values, step } = series;
  const silences: Silence[] = [];
  for (let start = 0; start < values.length; start++) {
    if (values[start]) continue;
    let end = start + 1;
    while (end < values.length && !values[end]) end++;
    const shareOfWeek = Math.min(1, ((end - start) * step) / 7);
    if (end > from && shareOfWeek * levelBefore(series, start) >= MIN_MISSED_CASES) silences.push({ start, end });
    start = end;
  }
  return silences;
}

/** Whether the report that ends the silence may hold the cases of all of it. After mere blanks, it holds its own. */
export function endsInBatch({ values }: PeriodSeries, { end }: Silence): boolean {
  return end < values.length && values[end - 1] === 0;
}
