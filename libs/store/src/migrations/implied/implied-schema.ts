// Formats 1 and 2 had no schema, and their queries took meaning from names and labels. This folder is a frozen copy of
// those rules. It must never follow the readers' word lists, or a later release would change what old data means.
import {
  compareStrata,
  declaredMeaning,
  differenceInMeaning,
  type Dimension,
  exceptionsFor,
  type FigureMeaning,
  groupStrata,
  holdsFigures,
  labelsOfSeries,
  type Metric,
  type MetricSchema,
  type Schema,
  strataColumnsOf,
  UNNAMED_PLACES,
} from '@epistream/model';
import { bandsOf } from './released-ages';
import { withReleasedTitles } from './released-titles';
import { isNameOfARate, isTotalLabel, isUnknownLabel, traitOf } from './released-words';

function impliedMetric(name: string, strata: readonly Metric[]): MetricSchema {
  // A stratum that had no report was declared with no last day of its weeks.
  const weekEnds = strata.find((series) => series.weekEnds)?.weekEnds;
  const meanings = strata.map((series): FigureMeaning => {
    const meaning = declaredMeaning(
      series.period === 'week' ? { ...series, weekEnds: series.weekEnds ?? weekEnds } : series,
    );
    return meaning.measure === 'count' && isNameOfARate(name) ? { ...meaning, mayBe: 'rate' } : meaning;
  });
  const preferred = strata.reduce((best, series, i) => (compareStrata(series, strata[best]!) < 0 ? i : best), 0);
  // An exception cannot take a property away, so the metric has only those that every stratum has.
  const shared = Object.entries(meanings[preferred]!).filter(([key]) => meanings.every((meaning) => key in meaning));
  const common = Object.fromEntries(shared) as unknown as FigureMeaning;
  const exceptions = exceptionsFor(
    strata.map((series, i) => ({ labels: labelsOfSeries(series), own: differenceInMeaning(common, meanings[i]!) })),
  );
  return { name, ...common, ...(exceptions.length > 0 && { exceptions }) };
}

function impliedDimension(name: string, labels: readonly string[]): Dimension {
  const totals = labels.filter((label) => isTotalLabel(name, label));
  const withTotals = totals.length > 0 && { totals };
  const trait = traitOf(name);
  if (!trait) return { name, kind: 'alternatives', ...withTotals };
  const parts = labels.filter((label) => label !== '' && !totals.includes(label));
  const unknown = parts.filter(isUnknownLabel);
  const bands = trait === 'age' ? bandsOf(parts) : {};
  return {
    name,
    kind: 'parts',
    divides: 'people',
    ...withTotals,
    ...(unknown.length > 0 && { unknown }),
    ...(Object.keys(bands).length > 0 && { bands }),
  };
}

/** Column by column, a total was chosen if there was one, else a count before a rate, and then the first by code point. */
function defaultsOf(
  strata: readonly Metric[],
  alternatives: readonly Dimension[],
): [dimension: string, label: string][] {
  let left = strata;
  return alternatives.flatMap(({ name, totals = [] }): [string, string][] => {
    const labelOf = (series: Metric): string | undefined => labelsOfSeries(series)[name];
    const labelled = left.filter((series) => Object.hasOwn(labelsOfSeries(series), name));
    if (labelled.length === 0) return [];
    const total = labelled.find((series) => totals.includes(labelOf(series)!));
    const chosen = labelOf(total ?? labelled.reduce((a, b) => (compareStrata(b, a) < 0 ? b : a)))!;
    left = labelled.filter((series) => labelOf(series) === chosen);
    return [[name, chosen]];
  });
}

/** The schema of series that were declared without one: the schema that the released answers about them implied. */
export function impliedSchema(declared: readonly Metric[]): Schema {
  const series = declared.filter(holdsFigures);
  const metrics = [...groupStrata(series)];
  const dimensions = strataColumnsOf(series).map(({ column, values }) => impliedDimension(column, values));
  const alternatives = dimensions.filter(({ kind }) => kind === 'alternatives');
  // The first metric that has a dimension gives its default.
  const defaults = new Map(metrics.flatMap(([, strata]) => defaultsOf(strata, alternatives)).reverse());
  return {
    places: UNNAMED_PLACES,
    dimensions: dimensions.map((one) => (defaults.has(one.name) ? { ...one, default: defaults.get(one.name) } : one)),
    metrics: metrics.map(([name, strata]) => withReleasedTitles(impliedMetric(name, strata), strata)),
  };
}
