// What a long table says of its places besides their figures: attributes, and populations by year and by part.
import {
  type Dimension,
  getOrCreate,
  groupBy,
  type Labels,
  labelsOfSeries,
  type LocationFacts,
  meaningOfSeries,
  type Population,
  publicNameOf,
  range,
  type Schema,
  stratumName,
  yearOf,
} from '@epistream/model';
import { roundingOf } from '../profile/arithmetic';
import { namesPopulation, populationUnit } from '../propose/vocabulary';
import type { Grid } from './grid';
import type { Series } from './reports';

const POPULATION = 'population';
/** A population is taken from a rate only where rounding leaves it within this share. */
const PRECISION = 0.02;
/** Rates that imply populations further apart than this are of different people, as those of two sentinel systems are. */
const AGREEMENT = 1.15;

interface Sighted {
  readonly labels: Labels;
  readonly day: number;
  readonly size: number;
}

const keyOf = (labels: Labels): string => stratumName({ metric: POPULATION, labels });
const latestOf = (all: readonly Sighted[]): Sighted =>
  all.reduce((best, other) => (other.day >= best.day ? other : best));
const pick = (labels: Labels, keep: (name: string, label: string) => boolean): Labels =>
  Object.fromEntries(Object.entries(labels).filter(([name, label]) => keep(name, label)));

export function populationColumnOf({ shape }: Grid): string | undefined {
  const names = shape.options.attribute;
  return names.find((name) => name === POPULATION) ?? names.find(namesPopulation);
}

/** The attribute's last number in each year, for each slice of the place. One slice shows a number that `isFixed`. */
function sightedAt(grid: Grid, slices: readonly Labels[], name: string, place: number, isFixed = false): Sighted[] {
  const all = grid.slicesAt(place);
  return (isFixed ? all.slice(0, 1) : all).flatMap((slice) => {
    const { stamps, values } = grid.reported(name, place, slice);
    const byYear = new Map<number, Sighted>();
    stamps.forEach(
      ({ last: day }, i) =>
        Number.isFinite(values[i]) && byYear.set(yearOf(day), { labels: slices[slice]!, day, size: values[i]! }),
    );
    return [...byYear.values()];
  });
}

/** Whether two slices that differ in that column alone have different populations on one day. */
function variesWith(column: string, sighted: readonly Sighted[]): boolean {
  const seen = new Map<string, number>();
  return sighted.some(
    ({ labels, day, size }) => getOrCreate(seen, `${day} ${keyOf({ ...labels, [column]: '' })}`, () => size) !== size,
  );
}

/** One population for each part and year. A part whose size never changes needs no year. */
function populationsOf(
  sighted: readonly Sighted[],
  best: (all: readonly Sighted[]) => Sighted | undefined,
): Population[] {
  return [...groupBy(sighted, ({ labels }) => keyOf(labels)).values()].flatMap((own) => {
    const labels = Object.keys(own[0]!.labels).length > 0 && { labels: own[0]!.labels };
    const years = [...groupBy(own, ({ day }) => yearOf(day))].flatMap(([year, all]) => {
      const size = best(all)?.size;
      return size ? { size, year, ...labels } : [];
    });
    return years.length > 0 && years.every(({ size }) => size === years[0]!.size)
      ? [{ size: years[0]!.size, ...labels }]
      : years;
  });
}

/** The people behind each rate per head that stands beside its count, from the largest rate of each year. */
function impliedAt(grid: Grid, pairs: readonly RatePair[], place: number): Population[] {
  const sighted = pairs.flatMap(({ rate, count, people, labels }) => {
    const rates = grid.figures(rate.name, place, rate.slice);
    if (!rates.some((value) => value > 0)) return [];
    const counts = grid.figures(count.name, place, count.slice);
    const least = roundingOf(rates) / 2 / PRECISION;
    const best = new Map<number, Sighted & { rate: number }>();
    grid.periods.forEach((day, i) => {
      if (!(rates[i]! >= least && counts[i]! > 0) || (best.get(yearOf(day))?.rate ?? -Infinity) >= rates[i]!) return;
      best.set(yearOf(day), { labels, day, size: Math.round((people * counts[i]!) / rates[i]!), rate: rates[i]! });
    });
    return [...best.values()].sort((a, b) => b.rate - a.rate);
  });
  return populationsOf(sighted, (all) => {
    const sizes = all.map(({ size }) => size).sort((a, b) => a - b);
    return sizes.at(-1)! <= AGREEMENT * sizes[0]!
      ? (all as typeof sighted).reduce((a, b) => (b.rate > a.rate ? b : a))
      : undefined;
  });
}

