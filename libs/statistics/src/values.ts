import {
  addsOverTime,
  allocateFloats,
  blankRun,
  type Day,
  EMPTY_RUN,
  lastRestart,
  type Metric,
  periodOf,
  periodStart,
  type Run,
  runEnd,
  type Span,
  trimRun,
} from '@epistream/model';

/** The properties of a metric that say how its reports become daily values. */
export type Meaning = Pick<Metric, 'kind' | 'period' | 'measure' | 'restarts'>;

export interface Report {
  readonly day: Day;
  readonly value: number;
}

/**
 * Some days of a series, with the nearest report on either side of them. Those two reports are all that the days'
 * values need from the rest of the series, so one year can be derived without reading the others.
 */
export interface Stretch extends Span {
  readonly before?: Report | undefined;
  readonly after?: Report | undefined;
}

const ALL_DAYS: Stretch = { start: -Infinity, end: Infinity };

/**
 * Whether a running total has started again from 0 between the report before and the one on `day`. A series' first
 * report counts so when its own period is the first after a restart.
 */
function hasRestarted(day: Day, previousDay: Day | undefined, metric: Meaning): boolean {
  if (metric.restarts === undefined) return false;
  return lastRestart(day, metric.restarts) > (previousDay ?? periodStart(day, periodOf(metric)) - 1);
}

/** Each day has its latest total minus the day before's, so a day with no report has 0. */
function dailyRises(totals: Run, metric: Meaning, stretch: Stretch): Run {
  const { before, after } = stretch;
  if (totals.values.length === 0 && !(before && after)) return EMPTY_RUN;
  const start = before ? stretch.start : totals.start;
  const end = after ? stretch.end : runEnd(totals);

  const values = allocateFloats(end - start);
  const shift = totals.start - start;
  let previous = before ? before.value : totals.values[0]!;
  let previousDay = before?.day;
  for (let i = 0; i < totals.values.length; i++) {
    const total = totals.values[i]!;
    if (Number.isNaN(total)) continue;
    values[i + shift] = hasRestarted(totals.start + i, previousDay, metric) ? total : total - previous;
    previousDay = totals.start + i;
    previous = total;
  }
  return { start, values };
}

/** What one report of a longer period says of the days that it speaks for: their sum, or their level or rate. */
export interface Share extends Span {
  readonly amount: number;
}

function shareOf(report: Report, previous: Report | undefined, metric: Meaning): Share {
  const end = report.day + 1;
  if (metric.kind === 'cumulative' && !hasRestarted(report.day, previous?.day, metric)) {
    if (!previous) return { start: report.day, end, amount: 0 };
    return { start: previous.day + 1, end, amount: report.value - previous.value };
  }
  // A report that comes early covers only the days since the one before, so that no day is counted twice.
  const start = Math.max(periodStart(report.day, periodOf(metric)), (previous?.day ?? -Infinity) + 1);
  return { start, end, amount: report.value };
}

/** The shares of reports that each cover several days, in order. No two have a day in common. */
export function sharesOf(run: Run, metric: Meaning, stretch: Stretch = ALL_DAYS): Share[] {
  const reports: Report[] = [];
  for (let i = 0; i < run.values.length; i++) {
    if (!Number.isNaN(run.values[i])) reports.push({ day: run.start + i, value: run.values[i]! });
  }
  if (stretch.after) reports.push(stretch.after);
  return reports.map((report, i) => shareOf(report, reports[i - 1] ?? stretch.before, metric));
}

function spreadOverDays(run: Run, metric: Meaning, stretch: Stretch): Run {
  const shares = sharesOf(run, metric, stretch);
  if (shares.length === 0) return EMPTY_RUN;
  const start = Math.max(stretch.start, shares[0]!.start);
  const end = Math.min(stretch.end, shares.at(-1)!.end);
  if (start >= end) return EMPTY_RUN;
  const daily = blankRun(start, end);
  for (const share of shares) {
    const value = addsOverTime(metric) ? share.amount / (share.end - share.start) : share.amount;
    daily.values.fill(value, Math.max(0, share.start - start), share.end - start);
  }
  return trimRun(daily);
}

/**
 * Turns reports into each day's figure. This is the one place where kind, period and measure decide that:
 *
 * - A day's own figure stays as it is, and shares the reports' memory.
 * - A running total gives its rise since the report before, and 0 on the day of the first. Its first report after a
 *   restart is that period's own figure.
 * - A longer period's count, or rise, is spread evenly over its days. A level or a rate holds on each of them.
 *
 * `reports` must lie within `stretch`.
 */
export function deriveValues(reports: Run, metric: Meaning, stretch: Stretch = ALL_DAYS): Run {
  if (periodOf(metric) !== 'day') return spreadOverDays(reports, metric, stretch);
  return metric.kind === 'cumulative' ? dailyRises(trimRun(reports), metric, stretch) : trimRun(reports);
}

/** Whether the same reports give the same values in two stretches of the same days. */
export function deriveAlike(a: Stretch, b: Stretch, metric: Meaning): boolean {
  if (periodOf(metric) === 'day') {
    if (metric.kind !== 'cumulative') return true;
    if (metric.restarts === undefined) return a.before?.value === b.before?.value && !a.after === !b.after;
  }
  const isSame = (x?: Report, y?: Report): boolean => x?.day === y?.day && x?.value === y?.value;
  return isSame(a.before, b.before) && isSame(a.after, b.after);
}

/** The latest total on each day from the first report to the last. From a restart to the next report it is 0. */
export function carryTotals(reports: Run, restarts?: string): Run {
  const { start, values: totals } = trimRun(reports);
  const values = totals.slice();
  for (let i = 1; i < values.length; i++) {
    if (!Number.isNaN(values[i])) continue;
    values[i] = restarts !== undefined && lastRestart(start + i, restarts) === start + i ? 0 : values[i - 1]!;
  }
  return { start, values };
}

/** Takes out the error that spreading reports over days and adding them again leaves, so that whole sums are whole. */
export function tidySum(sum: number, metric: Meaning): number {
  if (periodOf(metric) === 'day') return sum;
  const tidy = Number(sum.toPrecision(12));
  // A true fraction, such as three sevenths of a week, keeps all its digits.
  return Number.isInteger(tidy) || tidy === Number(sum.toPrecision(8)) ? tidy : sum;
}
