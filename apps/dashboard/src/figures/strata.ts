// What the conditions of a link, such as `age=0-4`, choose of a metric. The schema alone says so, with no query.
import {
  type DatasetSummary,
  type Dimension,
  type FigureMeaning,
  fold,
  hasLabels,
  type HeldSeries,
  type Labels,
  metricSchemaOf,
  type MetricSummary,
  NoSuchStratum,
  parseDay,
  planSeries,
  type SeriesPlan,
  StrataIndex,
  strataColumnsOf,
} from '@epistream/model';
import type { Choices } from './controls';
import { spaced } from './format';

/** By column, the labels whose figures are shown. A column that is covered whole is absent, unless its total was asked for. */
export type ChosenLabels = ReadonlyMap<string, readonly string[]>;

/** A metric with the meaning of the strata that are chosen, which may differ from that of its others. */
export interface ShownMetric
  extends MetricSummary, Pick<FigureMeaning, 'title' | 'unit' | 'ratio' | 'perHead' | 'smoothed' | 'mayBe'> {
  readonly chosen: ChosenLabels;
  /** The labels that its title tells already, as when a column of values goes by its indicator. */
  readonly titled: Labels;
}

/** A menu for one of the metric's stratum columns. The empty value adds up its parts. */
export interface StratumMenu {
  readonly column: string;
  readonly value: string;
  readonly choices: Choices;
}

const natural = new Intl.Collator('en', { numeric: true });

export function dimensionOf(dataset: DatasetSummary, column: string): Dimension {
  return strataIndexOf(dataset).dimension(column);
}

/** The queries take a column's name in any case. */
export function isAbout(condition: string, column: string): boolean {
  return condition[column.length] === '=' && fold(condition.slice(0, column.length)) === fold(column);
}

/** The values that conditions such as `age=0-4` give the column. */
export function labelsIn(where: readonly string[], column: string): string[] {
  return where.filter((text) => isAbout(text, column)).map((text) => text.slice(column.length + 1));
}

export function conditionsOf(labels: Labels): string[] {
  return Object.entries(labels).map(([column, label]) => `${column}=${label}`);
}

export function labelText(label: string): string {
  return label || '(blank)';
}

/** A total first and the unknown last, with age bands from the youngest up. */
export function inReadingOrder(
  { totals = [], unknown = [], bands = {} }: Dimension,
  labels: readonly string[],
): string[] {
  const rank = (label: string): number => (totals.includes(label) ? -1 : Number(unknown.includes(label)));
  const age = (label: string): number => (Object.hasOwn(bands, label) ? bands[label]!.from : Number.MAX_VALUE);
  return labels.toSorted((a, b) => rank(a) - rank(b) || age(a) - age(b) || natural.compare(a, b));
}

const indexes = new WeakMap<DatasetSummary, StrataIndex<HeldSeries>>();

export function strataIndexOf(dataset: DatasetSummary): StrataIndex<HeldSeries> {
  if (!indexes.has(dataset)) {
    const stored = dataset.metrics.flatMap((metric) => metric.stored ?? [metric]);
    const held = stored.map((series) => ({ ...series, lastDay: parseDay(series.lastDate ?? '') ?? null }));
    indexes.set(dataset, new StrataIndex(dataset.schema, held));
  }
  return indexes.get(dataset)!;
}

/** The queries refuse conditions that no stratum meets, and the page's menus must stay to mend them. */
function planOf(dataset: DatasetSummary, metric: string, asked: ChosenLabels): SeriesPlan<HeldSeries> {
  try {
    return planSeries(strataIndexOf(dataset), metric, asked);
  } catch (error) {
    if (error instanceof NoSuchStratum) return planSeries(strataIndexOf(dataset), metric);
    throw error;
  }
}

/** A ratio that the file has no column for has the days of its numerator. */
function summaryOf(dataset: DatasetSummary, name: string): MetricSummary {
  const own = dataset.metrics.find((metric) => metric.name === name);
  if (own) return own;
  const { numerator } = metricSchemaOf(dataset.schema, name)!.ratio!;
  const strata = strataColumnsOf(strataIndexOf(dataset).strataOf(name));
  return { ...summaryOf(dataset, numerator.metric), name, strata, stored: undefined, missing: undefined };
}

