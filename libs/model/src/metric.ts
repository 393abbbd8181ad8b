import { type Day, monthStarts, weekStart, yearOf } from './day';
import { compareText } from './text';

/** The kind of a metric whose reports are each period's own figure. Records and the API spell it so for any period. */
export const PER_PERIOD = 'daily';
export const METRIC_KINDS = ['cumulative', PER_PERIOD] as const;
/** Whether reports are running totals, or each period's own figure. */
export type MetricKind = (typeof METRIC_KINDS)[number];

export const PERIODS = ['day', 'week', 'month', 'quarter', 'year'] as const;
/** What one report covers. A period is dated by its last day. */
export type Period = (typeof PERIODS)[number];

export const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'] as const;
export const WEEK_ENDS = [...WEEKDAYS, 'varies'] as const;
export type WeekEnd = (typeof WEEK_ENDS)[number];

export const MEASURES = ['count', 'level', 'rate', 'ratio'] as const;
/**
 * How figures combine. Counts add up over time and over places. Levels add up over places and are averaged over time.
 * Rates are averaged over both. Ratios are pooled over both, from the sums of their two sides.
 */
export type Measure = (typeof MEASURES)[number];

/** One slice of a file's column, such as one age group. Each slice is stored as a metric of its own. */
export interface Stratum {
  /** The name that users know the whole column by. */
  readonly metric: string;
  /** By the file's stratum column, this slice's value there. Both are spelled as in the file. */
  readonly labels: Readonly<Record<string, string>>;
  /** The attribute that holds this slice's population, where the file gives one. */
  readonly population?: string;
}

/**
 * One stored series that each location may report, with all that is needed to turn its reports into daily values. Once
 * it is stored, it has that meaning from its dataset's schema: see `resolveSeries`.
 */
export interface Metric {
  readonly name: string;
  readonly kind: MetricKind;
  /** Absent in a metric that stored format 1 declared, which is then by the day. */
  readonly period?: Period;
  /** Absent in a metric that stored format 1 declared, which is then a count. */
  readonly measure?: Measure;
  /** The last day of a weekly metric's weeks. Where it was not declared, the first report settles it. */
  readonly weekEnds?: WeekEnd;
  /** A running total starts again from 0 with the first period that ends on or after this day of each year, `MM-DD`. */
  readonly restarts?: string;
  readonly stratum?: Stratum;
  /** Present when rows that the file lacks were read as 0. */
  readonly missing?: 'zero';
  /** Present when rows with their own start and end, such as years, were spread over their days. */
  readonly spread?: true;
  /** Of a companion series, which is no metric of its own: the name of the series whose withheld counts it marks. */
  readonly withholds?: string;
  /** Present when the rollups are not sent its daily values, so that every answer about it comes from its reports. */
  readonly summarised?: false;
}

export function periodOf(metric: Pick<Metric, 'period'>): Period {
  return metric.period ?? 'day';
}

export function isSummarised(metric: Pick<Metric, 'summarised'>): boolean {
  return metric.summarised ?? true;
}

export function measureOf(metric: Pick<Metric, 'measure'>): Measure {
  return metric.measure ?? 'count';
}

export const PERIOD_ADJECTIVES = {
  day: 'daily',
  week: 'weekly',
  month: 'monthly',
  quarter: 'quarterly',
  year: 'yearly',
} as const;

/** Such as `weekly count` or `daily running total`. */
export function meaningOf(metric: Pick<Metric, 'kind' | 'period' | 'measure'>): string {
  const measure = measureOf(metric);
  const total = measure === 'count' ? 'running total' : `cumulative ${measure}`;
  return `${PERIOD_ADJECTIVES[periodOf(metric)]} ${metric.kind === 'cumulative' ? total : measure}`;
}

/** Whether a period's figure is the sum of its days' values, and not their mean. The rises of any total add up. */
export function addsOverTime(metric: Pick<Metric, 'kind' | 'measure'>): boolean {
  return metric.kind === 'cumulative' || measureOf(metric) === 'count';
}

/** Whether an area's figure is the sum of its locations' figures, and not their mean. */
export function addsOverPlaces(metric: Pick<Metric, 'measure'>): boolean {
  return measureOf(metric) === 'count' || measureOf(metric) === 'level';
}

export function isLonger(period: Period, other: Period): boolean {
  return PERIODS.indexOf(period) > PERIODS.indexOf(other);
}

const MONTHS_IN = { month: 1, quarter: 3, year: 12 } as const;
/** A period that the calendar fixes, unlike a week, which may end on any weekday. */
export type CalendarPeriod = keyof typeof MONTHS_IN;

/** The month, quarter or year that holds the day. `end` is the first day of the next. */
export function calendarPeriodAround(day: Day, period: CalendarPeriod): { start: Day; end: Day } {
  const starts = monthStarts(yearOf(day));
  const month = starts.findLastIndex((start) => start <= day);
  const first = month - (month % MONTHS_IN[period]);
  return { start: starts[first]!, end: starts[first + MONTHS_IN[period]]! };
}

/** The first day of the period that ends on `lastDay`. */
export function periodStart(lastDay: Day, period: Period): Day {
  if (period === 'day') return lastDay;
  return period === 'week' ? lastDay - 6 : calendarPeriodAround(lastDay, period).start;
}

/** The latest day, up to `day`, that falls on `restarts`, which is `MM-DD`. Where a year has no such day, the next one serves. */
export function lastRestart(day: Day, restarts: string): Day {
  const inYear = (year: number): Day =>
    monthStarts(year)[Number(restarts.slice(0, 2)) - 1]! + Number(restarts.slice(3)) - 1;
  const year = yearOf(day);
  return inYear(year) <= day ? inYear(year) : inYear(year - 1);
}

/** The first day after `day` on which a running total starts again. Never, for one that does not. */
export function nextRestart(day: Day, restarts: string | undefined): Day {
  return restarts === undefined ? Infinity : lastRestart(lastRestart(day, restarts) + 366, restarts);
}

export function weekdayOf(day: Day): (typeof WEEKDAYS)[number] {
  return WEEKDAYS[day - weekStart(day, 'sunday')]!;
}

/** The name under which a stratum is stored, such as `cases[age=0-4,sex=f]`. */
export function stratumName({ metric, labels }: Pick<Stratum, 'metric' | 'labels'>): string {
  const pairs = Object.entries(labels).sort(([a], [b]) => compareText(a, b));
  return `${metric}[${pairs.map(([column, value]) => `${column}=${value}`).join(',')}]`;
}

/** Why the text cannot name a metric or an attribute, or undefined when it can. A stratum's labels may follow. */
export function metricNameFault(name: string): string | undefined {
  const isName = /^(?!\s)[^\p{Cc}\p{Cs}*]{1,100}(?<!\s)(\[[^\p{Cc}\p{Cs}]{1,300}\])?$/u.test(name);
  if (isName && name !== '__proto__') return undefined;
  return `${JSON.stringify(name.slice(0, 120))} cannot name a metric: use 1 to 100 printable characters, without *`;
}
