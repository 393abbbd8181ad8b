import { type Day, yearOf, yearStart } from './day';
import { allocateFloats } from './memory';

/**
 * One number for each of some consecutive days, with NaN for a day that has none. Reports and daily values travel as
 * runs from the file to the query, so that no step needs an object for each day.
 */
export interface Run {
  readonly start: Day;
  readonly values: Float64Array;
}

/** The days from `start` up to but not including `end`. */
export interface Span {
  readonly start: Day;
  readonly end: Day;
}

export const ALL_DAYS: Span = { start: -Infinity, end: Infinity };

/** The days that both have. When there is none, `end` is not after `start`. */
export function overlap(a: Span, b: Span): Span {
  return { start: Math.max(a.start, b.start), end: Math.min(a.end, b.end) };
}

export function yearSpan(year: number): Span {
  return { start: yearStart(year), end: yearStart(year + 1) };
}

export const EMPTY_RUN: Run = { start: 0, values: new Float64Array(0) };

/** The day after the run's last. */
export function runEnd(run: Run): Day {
  return run.start + run.values.length;
}

/** A run from `start` up to but not including `end`, with no number yet. */
export function blankRun(start: Day, end: Day): Run {
  return { start, values: allocateFloats(end - start).fill(NaN) };
}

export function valueOn(run: Run, day: Day): number {
  return run.values[day - run.start] ?? NaN;
}

/** The part from `start` up to but not including `end`. Shares the run's memory. */
export function sliceRun(run: Run, start: Day, end: Day): Run {
  const from = Math.max(start, run.start);
  const to = Math.min(end, runEnd(run));
  if (from >= to) return EMPTY_RUN;
  if (to - from === run.values.length) return run;
  return { start: from, values: run.values.subarray(from - run.start, to - run.start) };
}

/** Drops the blank days at both ends. Shares the run's memory. */
export function trimRun(run: Run): Run {
  const { values } = run;
  let from = 0;
  let to = values.length;
  while (from < to && Number.isNaN(values[from])) from++;
  while (to > from && Number.isNaN(values[to - 1])) to--;
  return sliceRun(run, run.start + from, run.start + to);
}

export function countValues({ values }: Run): number {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) count++;
  return count;
}

/** The run's part in each calendar year that it reaches, in order. Shares the run's memory. */
export function splitByYear(run: Run): Run[] {
  const parts: Run[] = [];
  if (run.values.length === 0) return parts;
  for (let year = yearOf(run.start); yearStart(year) < runEnd(run); year++) {
    parts.push(sliceRun(run, yearStart(year), yearStart(year + 1)));
  }
  return parts;
}

/** From the first day of any run up to but not including `end`. Empty runs count for nothing. */
export function spanOf(runs: Iterable<Run>): Span {
  let start = Infinity;
  let end = -Infinity;
  for (const run of runs) {
    if (run.values.length === 0) continue;
    start = Math.min(start, run.start);
    end = Math.max(end, runEnd(run));
  }
  return start < end ? { start, end } : { start: 0, end: 0 };
}
