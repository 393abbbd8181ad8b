// Which locations each month of `clusters` holds, under each definition of a trend.
import {
  type Day,
  formatMonth,
  groupBy,
  monthStart,
  range,
  type Run,
  type Span,
  splitByYear,
  sumOf,
  type Top,
  yearOf,
} from '@epistream/model';
import { type MetricExtent, yearsOf } from '@epistream/store';
import { mergeTrends, monthTrends, NO_TREND, rank, type Scored, slopeOf, type Trend } from '@epistream/statistics';
import { rankLocations } from './ranked-locations';
import { type Series, within } from './series';
import type { View } from './view';

export const TREND_DEFINITIONS = ['daily', 'cumulative', 'running', 'overall'] as const;
export type TrendDefinition = (typeof TREND_DEFINITIONS)[number];

export interface Cohort {
  readonly month: string;
  readonly days: Span;
  /** Scored by slope, highest first. */
  readonly ranked: readonly Scored[];
}

/** The trend of each month in which the run has a value, by months since January of `firstYear`. */
export function trendsByMonth(run: Run, firstYear: number): [index: number, trend: Trend][] {
  return splitByYear(run).flatMap((part) => {
    const january = (yearOf(part.start) - firstYear) * 12;
    return monthTrends(part).flatMap((trend, i): [number, Trend][] => (trend.count > 0 ? [[january + i, trend]] : []));
  });
}

/** The first day of the month that comes so many months after January of `firstYear`. */
export function startOfMonth(firstYear: number, index: number): Day {
  return monthStart(firstYear + Math.floor(index / 12), (index % 12) + 1);
}

function monthSlopes(months: readonly [number, Trend][]): [number, number][] {
  return months.map(([index, trend]) => [index, slopeOf(trend)]);
}

/** Of the monthly sums from the first month to each. */
function runningSlopes(months: readonly [number, Trend][]): [number, number][] {
  let sums = NO_TREND;
  return months.map(([index, { sum }]) => {
    sums = mergeTrends(sums, { ...NO_TREND, origin: index, count: 1, sum });
    return [index, sums.count === 1 ? 0 : slopeOf(sums)];
  });
}

function meanOfNumbers(numbers: Float64Array): number {
  const present = numbers.filter((number) => !Number.isNaN(number));
  return sumOf(present, (number) => number) / present.length;
}

export async function findCohorts(
  view: View,
  metric: MetricExtent,
  trend: TrendDefinition,
  top: Top,
): Promise<Cohort[]> {
  const locations = await view.locations();
  const clip = (start: Day, end: Day): Span => ({
    start: Math.max(start, view.window.start, metric.firstDay ?? 0),
    end: Math.min(end, view.window.end, (metric.lastDay ?? 0) + 1),
  });
  if (trend === 'overall') {
    const ranked = await rankLocations(view, metric, locations, { order: 'slope', top });
    return ranked.length > 0 ? [{ month: 'all', days: clip(-Infinity, Infinity), ranked }] : [];
  }

  const years = yearsOf(metric);
  const firstYear = years[0] ?? 0;
  let candidates = await view.mapSeries(metric, locations, (series: Series) => {
    const months = trendsByMonth(
      within(trend === 'cumulative' ? series.totals() : series.values(), view.window),
      firstYear,
    );
    const slopes = new Float64Array(years.length * 12).fill(NaN);
    for (const [index, slope] of (trend === 'running' ? runningSlopes : monthSlopes)(months)) slopes[index] = slope;
    return { id: series.location.id, slopes };
  });
  if (trend === 'running') {
    const scored = candidates.map((candidate) => ({ ...candidate, score: meanOfNumbers(candidate.slopes) }));
    candidates = rank(scored, top);
  }
  return range(0, years.length * 12).flatMap((index) => {
    const scored = candidates.map(({ id, slopes }) => ({ id, score: slopes[index]! }));
    const ranked = rank(scored, top);
    const month = formatMonth(firstYear + Math.floor(index / 12), (index % 12) + 1);
    const days = clip(startOfMonth(firstYear, index), startOfMonth(firstYear, index + 1));
    return ranked.length > 0 ? { month, days, ranked } : [];
  });
}

/** The days' values over the largest of them in size, with 0 where there is none. */
function scaledCurve(values: Run, days: Span): number[] {
  const curve = range(days.start, days.end).map((day) => values.values[day - values.start] || 0);
  const largest = curve.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest === 0 ? curve : curve.map((value) => value / largest);
}

/** For each cohort, its members' curves in rank order. */
export async function readCurves(view: View, metric: MetricExtent, cohorts: readonly Cohort[]): Promise<number[][][]> {
  const curves = cohorts.map((): number[][] => []);
  const seats = groupBy(
    cohorts.flatMap(({ ranked }, cohort) => ranked.map(({ id }, place) => ({ id, cohort, place }))),
    ({ id }) => id,
  );
  const members = (await view.locations()).filter(({ id }) => seats.has(id));
  await view.mapSeries(metric, members, (series) => {
    const values = series.values();
    for (const { cohort, place } of seats.get(series.location.id)!) {
      curves[cohort]![place] = scaledCurve(values, cohorts[cohort]!.days);
    }
  });
  return curves;
}
