import { compareText, countOf, formatDay, groupBy, isLonger, monthStart, range } from '@epistream/model';
import type { Answer, Rows } from '../figures/ask';
import { plain } from '../figures/controls';
import type { Line } from '../figures/drawing';
import { figure, type Made, tableOf } from '../figures/figure';
import { capitalise, showMonth, showNumber } from '../figures/format';
import { isRegional } from '../figures/levels';
import type { DashboardView } from '../figures/view';
import { askDaily, dailyPoints, only, type Scope, whereaboutsOf } from '../figures/scope';
import { nounOf, valuesOf } from '../figures/wording';
import { ALGORITHMS, compareAlgorithms } from './cluster-algorithms';
import { clusterColour, clusterItem, clusterLegend, type Member } from './cluster-marks';

const MAX_CURVES = 100;
const HISTORY_ROWS = 25;

function lastDayOf(month: string): string {
  const [year, number] = month.split('-').map(Number) as [number, number];
  return formatDay(monthStart(year, number + 1) - 1);
}

/** The month's days, within those that the page keeps. */
function daysOf({ settings: { params } }: Scope, month: string): { from?: string; to?: string } {
  if (month === 'all') return {};
  const [first, last] = [`${month}-01`, lastDayOf(month)];
  const [from, to] = [params.get('from') || first, params.get('to') || last];
  return { from: from > first ? from : first, to: to < last ? to : last };
}

function scaledPoints(rows: readonly Rows['daily'][]): Line['points'] {
  const largest = rows.reduce((most, { value }) => Math.max(most, Math.abs(value ?? 0)), 0) || 1;
  return dailyPoints(rows).map(([day, value]) => [day, value && value / largest]);
}

async function memberCurves(scope: Scope, answer: Answer<Member>, members: Member[], k: number): Promise<Made> {
  const byShape = answer.meta.options.feature === 'curve';
  const drawn = members.slice(0, MAX_CURVES);
  const daily = await askDaily(scope, {
    ...only(drawn.map(({ location }) => location)),
    ...daysOf(scope, members[0]!.month),
    smooth: byShape ? 1 : 7,
  });
  const days = groupBy(daily.data, ({ area }) => area);
  const clusterOf = new Map(members.map(({ location, cluster }) => [location, cluster]));
  const groups = [...groupBy(members, ({ cluster }) => cluster)].sort((a, b) => b[0] - a[0]);
  return {
    subtitle: `Daily ${valuesOf(scope.metric)}, ${byShape ? 'each as a share of its largest' : 'trailing 7-day mean'}.`,
    drawing: {
      kind: 'time',
      step: 'day',
      height: 200,
      lines: drawn.toReversed().map(({ location, cluster }) => ({
        name: location,
        colour: clusterColour(cluster, k),
        style: 'thin',
        points: (byShape ? scaledPoints : dailyPoints)(days.get(location) ?? []),
      })),
    },
    legend: [],
    groups: groups.map(([cluster, rows]) => ({
      name: `Cluster ${cluster}: ${countOf(rows.length, 'place')}, mean slope ${showNumber(rows[0]!.centroid)}`,
      colour: clusterColour(cluster, k),
      places: rows.map(({ location }) => location),
    })),
    note: drawn.length < members.length ? `Only the ${MAX_CURVES} steepest have a curve.` : undefined,
    table: {
      columns: ['location', 'cluster', 'date', 'value'],
      rows: daily.data.map(({ area, date, value }) => [area, clusterOf.get(area) ?? null, date, value]),
    },
    from: [daily, answer],
  };
}

function history({ metric }: Scope, answer: Answer<Member>, months: string[], k: number): Made {
  const weight = (rows: Rows['clusters'][]): number => rows.reduce((sum, { cluster }) => sum + cluster + 0.25, 0);
  const places = [...groupBy(answer.data, ({ location }) => location)]
    .sort((a, b) => weight(b[1]) - weight(a[1]) || compareText(a[0], b[0]))
    .slice(0, HISTORY_ROWS);
  return {
    subtitle: `The ${places.length} places most often in a steep cluster of ${valuesOf(metric)}. A gap is a month outside the top. The table has every place.`,
    drawing: {
      kind: 'heat',
      rows: places.map(([name]) => name),
      months,
      measure: 'Cluster',
      bins: range(0, k).map((cluster) => ({
        name: `Cluster ${cluster}`,
        colour: clusterColour(cluster, k),
        shape: 'box',
      })),
      cells: places.flatMap(([, rows], row) =>
        rows.map(
          ({ month, cluster, slope }) =>
            [months.indexOf(month), row, cluster, `${cluster} (slope ${showNumber(slope)})`] as const,
        ),
      ),
    },
    table: tableOf(answer),
    from: [answer],
  };
}

