// What each of an area's locations is divided or weighted by: an attribute of its own, or a bundled population.
import {
  addsOverPlaces,
  getOrCreate,
  groupBy,
  type Location,
  overlap,
  provinceOf,
  range,
  type Span,
  sumOf,
  yearOf,
  yearSpan,
} from '@epistream/model';
import {
  bundledCountryPopulation,
  type BundledPopulation,
  bundledPopulation,
  bundledProvincePopulation,
  lineageOf,
} from '@epistream/places';
import type { MetricExtent } from '@epistream/store';
import { attributeOf } from './areas';
import { ownPopulationOf, POPULATION, type PopulationByYear, subgroupColumnsOf } from './own-populations';
import { provinceCover } from './partial-countries';
import { type ChosenMetric } from './strata';
import type { View } from './view';

/** The parts of a place stand for the whole of it when they make up at least this much. */
const LEAST_COVER = 0.9;

/** A location's population, or other attribute. Locations that have one only together hold the same object. */
export interface Denominator {
  /** In the last year that the query keeps. */
  readonly size: number;
  /** Present where it differs from year to year. */
  readonly byYear?: PopulationByYear;
  readonly isShared?: boolean;
  /** The source and year of a bundled figure. */
  readonly credit?: string;
}

/** For the locations of one area. Those that have none are absent. */
export type Denominators = (locations: readonly Location[]) => Map<Location, Denominator>;

function denominatorOf(bundled: BundledPopulation | undefined, isShared = false): Denominator | undefined {
  return bundled && { size: bundled.population, isShared, credit: `${bundled.source} (${bundled.year})` };
}

function eachWithItsOwn(find: (location: Location) => Denominator | undefined): Denominators {
  return (locations) => {
    const found = new Map<Location, Denominator>();
    for (const location of locations) {
      const denominator = find(location);
      if (denominator) found.set(location, denominator);
    }
    return found;
  };
}

/** A period within one year has that year's, and a week its last day's. Longer ones have the mean over their days. */
export function sizeDuring({ size, byYear }: Denominator, { start, end }: Span): number {
  if (!byYear) return size;
  const [first, last] = [yearOf(start), yearOf(end - 1)];
  if (first === last || end - start <= 7) return byYear(last);
  const personDays = sumOf(range(first, last + 1), (year) => {
    const days = overlap(yearSpan(year), { start, end });
    return byYear(year) * (days.end - days.start);
  });
  return personDays / (end - start);
}

function ownDenominator(view: View, metric: ChosenMetric, location: Location): Denominator | undefined {
  const population =
    ownPopulationOf(view.schema, metric.count ?? metric, location) ??
    (metric.count && ownPopulationOf(view.schema, metric, location));
  if (!population) return undefined;
  const size = population(yearOf(Math.min(metric.lastDay ?? 0, view.window.end - 1)));
  if (!location.populations?.some(({ year }) => year !== undefined)) return { size };
  const sizes = new Map<number, number>();
  return { size, byYear: (year) => getOrCreate(sizes, year, () => population(year)) };
}

const ownBundled = eachWithItsOwn((location) => denominatorOf(bundledPopulation(location)));

/**
 * Each location's own bundled population. Parts that cover a province or a country share its population where not all
 * have their own, so that Canada's provinces give a figure for Canada and a state keeps its unassigned cases. Where
 * a file lists only the places with cases, those of a province stand for all of it.
 */
function bundled(metric: MetricExtent, all: readonly Location[]): Denominators {
  const parts = all.filter(({ aggregate }) => !aggregate);
  const byProvince = groupBy(parts, provinceOf);
  const byCountry = groupBy(parts, ({ country }) => country);
  return (locations) => {
    const found = ownBundled(locations);
    const members = locations.filter(({ aggregate }) => !aggregate);
    for (const [name, group] of groupBy(members, provinceOf)) {
      const whole = denominatorOf(bundledProvincePopulation(group[0]!), true);
      if (!whole || group.length < byProvince.get(name)!.length) continue;
      const known = sumOf(group, (location) => found.get(location)?.size ?? 0);
      const hasGaps = group.some((location) => !found.has(location));
      const isWhole = known >= LEAST_COVER * whole.size ? hasGaps : metric.missing === 'zero';
      if (isWhole) for (const location of group) found.set(location, whole);
    }
    for (const [name, group] of groupBy(members, ({ country }) => country)) {
      if (group.length < byCountry.get(name)!.length || !(provinceCover(group) >= LEAST_COVER)) continue;
      const mainland = group.filter((location) => !lineageOf(location).dependency);
      const whole = denominatorOf(bundledCountryPopulation(group[0]!), true);
      if (!whole || mainland.some((location) => found.has(location))) continue;
      for (const location of mainland) found.set(location, whole);
    }
    return found;
  };
}

/** `population` always has an answer, if only an empty one. Any other attribute must be one of the dataset's. */
export async function denominatorsOf(view: View, metric: ChosenMetric, attribute: string): Promise<Denominators> {
  if (attribute !== POPULATION) {
    return eachWithItsOwn((location) => {
      const size = attributeOf(location, attribute);
      return Number.isNaN(size) ? undefined : { size };
    });
  }
  const all = await view.allLocations();
  const hasOwn =
    view.snapshot.metadata.attributes.includes(POPULATION) ||
    subgroupColumnsOf(view.schema, metric).length > 0 ||
    all.some((location) => ownDenominator(view, metric, location));
  return hasOwn ? eachWithItsOwn((location) => ownDenominator(view, metric, location)) : bundled(metric, all);
}

/** Whether `per=population` would give a figure for any of the view's locations. */
export async function hasPopulation(view: View, metric: ChosenMetric): Promise<boolean> {
  if (!addsOverPlaces(metric)) return false;
  const [denominators, locations] = await Promise.all([denominatorsOf(view, metric, POPULATION), view.locations()]);
  return denominators(locations.slice(0, 1)).size > 0 || denominators(locations).size > 0;
}
