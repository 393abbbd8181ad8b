// Cell-by-cell work on runs of reports.
import {
  blankRun,
  type Day,
  EMPTY_RUN,
  periodOf,
  periodStart,
  type Run,
  type Span,
  spanOf,
  trimRun,
  valueOn,
} from '@epistream/model';
import type { Meaning } from '@epistream/statistics';

/** Changes each figure that the run has. NaN takes one away. */
export function mapRun({ start, values }: Run, figureOn: (figure: number, day: Day) => number): Run {
  return trimRun({
    start,
    values: values.map((figure, i) => (Number.isNaN(figure) ? NaN : figureOn(figure, start + i))),
  });
}

/** The first run, with the second's figure on the days that it lacks one. */
export function filledFrom(run: Run, other: Run): Run {
  if (other.values.length === 0) return run;
  const { start, end } = spanOf([run, other]);
  return {
    start,
    values: blankRun(start, end).values.map((_, i) => {
      const own = valueOn(run, start + i);
      return Number.isNaN(own) ? valueOn(other, start + i) : own;
    }),
  };
}

/** The days of the first run on which the second has a figure too. */
export function alongside(run: Run, other: Run): Run {
  return mapRun(run, (figure, day) => (Number.isNaN(valueOn(other, day)) ? NaN : figure));
}

function reportDays({ start, values }: Run): Day[] {
  const days: Day[] = [];
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) days.push(start + i);
  return days;
}

/** Each period's figure, on its last day. */
export function runOfPeriods(periods: readonly Span[], figures: ArrayLike<number>): Run {
  if (periods.length === 0) return EMPTY_RUN;
  const run = blankRun(periods[0]!.end - 1, periods.at(-1)!.end);
  periods.forEach(({ end }, i) => (run.values[end - 1 - run.start] = figures[i]!));
  return trimRun(run);
}

/** The metric's own periods that end on the days on which the run has a report. */
export function reportedPeriods(run: Run, metric: Meaning): Span[] {
  return reportDays(run).map((day, i, days) => ({
    start: Math.max(periodStart(day, periodOf(metric)), (days[i - 1] ?? -Infinity) + 1),
    end: day + 1,
  }));
}
