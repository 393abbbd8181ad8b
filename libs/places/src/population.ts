import type { Whereabouts } from './continent';
import { lineageOf } from './lineage';
import { territoryWithCode } from './gazetteer';
import { countryWithCode, type Place } from './place';

/** A population from the gazetteer, for a dataset that has none of its own. */
export interface BundledPopulation {
  readonly population: number;
  /** As it stands in a note. */
  readonly source: string;
  readonly year: number;
}

/** CLDR does not date its figures one by one, so the year is that of its release. */
const COUNTRIES = { source: 'Unicode CLDR 48', year: 2025 };
const US_SUBDIVISIONS = { source: 'US Census Bureau', year: 2020 };

const SCALED = { source: `US Census Bureau's shares of 2010, scaled to ${COUNTRIES.source}`, year: COUNTRIES.year };

/**
 * The Census Bureau's yearly estimates leave out the territories, whose figures in our table are still those of 2010.
 * So a part of a territory keeps its share of that census, and the parts add up to the territory's own population.
 */
function scaledToTerritory(place: Place, population: number): BundledPopulation | undefined {
  const state = place.parent ?? place;
  const code = state.code.slice('US-'.length);
  const now = territoryWithCode(code)?.sovereign === 'US' ? countryWithCode(code).population : undefined;
  return now && state.population
    ? { population: Math.round((population * now) / state.population), ...SCALED }
    : undefined;
}

function populationOf(place: Place | undefined): BundledPopulation | undefined {
  if (place?.population === undefined) return undefined;
  const scaled = place.level === 'country' ? undefined : scaledToTerritory(place, place.population);
  if (scaled) return scaled;
  return { population: place.population, ...(place.level === 'country' ? COUNTRIES : US_SUBDIVISIONS) };
}

/** The population of the location itself: a country, a territory, or a US state or county. */
export function bundledPopulation(location: Whereabouts): BundledPopulation | undefined {
  return populationOf(lineageOf(location).place);
}

/** The population of the location's whole country, for an area that holds all of a country's parts. */
export function bundledCountryPopulation(location: Whereabouts): BundledPopulation | undefined {
  return populationOf(lineageOf(location).country);
}

/** The population of the location's whole province, for an area that holds all of a province's parts. */
export function bundledProvincePopulation(location: Whereabouts): BundledPopulation | undefined {
  const { dependency, province } = lineageOf(location);
  return populationOf(dependency ?? province);
}