export const clusters: DashboardView = {
  id: 'clusters',
  title: 'Clusters',
  definitions: [
    [
      'Clusters',
      'Each month, the locations with the steepest least-squares slope are split into k groups, by that slope or by ' +
        'the shape of their scaled daily curve. Cluster 0 has the lowest mean slope.',
    ],
    [
      'Inertia',
      'The sum of squared distances from the members to the centres of their clusters; lower is tighter. The exact ' +
        'algorithm finds the least that is possible. K-means++ and Lloyd’s loop start at random and may stop short of it.',
    ],
  ],
  makesSense: ({ metrics }, { locations }) =>
    locations.length > 2 && metrics.some(({ period }) => !isLonger(period, 'week')),

  async compose(scope) {
    const { settings, metric, ask } = scope;
    const slopesOf = new Map([
      ['daily', `the month’s daily ${valuesOf(metric)}`],
      ['cumulative', `the month’s total ${nounOf(metric)}`],
      ['running', `the monthly sums of ${valuesOf(metric)} so far`],
      ['overall', `all daily ${valuesOf(metric)}`],
    ]);
    const trends = Object.entries({
      daily: 'Daily values',
      cumulative: 'Totals',
      running: 'Months so far',
      overall: 'All days',
    });
    const trend = settings.option(
      'menu',
      'trend',
      'Slope of',
      trends.filter(([name]) => name !== 'cumulative' || metric.kind === name),
    );
    const top = settings.option('menu', 'top', 'Top', plain([10, 20, 50, 100]), '50');
    const k = settings.option('menu', 'k', 'Clusters', plain(range(2, 9)), '4');
    const feature = settings.option(
      'switch',
      'feature',
      'Group by',
      Object.entries({ slope: 'Slope', curve: 'Shape' }),
    );
    const algorithms = ALGORITHMS.filter(([name]) => name !== 'optimal' || feature.value !== 'curve');
    const algorithm = settings.choice('menu', 'algorithm', 'Algorithm', algorithms);
    const others = algorithms.filter(([name]) => name !== algorithm.value).toReversed();
    const versus = settings.choice('menu', 'versus', 'Compare with', others);
    const options = { trend: trend.value, top: top.value, k: k.value, feature: feature.value };
    const controls = [trend, top, k, feature];

    const answer = await ask('clusters', { ...options, algorithm: algorithm.value });
    const byMonth = groupBy(answer.data, ({ month }) => month);
    const months = [...byMonth.keys()];
    // A month that has just begun has too few days to open on.
    const whole = months.findLast((name) => name !== 'all' && lastDayOf(name) <= (answer.meta.lastDate ?? ''));
    const month = settings.choice(
      'timeline',
      'month',
      'Month',
      months.map((name) => [name, capitalise(showMonth(name))]),
      whole ?? months.at(-1),
    );
    const members = byMonth.get(month.value) ?? [];
    if (members.length === 0) return { controls, figures: [] };
    const count = Number(k.value);

    const map = figure(
      {
        id: 'map',
        title: `The steepest ${members.length} in ${showMonth(month.value)}`,
        width: 'wide',
        controls: months.length > 1 ? [month] : [],
      },
      () => ({
        subtitle: `By the slope of ${slopesOf.get(trend.value)}, in clusters of like ${feature.value === 'curve' ? 'shape' : 'slope'}.`,
        drawing: {
          kind: 'map',
          measure: 'slope',
          regional: isRegional(scope),
          items: members.map((row) => ({
            ...clusterItem(row, count),
            value: row.slope,
            ...whereaboutsOf(scope, row.location),
          })),
        },
        namesItsTime: month.value !== 'all',
        legend: clusterLegend(members, count),
        table: tableOf(answer, members),
        from: [answer],
      }),
    );
    const figures = [
      map,
      figure({ id: 'members', title: 'Members and their curves', width: 'narrow' }, () =>
        memberCurves(scope, answer, members, count),
      ),
      ...compareAlgorithms(scope, { answer, options, algorithm, versus, month: month.value, k: count }),
    ];
    if (months.length > 1) {
      figures.push(
        figure({ id: 'history', title: 'Clusters month by month', width: 'full' }, () =>
          history(scope, answer, months, count),
        ),
      );
    }
    return { controls, figures: await Promise.all(figures) };
  },
};
