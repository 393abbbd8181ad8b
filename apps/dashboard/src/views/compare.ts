import { addsOverTime, countOf, type MetricSummary, PERIODS } from '@epistream/model';
import type { Answer, Rows } from '../figures/ask';
import { type ChoiceControl, type Choices } from '../figures/controls';
import { plainOption, selecting } from '../figures/directory';
import { type Figure, figure, type RefusedFigure, tableOf } from '../figures/figure';
import { capitalise, showDate, showNumber, spaced } from '../figures/format';
import { isRegional, sumName } from '../figures/levels';
import type { DashboardView } from '../figures/view';
import { seriesLine, STEPS } from '../figures/periods';
import {
  AS_REPORTED,
  attributeValues,
  continentColour,
  continentLegend,
  hasLoneTotal,
  type Scope,
  smoothing,
  smoothingText,
  usualSmoothing,
} from '../figures/scope';
import type { ShownMetric } from '../figures/strata';
import { inUnit, isRelative, metricLabel, nounOf, valuesOf } from '../figures/wording';
import { coverOf, findPlace } from './find-place';

const EVERYWHERE = 'All locations';
/** A metric with less than this share of the fullest one's cells is sparse. */
const SPARSE = 0.01;

/** The columns of the built-in layouts that each chart opens on, the most telling first. They give no figure its meaning. */
const USUAL = {
  right: [
    'new_vaccinations_smoothed',
    'new_vaccinations',
    'total_vaccinations',
    'deaths',
    'total_deaths',
    'new_deaths',
  ],
  x: ['median_age', 'population', 'centres'],
  y: ['total_deaths_per_million', 'deaths', 'total_deaths'],
};
/** An attribute whose largest value is this many times its median is drawn on a log scale. */
const WIDE_SPREAD = 10;

function prefer(names: readonly string[], usual: readonly string[]): string | undefined {
  return usual.find((name) => names.includes(name)) ?? names[0];
}

/** A column that is nearly always blank comes last, so that it is not what the page opens on. */
function metricNames({ dataset: { metrics } }: Scope): string[] {
  const most = Math.max(...metrics.map(({ cells }) => cells));
  const isSparse = ({ cells }: MetricSummary): number => Number(cells < SPARSE * most);
  return metrics.toSorted((a, b) => isSparse(a) - isSparse(b)).map(({ name }) => name);
}

function twoAxes(scope: Scope): Promise<Figure | RefusedFigure> {
  const { settings, metrics, directory } = scope;
  const names = metricNames(scope);
  const labelled = (some: readonly string[]): Choices =>
    metrics.filter(({ name }) => some.includes(name)).map((metric) => [metric.name, metricLabel(metric)]);
  const left = settings.choice('menu', 'left', 'Left axis', labelled(names), scope.metric.name);
  const others = names.filter((name) => name !== left.value);
  const right = settings.choice('menu', 'right', 'Right axis', labelled(others), prefer(others, USUAL.right));
  const where = settings.place('place', 'Place', [plainOption(EVERYWHERE), ...directory.entries], EVERYWHERE);
  const entry = where.values[0] === EVERYWHERE ? undefined : findPlace(scope, where.values[0]!);
  const metricOf = ({ value }: ChoiceControl): ShownMetric => metrics.find((metric) => metric.name === value)!;
  const [first, second] = [metricOf(left), metricOf(right)];
  const every = PERIODS.findLast((period) => [first.period, second.period].includes(period))!;
  const smooth = every === 'day' ? smoothing(scope, [first, second]) : undefined;
  const smoothingOf = (metric: ShownMetric): string | undefined => smooth && (smooth.value || usualSmoothing(metric));

  const title = `${entry?.name ?? sumName(scope)}: ${valuesOf(first)} and ${valuesOf(second)}, by ${every}`;
  return figure(
    {
      id: 'two-metrics',
      title,
      width: 'full',
      controls: [left, right, ...(scope.places.size > 1 ? [where] : []), ...(smooth ? [smooth] : [])],
    },
    async () => {
      const options = entry ? selecting(entry) : { by: 'world' };
      const askFor = (metric: ShownMetric): Promise<Answer<Rows['series']>> =>
        scope.ask('series', {
          ...options,
          ...AS_REPORTED,
          metric: metric.name,
          every,
          smooth: smoothingOf(metric),
        });
      const [lefts, rights] = await Promise.all([askFor(first), askFor(second)]);
      const columns = [lefts, rights].map(({ data }) => new Map(data.map(({ date, value }) => [date, value])));
      const dates = [...new Set(columns.flatMap((values) => [...values.keys()]))].sort();
      return {
        subtitle: `${smooth ? smoothingText(smooth) : 'As reported'}. Each line has its own axis, so compare their shapes and not their heights.`,
        drawing: {
          kind: 'time',
          step: STEPS[every],
          height: 360,
          lines: [
            {
              name: `${capitalise(inUnit(valuesOf(first), first))} (left)`,
              colour: 0,
              ...seriesLine(lefts.data, every),
            },
            {
              name: `${capitalise(inUnit(valuesOf(second), second))} (right)`,
              colour: 1,
              ...seriesLine(rights.data, every),
              onRightAxis: true,
            },
          ],
        },
        note: entry && coverOf(entry),
        table: {
          columns: [
            every === 'day' ? 'date' : `${every} ending`,
            ...[first, second].map((metric) => {
              const days = Number(smoothingOf(metric) ?? 1);
              return `${inUnit(valuesOf(metric), metric)}${days > 1 ? `, ${days}-day mean` : ''}`;
            }),
          ],
          rows: dates.map((date) => [date, ...columns.map((values) => values.get(date) ?? null)]),
        },
        from: [lefts, rights],
      };
    },
  );
}

