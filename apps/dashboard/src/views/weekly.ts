import { countOf, groupBy } from '@epistream/model';
import type { Answer, Rows } from '../figures/ask';
import { labelOf, plain } from '../figures/controls';
import type { Band, TimeDrawing } from '../figures/drawing';
import { figure, type Made, tableOf } from '../figures/figure';
import { capitalise, dayFrom, showNumber, showOrdinal } from '../figures/format';
import { isRegional } from '../figures/levels';
import type { DashboardView } from '../figures/view';
import { continentColour, continentLegend, type Scope, whereaboutsOf } from '../figures/scope';
import { isRelative, valuesOf } from '../figures/wording';
import { slopeOrSum } from './slope-or-sum';

type Week = Rows['weekly-stats'];
type Statistic = 'mean' | 'stddev' | 'min' | 'max';
type Order = 'slope' | 'sum' | 'peak';

const STATISTICS = { mean: 'Mean', stddev: 'Standard deviation', min: 'Minimum', max: 'Maximum' };

function xOf({ week }: Week): number {
  return typeof week === 'number' ? week : dayFrom(week);
}

function cohortMap(scope: Scope, ranked: Answer<Rows['trends']>, cohort: Rows['trends'][], order: Order): Made {
  const items = cohort.map((row) => ({
    name: row.location,
    colour: continentColour(row.continent),
    ...whereaboutsOf(scope, row.location),
    value: row[order] ?? row.mean ?? 0,
    details: Object.entries({
      Rank: showOrdinal(row.rank),
      Slope: row.slope === null ? 'none' : showNumber(row.slope),
      ...(row.sum === null ? { Mean: showNumber(row.mean ?? 0) } : { Sum: showNumber(row.sum) }),
      Peak: showNumber(row.peak),
    }),
  }));
  return {
    subtitle: `The locations behind these statistics, ranked by the ${order} of their daily ${valuesOf(scope.metric)}.`,
    drawing: { kind: 'map', items, measure: order, regional: isRegional(scope) },
    legend: continentLegend(cohort),
    table: tableOf(ranked, cohort),
    from: [ranked],
  };
}

function spread(answer: Answer<Week>, weeks: Week[], step: TimeDrawing['step'], about: string): Made {
  const colour = continentColour(weeks[0]!.continent);
  const band = (name: string, opacity: number, edges: (week: Week) => [number, number]): Band => ({
    name,
    colour,
    opacity,
    points: weeks.map((week) => [xOf(week), ...edges(week)]),
  });
  return {
    subtitle: `${about}. Each continent has its own scale.`,
    drawing: {
      kind: 'time',
      step,
      height: 210,
      lines: [{ name: 'Mean', colour, points: weeks.map((week) => [xOf(week), week.mean]) }],
      bands: [
        band('± 1 SD', 0.35, ({ mean, stddev, min, max }) => [
          Math.max(min, mean - (stddev ?? 0)),
          Math.min(max, mean + (stddev ?? 0)),
        ]),
        band('Min to max', 0.16, ({ min, max }) => [min, max]),
      ],
    },
    table: tableOf(answer, weeks),
    from: [answer],
  };
}

export const weekly: DashboardView = {
  id: 'weekly',
  title: 'Weekly statistics',
  definitions: [
    [
      'Slope, sum and peak',
      'Three ways to call a place “most affected”. The slope is that of the least-squares line through its daily ' +
        'values, the sum adds them up, and the peak is the highest of them.',
    ],
    [
      'Weekly statistics',
      'The top locations that have a continent are grouped by it, and their daily values are described week by week. ' +
        'SD is the sample standard deviation; its band is cut off at the week’s minimum and maximum.',
    ],
  ],
  makesSense: ({ metrics }, { countries, locations }) =>
    countries.length > 1 &&
    locations.some(({ code }) => code !== null) &&
    metrics.some(({ period }) => period === 'day'),

  async compose(scope) {
    const { settings, ask } = scope;
    const order = settings.option(
      'switch',
      'order',
      'Rank by',
      Object.entries({ slope: 'Slope', sum: 'Sum', peak: 'Peak' }),
    );
    const top = settings.option('menu', 'top', 'Top', plain([10, 20, 50, 100, 'all']), '100');
    const weekStyles = { monday: 'From Monday', sunday: 'From Sunday', pooled: 'Years pooled' };
    const weeks = settings.option('menu', 'weeks', 'Weeks', Object.entries(weekStyles));
    const values = `daily ${valuesOf(scope.metric)}`;
    const units = Object.entries({ locations: 'Each location', totals: 'Each continent' });
    // A continent's value adds up its locations', which means nothing for a rate.
    const over = isRelative(scope.metric) ? undefined : settings.option('menu', 'over', 'Values of', units);
    const statistic = settings.choice('menu', 'statistic', 'Statistic', Object.entries(STATISTICS));
    const scale = settings.scale();

    const [answer, ranked] = await Promise.all([
      ask('weekly-stats', { order: order.value, top: top.value, weeks: weeks.value, over: over?.value }),
      ask('trends', { order: order.value, top: 'all' }),
    ]);
    const most = top.value === 'all' ? Infinity : Number(top.value);
    const cohort = ranked.data.filter(({ continent }) => continent !== null).slice(0, most);
    const continents = [...groupBy(answer.data, ({ continent }) => continent)];
    const step = weeks.value === 'pooled' ? 'week-number' : 'week';

    const compared = figure(
      {
        id: 'weeks',
        title: `Weekly ${labelOf(statistic).toLowerCase()} of ${values}`,
        width: 'half',
        controls: [statistic, scale],
      },
      () => ({
        subtitle: `Over the top ${cohort.length} by ${order.value}, with one value a ${over?.value === 'totals' ? 'continent' : 'location'} a day.`,
        drawing: {
          kind: 'time',
          step,
          labelled: true,
          log: scale.value === 'log',
          height: 290,
          lines: continents.map(([name, rows]) => ({
            name,
            colour: continentColour(name),
            points: rows.map((row) => [xOf(row), row[statistic.value as Statistic]]),
          })),
        },
        whenEmpty: 'No location with a continent has values on these days.',
        table: tableOf(answer),
        from: [answer],
      }),
    );
    const map = figure({ id: 'cohort', title: `The top ${cohort.length} by ${order.value}`, width: 'half' }, () =>
      cohortMap(scope, ranked, cohort, order.value as Order),
    );
    const spreads = continents.map(([name, rows]) =>
      figure(
        {
          id: `spread-${name.toLowerCase()}`,
          title: `${name}: weekly spread`,
          width: (['full', 'half'] as const)[continents.length - 1] ?? 'third',
        },
        () => {
          const members = countOf(cohort.filter(({ continent }) => continent === name).length, 'location');
          return spread(answer, rows, step, `${capitalise(values)} in ${members}`);
        },
      ),
    );
    const explanation = await slopeOrSum(scope, most, order.value);
    return {
      controls: [order, top, weeks, ...(over ? [over] : [])],
      figures: await Promise.all([compared, map, ...explanation, ...spreads]),
    };
  },
};