export function shownMetric(dataset: DatasetSummary, name: string, where: readonly string[]): ShownMetric {
  const metric = summaryOf(dataset, name);
  const asked = new Map(
    (metric.strata ?? []).flatMap(({ column, values }) => {
      const labels = labelsIn(where, column).map(
        (given) =>
          values.find((value) => value === given) ?? values.find((value) => fold(value) === fold(given)) ?? given,
      );
      return labels.length > 0 ? [[column, labels] as const] : [];
    }),
  );
  const { labels, meaning } = planOf(dataset, name, asked);
  const chosen = new Map([...labels, ...asked]);
  const sole = joinedLabels(chosen);
  const exceptions = metricSchemaOf(dataset.schema, name)?.exceptions;
  const titled = exceptions?.findLast((one) => one.title && hasLabels(sole, one.where))?.where ?? {};
  const { cumulative, period, measure, title, unit, ratio, perHead, smoothed, mayBe } = meaning;
  const kind = cumulative ? 'cumulative' : 'daily';
  return { ...metric, kind, period, measure, title, unit, ratio, perHead, smoothed, mayBe, chosen, titled };
}

/** All the dataset's metrics, the default first, with the ratios that its schema adds. */
export function shownMetrics(dataset: DatasetSummary, where: readonly string[]): ShownMetric[] {
  return strataIndexOf(dataset)
    .metricNames()
    .map((name) => shownMetric(dataset, name, where));
}

/** Alternatives, such as the disease, come before parts. */
function inMenuOrder(
  dataset: DatasetSummary,
  strata: MetricSummary['strata'] = [],
): NonNullable<MetricSummary['strata']> {
  const isPart = (column: string): number => Number(dimensionOf(dataset, column).kind === 'parts');
  return strata.toSorted((a, b) => isPart(a.column) - isPart(b.column));
}

/** The chosen labels that a reader must be told of: not a total, nor a column's only label, nor one in the title. */
export function labelsToName(dataset: DatasetSummary, { strata, chosen, titled }: ShownMetric): ChosenLabels {
  return new Map(
    inMenuOrder(dataset, strata).flatMap(({ column, values }) => {
      const labels = chosen.get(column) ?? [];
      const isWhole = labels.every((label) => dimensionOf(dataset, column).totals?.includes(label));
      return isWhole || values.length === 1 || Object.hasOwn(titled, column) ? [] : [[column, labels] as const];
    }),
  );
}

/** As the columns of a download, each with one text. */
export function joinedLabels(labels: ChosenLabels): Labels {
  return Object.fromEntries([...labels].map(([column, some]) => [column, some.join(' + ')]));
}

/** Such as `age: 0-4, sex: f`. */
export function describeLabels(labels: ChosenLabels): string {
  return [...labels].map(([column, some]) => `${spaced(column)}: ${some.map(labelText).join(' + ')}`).join(', ');
}

export function stratumMenus(dataset: DatasetSummary, { strata, chosen }: ShownMetric): StratumMenu[] {
  return inMenuOrder(dataset, strata)
    .filter(({ values }) => values.length > 1)
    .map(({ column, values }) => {
      const dimension = dimensionOf(dataset, column);
      const total = values.find((value) => dimension.totals?.includes(value));
      const label = chosen.get(column)?.join(' + ') ?? total;
      const listed = inReadingOrder(
        dimension,
        label === undefined || values.includes(label) ? values : [...values, label],
      );
      const all: Choices =
        label === undefined || (dimension.kind === 'parts' && total === undefined) ? [['', 'All']] : [];
      return {
        column,
        value: label === undefined ? '' : `${column}=${label}`,
        choices: [...all, ...listed.map((value) => [`${column}=${value}`, labelText(value)] as const)],
      };
    });
}
