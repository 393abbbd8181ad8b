// Which locations each month of `clusters` holds, under each definition of a trend.
import {
  addsOverTime,
  type Day,
  formatMonth,
  groupBy,
  type Location,
  monthStarts,
  range,
  type Run,
  type Span,
  type Top,
} from '@epistream/model';
import { valueSpanOf } from '@epistream/store';
import {
  type MonthRanking,
  rank,
  rankByTrend,
  type Scored,
  slopeOf,
  steepestByMonth,
  type SummarySource,
  withRunningSlopes,
  type YearSummaries,
} from '@epistream/statistics';
import { type ChosenMetric } from './strata';
import { summariesFromReports, summariesOf } from './summaries';
import type { View } from './view';

export const TREND_DEFINITIONS = ['daily', 'cumulative', 'running', 'overall'] as const;
export type TrendDefinition = (typeof TREND_DEFINITIONS)[number];

export interface Cohort {
  readonly month: string;
  readonly days: Span;
  /** Scored by slope, highest first. */
  readonly ranked: readonly Scored[];
}

/** One cohort for all months: the locations whose running slopes are highest on average. */
async function steepestRunning(
  source: SummarySource<Location>,
  locations: readonly Location[],
  top: Top,
  figure: 'sum' | 'mean',
): Promise<MonthRanking[]> {
  const { years } = source;
  const byYear = await source.read('months', locations);
  const scored = locations.map(({ id, continent }, i) => {
    const own = byYear.map((year) => year[i]);
    const { summaries, mean } = withRunningSlopes(years, own, figure);
    return { id, continent, score: mean, summaries };
  });
  const cohort = rank(scored, top);
  const read = (): Promise<YearSummaries[]> =>
    Promise.resolve(years.map((_, y) => cohort.map(({ summaries }) => summaries[y])));
  return steepestByMonth({ years, read }, cohort, top);
}

export async function findCohorts(
  view: View,
  metric: ChosenMetric,
  trend: TrendDefinition,
  top: Top,
): Promise<Cohort[]> {
  const locations = await view.locations();
  const values = valueSpanOf(metric);
  const clip = (start: Day, end: Day): Span => ({
    start: Math.max(start, view.window.start, values.start),
    end: Math.min(end, view.window.end, values.end),
  });
  const source =
    trend === 'cumulative'
      ? summariesFromReports(view, metric, (series) => series.totals())
      : summariesOf(view, metric);
  if (trend === 'overall') {
    const ranked = await rankByTrend(source, locations, { top, scoreOf: slopeOf });
    return ranked.length > 0 ? [{ month: 'all', days: clip(-Infinity, Infinity), ranked }] : [];
  }
  const months = await (trend === 'running'
    ? steepestRunning(source, locations, top, addsOverTime(metric) ? 'sum' : 'mean')
    : steepestByMonth(source, locations, top));
  return months.map(({ year, month, ranked }) => {
    const starts = monthStarts(year);
    return { month: formatMonth(year, month), days: clip(starts[month - 1]!, starts[month]!), ranked };
  });
}

/** The days' values over the largest of them in size, with 0 where there is none. */
function scaledCurve(values: Run, days: Span): number[] {
  const curve = range(days.start, days.end).map((day) => values.values[day - values.start] || 0);
  const largest = curve.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest === 0 ? curve : curve.map((value) => value / largest);
}

/** For each cohort, its members' curves in rank order. */
export async function readCurves(view: View, metric: ChosenMetric, cohorts: readonly Cohort[]): Promise<number[][][]> {
  const curves = cohorts.map((): number[][] => []);
  const memberships = groupBy(
    cohorts.flatMap(({ ranked }, cohort) => ranked.map(({ id }, index) => ({ id, cohort, index }))),
    ({ id }) => id,
  );
  const members = (await view.locations()).filter(({ id }) => memberships.has(id));
  await view.mapSeries(metric, members, (series) => {
    const values = series.values();
    for (const { cohort, index } of memberships.get(series.location.id)!) {
      curves[cohort]![index] = scaledCurve(values, cohorts[cohort]!.days);
    }
  });
  return curves;
}
