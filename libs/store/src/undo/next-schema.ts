// What one ingestion makes of a dataset's schema. Publishing and undoing both go by this, so they cannot disagree.
import {
  type Dimension,
  type FigureMeaning,
  getOrCreate,
  holdsFigures,
  type Labels,
  labelsOfSeries,
  mergeSchemas,
  type Metric,
  type MetricSchema,
  publicNameOf,
  type Schema,
} from '@epistream/model';
import type { Statement } from '../format/statement';

/** The metrics and, by dimension, the labels that some series have. */
function namesIn(series: readonly Metric[]): { metrics: Set<string>; labels: Map<string, Set<string>> } {
  const labels = new Map<string, Set<string>>();
  for (const one of series) {
    for (const [name, label] of Object.entries(labelsOfSeries(one)))
      getOrCreate(labels, name, () => new Set()).add(label);
  }
  return { metrics: new Set(series.filter(holdsFigures).map(publicNameOf)), labels };
}

function dimensionWithout(dimension: Dimension, isGone: (label: string) => boolean): Dimension {
  const { default: chosen, totals = [], unknown = [], bands = {}, contains = {}, breakdowns = [], ...rest } = dimension;
  const kept = (labels: readonly string[]): string[] => labels.filter((label) => !isGone(label));
  const lists = {
    totals: kept(totals),
    unknown: kept(unknown),
    bands: Object.fromEntries(Object.entries(bands).filter(([label]) => !isGone(label))),
    contains: Object.fromEntries(
      Object.entries(contains)
        .map(([label, inner]) => [label, kept(inner)] as const)
        .filter(([label, inner]) => !isGone(label) && inner.length > 0),
    ),
    breakdowns: breakdowns.map(kept).filter((labels) => labels.length > 0),
  };
  return {
    ...rest,
    ...(chosen !== undefined && !isGone(chosen) && { default: chosen }),
    ...Object.fromEntries(Object.entries(lists).filter(([, value]) => Object.keys(value).length > 0)),
  };
}

/** The schema without the metrics, dimensions and labels that only the `removed` series had. */
export function schemaWithout(schema: Schema, removed: readonly Metric[], remaining: readonly Metric[]): Schema {
  if (removed.length === 0) return schema;
  const [had, has] = [namesIn(removed), namesIn(remaining)];
  const isLabelGone = (name: string, label: string): boolean =>
    had.labels.get(name)?.has(label) === true && !has.labels.get(name)?.has(label);
  const namesGone = (where: Labels = {}): boolean => Object.entries(where).some((pair) => isLabelGone(...pair));
  const isMetricGone = (name: string): boolean => had.metrics.has(name) && !has.metrics.has(name);
  // A ratio that has lost a side can no longer be pooled.
  const standingAlone = <Meaning extends Partial<FigureMeaning>>(meaning: Meaning): Meaning => {
    const { ratio, perHead } = meaning;
    const isLost = [ratio?.numerator, ratio?.denominator, perHead?.count].some(
      (side) => side && (isMetricGone(side.metric) || namesGone(side.where)),
    );
    if (!isLost) return meaning;
    return { ...meaning, measure: 'rate', ratio: undefined, perHead: perHead && { people: perHead.people } };
  };
  const metricWithout = ({ exceptions = [], ...metric }: MetricSchema): MetricSchema => {
    const kept = exceptions.filter(({ where }) => !namesGone(where)).map(standingAlone);
    return { ...standingAlone(metric), ...(kept.length > 0 && { exceptions: kept }) };
  };
  return {
    ...schema,
    dimensions: schema.dimensions
      .filter(({ name }) => !had.labels.has(name) || has.labels.has(name))
      .map((dimension) => dimensionWithout(dimension, (label) => isLabelGone(dimension.name, label))),
    metrics: schema.metrics.filter(({ name }) => !isMetricGone(name)).map(metricWithout),
  };
}

/** The stored series that an ingestion bears on. */
export interface SeriesChange {
  /** Those of the dataset that stay, and those that a replacement takes out. */
  readonly kept: readonly Metric[];
  readonly removed: readonly Metric[];
  readonly declared: readonly Metric[];
}

export function nextSchema(
  schema: Schema,
  { schema: proposed, corrects, replaces }: Pick<Statement, 'schema' | 'corrects' | 'replaces'>,
  { kept, removed, declared }: SeriesChange,
): Schema {
  if (corrects) return corrects;
  if (!proposed) return schema;
  if (replaces === 'all') return proposed;
  const remaining = schemaWithout(schema, removed, [...kept, ...declared]);
  const merged = mergeSchemas(remaining, proposed, { stored: kept, proposed: declared });
  const defaultIn = ({ dimensions }: Schema, name: string): string | undefined =>
    dimensions.find((dimension) => dimension.name === name)?.default;
  // No file moves a default, but one that has been taken out leaves room for the file's own.
  const dimensions = merged.dimensions.map((dimension) => {
    const [before, offered] = [defaultIn(schema, dimension.name), defaultIn(proposed, dimension.name)];
    const isVacant = dimension.default === undefined && before !== undefined;
    return isVacant && offered !== undefined && offered !== before ? { ...dimension, default: offered } : dimension;
  });
  return { ...merged, dimensions };
}
