// What each of an area's locations is divided or weighted by: an attribute of its own, or a bundled population.
import { groupBy, type Location, provinceOf, sumOf } from '@epistream/model';
import {
  bundledCountryPopulation,
  type BundledPopulation,
  bundledPopulation,
  bundledProvincePopulation,
  isUnknownLabel,
  lineageOf,
} from '@epistream/places';
import type { MetricExtent } from '@epistream/store';
import { attributeOf } from './areas';
import { provinceCover } from './partial-countries';
import { type ChosenMetric, partsOf } from './strata';
import type { View } from './view';

export const POPULATION = 'population';

/** The parts of a place stand for the whole of it when they make up at least this much. */
const LEAST_COVER = 0.9;

/** A location's population, or other attribute. Locations that have one only together hold the same object. */
export interface Denominator {
  readonly size: number;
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

function sumOfAttributes(names: readonly string[]): Denominators {
  return eachWithItsOwn((location) => {
    const size = sumOf(names, (name) => attributeOf(location, name));
    return Number.isNaN(size) ? undefined : { size };
  });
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

/** The attributes that hold the populations of the metric's strata, when each has its own. */
export function ownPopulationsOf(metric: ChosenMetric): string[] | undefined {
  const names = partsOf(metric).flatMap(({ stratum }) => stratum?.population ?? []);
  // Those of unknown age or sex are part of the other strata's populations.
  const needed = partsOf(metric).filter(({ stratum }) => !Object.values(stratum?.labels ?? {}).some(isUnknownLabel));
  return names.length > 0 && needed.every(({ stratum }) => stratum?.population) ? [...new Set(names)] : undefined;
}

/** `population` always has an answer, if only an empty one. Any other attribute must be one of the dataset's. */
export async function denominatorsOf(view: View, metric: ChosenMetric, attribute: string): Promise<Denominators> {
  const { attributes } = view.snapshot.metadata;
  if (attribute === POPULATION) {
    const own = ownPopulationsOf(metric)?.filter((name) => attributes.includes(name));
    if (own?.length) return sumOfAttributes(own);
    if (!attributes.includes(POPULATION)) return bundled(metric, await view.snapshot.locations(false));
  }
  view.checkAttribute(attribute);
  return sumOfAttributes([attribute]);
}