function measureName({ dataset, metrics }: Scope, name: string): string {
  const metric = dataset.attributes.includes(name) ? undefined : metrics.find((other) => other.name === name);
  if (!metric) return spaced(name);
  if (metric.kind === 'cumulative') return inUnit(`total ${nounOf(metric)}`, metric);
  return inUnit(`${metric.ratio ? '' : 'mean '}${addsOverTime(metric) ? 'daily ' : ''}${valuesOf(metric)}`, metric);
}

/** The days behind the two measures, and a sentence on them. A total counts from the start, whatever `from` says. */
function daysBehind(
  { dataset, settings: { params } }: Scope,
  names: readonly string[],
): { dates?: [string, string]; sentence: string } {
  const metrics = dataset.metrics.filter(({ name }) => names.includes(name) && !dataset.attributes.includes(name));
  const [start] = metrics.flatMap(({ firstDate }) => firstDate ?? []).sort();
  const end = metrics
    .flatMap(({ lastDate }) => lastDate ?? [])
    .sort()
    .at(-1);
  if (!start || !end) return { sentence: '' };
  const [from, to] = [[params.get('from') || start, start].sort()[1]!, [params.get('to') || end, end].sort()[0]!];
  const totals = metrics.filter(({ kind }) => kind === 'cumulative').length;
  return {
    dates: [totals > 0 ? start : from, to],
    sentence: [
      totals > 0 ? ` Totals count from the start of the data to ${showDate(to)}.` : '',
      totals < metrics.length ? ` Means cover ${showDate(from)} to ${showDate(to)}.` : '',
    ].join(''),
  };
}

function scatter(scope: Scope): Promise<Figure | RefusedFigure> {
  const { settings, dataset } = scope;
  const names = [...new Set([...metricNames(scope), ...dataset.attributes])];
  const labelled = (some: readonly string[]): Choices =>
    some.map((name) => [name, capitalise(measureName(scope, name))]);
  const x = settings.choice('menu', 'x', 'Horizontal', labelled(names), prefer(names, USUAL.x));
  const others = names.filter((name) => name !== x.value);
  const y = settings.choice('menu', 'y', 'Vertical', labelled(others), prefer(others, USUAL.y));
  // Counts run over orders of magnitude; rates and ages do not.
  const scaleOf = (name: string): string => {
    if (!dataset.attributes.includes(name))
      return scope.metrics.some((one) => one.name === name && isRelative(one)) ? 'linear' : 'log';
    const values = attributeValues(scope, name).sort((a, b) => a - b);
    return values.at(-1)! > WIDE_SPREAD * values[values.length >> 1]! ? 'log' : 'linear';
  };
  const xScale = settings.scale('x-scale', 'Horizontal scale', scaleOf(x.value));
  const yScale = settings.scale('y-scale', 'Vertical scale', scaleOf(y.value));
  const [xName, yName] = [measureName(scope, x.value), measureName(scope, y.value)];

  const frame = { id: 'scatter', title: `${capitalise(yName)} against ${xName}`, controls: [x, xScale, y, yScale] };
  return figure({ ...frame, width: 'full' }, async () => {
    const answer = await scope.ask('compare', { metric: undefined, x: x.value, y: y.value });
    const [xLog, yLog] = [xScale.value === 'log', yScale.value === 'log'];
    const rows = answer.data.filter((row) => (!xLog || row.x > 0) && (!yLog || row.y > 0));
    const hidden = answer.data.length - rows.length;
    const hasContinents = !isRegional(scope);
    const { dates, sentence } = daysBehind(scope, [x.value, y.value]);
    const { r } = answer.meta;
    const correlation =
      typeof r === 'number' ? ` Pearson’s r is ${r.toFixed(2)}, on the plain values; it shows no cause.` : '';
    return {
      subtitle: `${countOf(answer.data.length, 'location')} with both measures.${sentence}${correlation}`,
      dates,
      drawing: {
        kind: 'scatter',
        labelled: true,
        x: { name: capitalise(xName), log: xLog },
        y: { name: capitalise(yName), log: yLog },
        items: rows.map((row) => ({
          name: row.location,
          colour: hasContinents ? continentColour(row.continent) : 0,
          x: row.x,
          y: row.y,
          details: [
            [capitalise(xName), showNumber(row.x)],
            [capitalise(yName), showNumber(row.y)],
          ],
        })),
      },
      legend: hasContinents ? continentLegend(rows) : [],
      note: hidden > 0 ? `A log scale cannot show ${countOf(hidden, 'location')} at 0 or below.` : undefined,
      table: { ...tableOf(answer), columns: ['location', 'continent', xName, yName] },
      from: [answer],
    };
  });
}

export const compare: DashboardView = {
  id: 'compare',
  title: 'Compare',
  choosesMetrics: true,
  definitions: [
    [
      'A measure',
      'One figure for a location: an attribute such as its population, the last total of a cumulative metric, or ' +
        'the mean of a daily one.',
    ],
  ],
  suits: ({ metrics, attributes }) => metrics.length + attributes.length > 1,
  makesSense: ({ metrics }, { locations }) => metrics.length > 1 || locations.length > 2,

  async compose(scope) {
    const figures = [
      ...(scope.dataset.metrics.length > 1 && !hasLoneTotal(scope) ? [twoAxes(scope)] : []),
      ...(scope.places.size > 1 ? [scatter(scope)] : []),
    ];
    return { controls: [], figures: await Promise.all(figures) };
  },
};
