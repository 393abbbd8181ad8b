// Between a schema, which speaks of metrics and dimensions, and the stored series, of which there is one for each stratum.
import { measureOf, type Metric, PER_PERIOD, periodOf, type Stratum, stratumName } from './metric';
import { type FigureMeaning, type Labels, meaningOfStratum, type MetricSchema, type Schema } from './schema';
import { publicNameOf } from './strata';
import { compareText } from './text';

export function labelsOfSeries({ stratum }: Pick<Metric, 'stratum'>): Labels {
  return stratum?.labels ?? {};
}

/** What a series says of itself, in a schema's words. */
export function declaredMeaning(series: Metric): FigureMeaning {
  const { kind, weekEnds, restarts, missing, spread } = series;
  return {
    period: periodOf(series),
    ...(weekEnds && { weekEnds }),
    cumulative: kind === 'cumulative',
    ...(restarts && { restarts }),
    measure: measureOf(series),
    ...(missing && { missing }),
    ...(spread && { spread }),
    ...(series.period === undefined && series.measure === undefined && { undeclared: true }),
  };
}

const metricsByName = new WeakMap<Schema, ReadonlyMap<string, MetricSchema>>();

export function metricSchemaOf(schema: Schema, name: string): MetricSchema | undefined {
  let byName = metricsByName.get(schema);
  if (!byName) metricsByName.set(schema, (byName = new Map(schema.metrics.map((metric) => [metric.name, metric]))));
  return byName.get(name);
}

/** All that the schema says of one stored series. One that the schema does not know means what it says of itself. */
export function meaningOfSeries(schema: Schema, series: Metric): FigureMeaning {
  const metric = series.withholds === undefined ? metricSchemaOf(schema, publicNameOf(series)) : undefined;
  return metric ? meaningOfStratum(metric, labelsOfSeries(series)) : declaredMeaning(series);
}

/** The series with the meaning that the schema gives it, in place of the one that it was declared with. */
export function resolveSeries(schema: Schema, series: Metric): Metric {
  const { period, measure, cumulative, restarts, missing, spread, undeclared, ...meaning } = meaningOfSeries(
    schema,
    series,
  );
  const { name, stratum, withholds, summarised } = series;
  // The dates of the stored reports show where weeks end, so a schema need not.
  const weekEnds = period === 'week' ? (meaning.weekEnds ?? series.weekEnds) : undefined;
  return {
    name,
    kind: cumulative ? 'cumulative' : PER_PERIOD,
    ...(!(undeclared && period === 'day' && measure === 'count') && { period, measure }),
    ...(weekEnds && { weekEnds }),
    ...(cumulative && restarts && { restarts }),
    ...(stratum && { stratum }),
    ...(missing && { missing }),
    ...(spread && { spread }),
    ...(withholds !== undefined && { withholds }),
    ...(summarised === false && { summarised }),
  };
}

/** The stratum that `stratumName` gives that name, if the schema has its metric and its dimensions. */
export function parseStratumName(name: string, schema: Schema): Stratum | undefined {
  const metric = schema.metrics.find((one) => name.startsWith(`${one.name}[`))?.name;
  if (metric === undefined) return undefined;
  // A label may hold commas, so it runs up to the next dimension's name.
  const text = `,${name.slice(metric.length + 1, -1)}`;
  const starts = schema.dimensions
    .map((dimension) => ({ column: dimension.name, at: text.indexOf(`,${dimension.name}=`) }))
    .filter(({ at }) => at >= 0)
    .sort((a, b) => compareText(a.column, b.column));
  const pairs = starts.map(({ column, at }, i) => [column, text.slice(at + column.length + 2, starts[i + 1]?.at)]);
  const stratum = { metric, labels: Object.fromEntries(pairs) as Labels };
  // What looks like a further dimension is a misspelt one sooner than a part of a label.
  const isSound = pairs.length > 0 && pairs.every(([, label]) => !/,[^,\s]+=/.test(label!));
  return isSound && stratumName(stratum) === name ? stratum : undefined;
}
