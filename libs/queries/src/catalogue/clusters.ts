import { setImmediate as otherWork } from 'node:timers/promises';
import { choiceOption, formatCount, InputError, numberOption, sumOf, topOption } from '@epistream/model';
import { monthlyResults, ResultReader } from '@epistream/store';
import {
  type Algorithm,
  ALGORITHMS,
  CLUSTER_DEFAULTS,
  clusterMonth,
  type MonthClusters,
  monthsOfYear,
} from '@epistream/statistics';
import { type Cohort, findCohorts, readCurves, TREND_DEFINITIONS } from '../cohorts';
import { noteFieldCoverage } from '../coverage';
import { noteFlatMonths, notePartialEnd, noteSpreading } from '../period-notes';
import { defineQuery, hasDefaults, lasting, type QueryOutput } from '../query';

/** Bounds on the numbers that go into clustering: in all months, and in the one step that cannot be interrupted. */
const MAX_NUMBERS = 5_000_000;
const MAX_WORK_IN_A_MONTH = 2_000_000;

const materialisedClusters = new ResultReader(
  'monthly',
  (year) => monthsOfYear(year).map(monthlyResults.clusters),
  (months: (MonthClusters | null)[]) =>
    months.flatMap((month) => (month ? { ...month, rows: lasting(month.rows) } : [])),
);

function checkSize(cohorts: readonly Cohort[], k: number, curves: boolean): void {
  const sizes = cohorts.map(({ ranked, days }) => ranked.length * (curves ? days.end - days.start : 1));
  if (sumOf(sizes, (size) => size) <= MAX_NUMBERS && sizes.every((size) => size * k <= MAX_WORK_IN_A_MONTH)) return;
  throw new InputError(
    `too much to cluster: the limits are ${formatCount(MAX_NUMBERS)} numbers in all, and ` +
      `${formatCount(MAX_WORK_IN_A_MONTH)} for a month's numbers times k; lower top or k, or narrow the days`,
  );
}

function tableOf(months: readonly MonthClusters[], algorithm: Algorithm): QueryOutput {
  return {
    rows: months.map(({ rows }) => rows),
    meta: { inertia: Object.fromEntries(months.map(({ month, inertia }) => [month, inertia])) },
    settled: { algorithm },
  };
}

export const clusters = defineQuery({
  name: 'clusters',
  summary: "Each month's steepest locations, in clusters",
  definition:
    'For each month, the top locations by slope, in clusters numbered from 0 by rising `centroid` (the mean slope). ' +
    "There are fewer clusters where there are fewer distinct points. `meta.inertia` gives each month's inertia.",
  processor: 'monthly',
  columns: {
    month: 'string',
    rank: 'integer',
    location: 'string',
    slope: 'number',
    cluster: 'integer',
    centroid: 'number',
  },
  options: {
    top: topOption('how many locations a month', CLUSTER_DEFAULTS.top),
    k: numberOption('how many clusters', { min: 1, max: 100, whole: true }, CLUSTER_DEFAULTS.k),
    trend: choiceOption(
      "the slope of: the month's values, the month's totals, the monthly sums so far, or all days",
      TREND_DEFINITIONS,
      'daily',
    ),
    algorithm: choiceOption(
      'exact 1-D k-means (the default for slopes), k-means++ with ten starts (the default for curves), or the textbook loop',
      ALGORITHMS,
      undefined,
    ),
    seed: numberOption('seeds kmeans and lloyd', { min: 0, max: 2 ** 32 - 1, whole: true }, CLUSTER_DEFAULTS.seed),
    feature: choiceOption(
      "cluster by slope, or by the shape of the month's scaled daily curve",
      ['slope', 'curve'],
      'slope',
    ),
  },

  async run(view, options) {
    const { trend, top, k } = options;
    const byCurve = options.feature === 'curve';
    const settings = { ...options, algorithm: options.algorithm ?? (byCurve ? 'kmeans' : CLUSTER_DEFAULTS.algorithm) };
    if (byCurve && settings.algorithm === 'optimal') {
      throw new InputError(
        'algorithm optimal is exact for one number a location, so feature curve needs kmeans or lloyd',
      );
    }
    const metric =
      trend === 'cumulative' ? view.cumulativeMetric(options.metric, 'trend=cumulative') : view.metric(options.metric);
    noteSpreading(view, metric, 'day');
    if (trend !== 'overall') notePartialEnd(view, metric, 'month');
    if (trend === 'daily' || trend === 'cumulative') noteFlatMonths(view, metric);
    await noteFieldCoverage(view, metric, await view.locations());
    if (hasDefaults(settings, { ...CLUSTER_DEFAULTS, trend: 'daily', feature: 'slope' })) {
      const materialised = await view.materialised(materialisedClusters, metric);
      if (materialised) return tableOf(materialised.flat(), settings.algorithm);
    }

    const cohorts = await findCohorts(view, metric, trend, top);
    checkSize(cohorts, k, byCurve);
    const curves = byCurve ? await readCurves(view, metric, cohorts) : [];
    const months: MonthClusters[] = [];
    for (const [i, { month, ranked }] of cohorts.entries()) {
      months.push(await clusterMonth(month, ranked, settings, curves[i]));
      await otherWork();
    }
    return tableOf(months, settings.algorithm);
  },
});
