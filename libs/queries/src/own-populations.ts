// The people behind a metric's figures in one location, from what the dataset itself holds: by year and by part.
import {
  breakdownsOf,
  type Dimension,
  disjointLabels,
  finerBandsOf,
  firstTermsOf,
  groupBy,
  isTotalOf,
  isUnknownPartOf,
  type Labels,
  labelsOfSeries,
  type Location,
  type Population,
  type Schema,
  type Sum,
  sumOf,
} from '@epistream/model';
import type { MetricExtent } from '@epistream/store';
import { attributeOf } from './areas';
import type { ChosenMetric } from './strata';

export const POPULATION = 'population';

/** How many people there were in a year. */
export type PopulationByYear = (year: number) => number;

function dimensionOf(schema: Schema, column: string): Dimension {
  return schema.dimensions.find(({ name }) => name === column) ?? { name: column, kind: 'parts', divides: 'people' };
}

function dividesPeople({ divides, bands }: Dimension): boolean {
  return divides === undefined ? bands !== undefined : divides === 'people';
}

/** The dimensions in which the metric counts only some of the people, as of one age group. */
export function subgroupColumnsOf(schema: Schema, { labels }: ChosenMetric): string[] {
  return [...labels.keys()].filter((column) =>
    schema.dimensions.some((one) => one.name === column && dividesPeople(one)),
  );
}

/** That year's figure, else one that holds for every year, else the nearest year's. Of two as near, the earlier wins. */
function byYearOf(entries: readonly Population[]): PopulationByYear {
  return (year) => {
    const distance = (entry: Population): number =>
      entry.year === undefined ? 0.5 : Math.abs(entry.year - year + 0.01);
    return entries.reduce((best, entry) => (distance(entry) < distance(best) ? entry : best)).size;
  };
}

function sumOfAll(parts: readonly (PopulationByYear | undefined)[]): PopulationByYear | undefined {
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return (year) => sumOf(parts, (part) => part!(year));
}

/** Settles the dimensions of the entries one after another, as a plan does those of strata. */
function amongEntries(
  schema: Schema,
  metric: ChosenMetric,
  entries: readonly Population[],
  [column, ...later]: readonly string[],
): PopulationByYear | undefined {
  if (column === undefined) return entries.length > 0 ? byYearOf(entries) : undefined;
  const dimension = dimensionOf(schema, column);
  const byLabel = groupBy(entries, ({ labels = {} }) => {
    return Object.hasOwn(labels, column) && !isTotalOf(dimension, labels[column]!) ? labels[column] : undefined;
  });
  const under = (label: string | undefined): PopulationByYear | undefined =>
    amongEntries(schema, metric, byLabel.get(label) ?? [], later);
  const held = [...byLabel.keys()].filter((label) => label !== undefined);
  const wanted = metric.labels.get(column);
  if (!dividesPeople(dimension)) {
    // Outcomes and diseases share their people, but an alternative may come with a population of its own.
    const own = (wanted ?? []).map(under).find(Boolean);
    return (
      own ?? under(undefined) ?? (dimension.kind === 'parts' || !wanted ? held.map(under).find(Boolean) : undefined)
    );
  }
  const known = (labels: readonly string[]): string[] => labels.filter((label) => !isUnknownPartOf(dimension, label));
  if (wanted) {
    return sumOfAll(
      known(wanted).map((label) => under(label) ?? sumOfAll(finerBandsOf(dimension, label, held)?.map(under) ?? [])),
    );
  }
  const sums = breakdownsOf(dimension, known(held)).map((labels) =>
    sumOfAll(disjointLabels(dimension, labels).map(under)),
  );
  return under(undefined) ?? sums.find(Boolean);
}

/** The attributes that hold the populations of single strata, as stored format 2 kept them. */
function ofStrata(schema: Schema, sum: Sum<MetricExtent>, location: Location): number {
  if ('firstOf' in sum)
    return sum.firstOf.map((choice) => ofStrata(schema, choice, location)).find((size) => size >= 0) ?? NaN;
  const isUnknown = (labels: Labels): boolean =>
    Object.entries(labels).some(([column, label]) => isUnknownPartOf(dimensionOf(schema, column), label));
  const names = new Set<string>();
  for (const series of firstTermsOf(sum)) {
    const name = series.stratum?.population;
    if (name !== undefined) names.add(name);
    // Those of unknown age or sex are part of the other strata's populations.
    else if (!isUnknown(labelsOfSeries(series))) return NaN;
  }
  return names.size > 0 ? sumOf(names, (name) => attributeOf(location, name)) : NaN;
}

/** Undefined where the dataset has none. Some ages or one sex never take the population of all. */
export function ownPopulationOf(
  schema: Schema,
  metric: ChosenMetric,
  location: Location,
): PopulationByYear | undefined {
  const subgroups = subgroupColumnsOf(schema, metric);
  const { populations = [] } = location;
  if (populations.length > 0) {
    const columns = new Set([...subgroups, ...populations.flatMap(({ labels = {} }) => Object.keys(labels))]);
    const found = amongEntries(schema, metric, populations, [...columns]);
    if (found) return found;
  }
  const ofParts = ofStrata(schema, metric.sum, location);
  const size = Number.isNaN(ofParts) && subgroups.length === 0 ? attributeOf(location, POPULATION) : ofParts;
  return Number.isNaN(size) ? undefined : () => size;
}
