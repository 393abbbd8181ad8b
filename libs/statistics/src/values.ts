import {
  type Allocate,
  allocateFloats,
  type Day,
  EMPTY_RUN,
  type MetricKind,
  type Run,
  runEnd,
  trimRun,
} from '@epistream/model';

/** What lies around a stretch of a cumulative series that is derived apart from the rest. */
export interface Surroundings {
  /** The stretch runs from `start` up to but not including `end`. */
  readonly start: Day;
  readonly end: Day;
  /** The latest total before the stretch; NaN when there is none. */
  readonly totalBefore: number;
  readonly reportedAfter: boolean;
}

/**
 * Each day's figure. For running totals, every day from the first report to the last has the latest total minus the
 * day before's, and the first has 0. It shares no memory with the reports.
 */
export function deriveValues(
  reports: Run,
  kind: MetricKind,
  around?: Surroundings,
  allocate: Allocate = allocateFloats,
): Run {
  const trimmed = trimRun(reports);
  if (kind === 'daily') {
    const values = allocate(trimmed.values.length);
    values.set(trimmed.values);
    return { start: trimmed.start, values };
  }

  const totals = trimmed.values;
  const reportedBefore = around !== undefined && !Number.isNaN(around.totalBefore);
  if (totals.length === 0 && !(reportedBefore && around.reportedAfter)) return EMPTY_RUN;
  const start = reportedBefore ? around.start : trimmed.start;
  const end = around?.reportedAfter ? around.end : runEnd(trimmed);

  const values = allocate(end - start);
  const shift = trimmed.start - start;
  let previous = reportedBefore ? around.totalBefore : totals[0]!;
  for (let i = 0; i < totals.length; i++) {
    const total = totals[i]!;
    if (Number.isNaN(total)) continue;
    values[i + shift] = total - previous;
    previous = total;
  }
  return { start, values };
}

/** The latest total on each day from the first report to the last. */
export function carryTotals(reports: Run): Run {
  const { start, values: totals } = trimRun(reports);
  const values = totals.slice();
  for (let i = 1; i < values.length; i++) if (Number.isNaN(values[i])) values[i] = values[i - 1]!;
  return { start, values };
}