interface RatePair {
  readonly rate: Series;
  readonly count: Series;
  readonly people: number;
  /** Those that say which people. */
  readonly labels: Labels;
}

function ratePairsOf(
  series: readonly Series[],
  schema: Schema,
  dimensions: ReadonlyMap<string, Dimension>,
): RatePair[] {
  const rates = series.filter(({ metric }) => metric.measure === 'rate');
  const byKey = new Map(
    rates.length === 0
      ? []
      : series.map((one) => [
          stratumName({ metric: publicNameOf(one.metric), labels: labelsOfSeries(one.metric) }),
          one,
        ]),
  );
  return rates.flatMap((rate) => {
    const { count: operand, people = 0 } = meaningOfSeries(schema, rate.metric).perHead ?? {};
    const own = labelsOfSeries(rate.metric);
    const count = operand && byKey.get(stratumName({ metric: operand.metric, labels: { ...own, ...operand.where } }));
    const labels = pick(
      own,
      (name, label) => dimensions.get(name)?.divides === 'people' && !dimensions.get(name)!.totals?.includes(label),
    );
    const isKnown = Object.entries(labels).every(([name, label]) => !dimensions.get(name)!.unknown?.includes(label));
    return count && isKnown ? { rate, count, people, labels } : [];
  });
}

/**
 * The places with their attributes and populations. A population column is also kept as `population`, whatever its
 * language. Where it differs between strata, each gets an attribute of its own, which `attributeOf` names.
 */
export function describePlaces(
  grid: Grid,
  slices: readonly Labels[],
  series: readonly Series[],
  schema: Schema,
): { places: LocationFacts[]; attributeOf: (labels: Labels) => string | undefined } {
  const { places } = grid.located;
  const column = populationColumnOf(grid);
  const dimensions = new Map(schema.dimensions.map((dimension) => [dimension.name, dimension]));
  const { profile, shape } = grid;
  const isFixed =
    column !== undefined &&
    profile
      .keyedBy(shape.options['location-column'].map((name) => profile.column(name)))
      .determines(profile.column(column));
  const sighted =
    column === undefined ? [] : range(0, places.length).map((place) => sightedAt(grid, slices, column, place, isFixed));
  const dividing = new Set([...dimensions.keys()].filter((name) => sighted.some((own) => variesWith(name, own))));
  const partOf = (labels: Labels): Labels => pick(labels, (name) => dividing.has(name));
  const pairs = column === undefined ? ratePairsOf(series, schema, dimensions) : [];
  const named = new Set<string>();
  const described = places.map((facts, place): LocationFacts => {
    const attributes = new Map<string, number>();
    for (const { name } of grid.shape.attributes.filter(({ name }) => name !== column)) {
      const own = sightedAt(grid, slices, name, place);
      if (own.length > 0) attributes.set(name, latestOf(own).size);
    }
    const unit = populationUnit(column ?? '');
    const parts = (sighted[place] ?? []).map(({ labels, day, size }) => {
      const part = partOf(labels);
      if (Object.keys(part).length > 0) named.add(keyOf(part));
      return {
        part,
        labels: pick(part, (name, label) => !dimensions.get(name)!.totals?.includes(label)),
        day,
        size: unit * size,
      };
    });
    const whole = parts.filter(({ labels }) => Object.keys(labels).length === 0);
    if (whole.length > 0) attributes.set(column!, latestOf(whole).size / unit).set(POPULATION, latestOf(whole).size);
    for (const [name, own] of groupBy(parts, ({ part }) => keyOf(part)))
      if (named.has(name)) attributes.set(name, latestOf(own).size);
    const populations = pairs.length > 0 ? impliedAt(grid, pairs, place) : populationsOf(parts, latestOf);
    const saysMore = pairs.length > 0 ? populations.length > 0 : populations.some(({ year, labels }) => year ?? labels);
    return {
      ...facts,
      ...(attributes.size > 0 && { attributes: Object.fromEntries(attributes) }),
      ...(saysMore && { populations }),
    };
  });
  return {
    places: described,
    attributeOf: (labels) => (named.has(keyOf(partOf(labels))) ? keyOf(partOf(labels)) : undefined),
  };
}
