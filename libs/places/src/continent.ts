import { createRequire } from 'node:module';
import { CONTINENTS, type Continent, type Coordinates, type LocationFacts, partsBelowCountry } from '@epistream/model';
import type * as CountryCoder from '@rapideditor/country-coder';
import { territoryHolding, territoryWithCode } from './gazetteer';
import type { Box, Territory } from './gazetteer-format';

/** What places a location. Both a file's facts and a stored description have it. */
export type Whereabouts = Pick<LocationFacts, 'id' | 'country' | 'province' | 'code' | 'unlisted'> & {
  readonly coordinates?: Coordinates | null;
};

/** Ships, games and catch-all rows. Files give them the coordinates of a port or a host city. */
const NOT_A_COUNTRY =
  /\b(ships?|cruises?|conveyances?|princess|olympics?|paralympics?)\b|^(m\/?[sv]|ss|uss) |^(others?|international)$/i;
const THE_AMERICAS = /^(the )?((north|northern|south|central|latin) )?americas?$/;

/** Reads a continent's name, in any case. North and South America are America. */
export function parseContinent(text: string): Continent | undefined {
  const name = text.trim().toLowerCase().replace(/\s+/g, ' ');
  return THE_AMERICAS.test(name) ? 'America' : CONTINENTS.find((continent) => continent.toLowerCase() === name);
}

/** Loads the borders, which takes a good part of a short command's time. */
function territoryAt({ latitude, longitude }: Coordinates): Territory | undefined {
  const { featuresContaining } = createRequire(import.meta.url)('@rapideditor/country-coder') as typeof CountryCoder;
  // The smallest feature comes first.
  return featuresContaining([longitude, latitude])
    .map(({ properties }) => territoryWithCode(properties.iso1A2) ?? territoryHolding(properties.nameEn))
    .find((territory) => territory !== undefined);
}

function isInside({ latitude, longitude }: Coordinates, [west, south, east, north]: Box): boolean {
  return longitude >= west && longitude <= east && latitude >= south && latitude <= north;
}

/** The dependency on another continent that the location's province or coordinates point to, or else the country. */
function territoryWithin(country: Territory, facts: Whereabouts): Territory {
  const { overseas } = country;
  if (!overseas) return country;
  const [province] = partsBelowCountry(facts);
  const named = province ? territoryHolding(province) : undefined;
  if (named?.sovereign === country.code) return named;

  const { coordinates } = facts;
  if (!coordinates || !overseas.some((box) => isInside(coordinates, box))) return country;
  const located = territoryAt(coordinates);
  return located?.sovereign === country.code ? located : country;
}

/** The ISO 3166-1 territory that the location is, or lies in. */
export function territoryOf(facts: Whereabouts): Territory | undefined {
  const named = facts.unlisted ? undefined : territoryHolding(facts.country);
  if (!named && NOT_A_COUNTRY.test(facts.country.trim())) return undefined;
  const coded = facts.code && !facts.unlisted && !/\d/.test(facts.code) ? territoryHolding(facts.code) : undefined;
  // The code of a country's part may look like another country's, as Georgia's GA looks like Gabon's.
  const isPart = named !== undefined && facts.id !== facts.country;
  const country = (isPart && coded?.sovereign !== named.code ? undefined : coded) ?? named;
  if (country) return territoryWithin(country, facts);
  return facts.coordinates ? territoryAt(facts.coordinates) : undefined;
}

/** The UN M49 region of the location's ISO 3166-1 territory; null when it has none. */
export function lookUpContinent(facts: Whereabouts): Continent | null {
  return territoryOf(facts)?.continent ?? null;
}
