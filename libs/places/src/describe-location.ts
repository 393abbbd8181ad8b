import {
  compareText,
  type Continent,
  type Coordinates,
  LIMITS,
  type Location,
  type LocationFacts,
  locationIdFault,
  type OwnPlaceFacts,
  type Population,
} from '@epistream/model';
import { lookUpContinent, type Whereabouts } from './continent';
import { territoryCode } from './gazetteer';
import { namesTheWhole } from './whole-names';

/** Publishers write 0,0 for a place that has no position. */
function positionOf({ coordinates }: LocationFacts): Coordinates | undefined {
  return coordinates && (coordinates.latitude !== 0 || coordinates.longitude !== 0) ? coordinates : undefined;
}

/** A country's own ISO code says nothing that its name does not, so it is not stored. */
function isTelling({ code, country }: LocationFacts): boolean {
  if (code === undefined || locationIdFault(code)) return false;
  return /\d/.test(code) || (territoryCode(code) ?? code) !== territoryCode(country);
}

function continentOf(facts: Whereabouts, known: Location | undefined): Continent | null {
  if (!known || known.country !== facts.country || !!known.unlisted !== !!facts.unlisted) return lookUpContinent(facts);
  const { latitude, longitude } = known.coordinates ?? {};
  const moved = facts.coordinates?.latitude !== latitude || facts.coordinates?.longitude !== longitude;
  if (!moved && facts.code === undefined) return known.continent;

  // New evidence may improve on an earlier look-up, but not on what an earlier file said.
  const lookedUp = lookUpContinent({ ...known, coordinates: known.coordinates ?? undefined });
  return known.continent === lookedUp ? (lookUpContinent(facts) ?? lookedUp) : known.continent;
}

function aliasesOf(facts: LocationFacts, known: Location | undefined): string[] {
  if (!facts.aliases && !known?.aliases) return [];
  return [...new Set([...(known?.aliases ?? []), ...(facts.aliases ?? [])])]
    .filter((id) => id !== facts.id)
    .sort(compareText)
    .slice(0, LIMITS.aliases);
}

function keyOf({ year, labels = {} }: Population): string {
  return JSON.stringify([year, Object.entries(labels).sort(([a], [b]) => compareText(a, b))]);
}

function ownFactsOf(facts: LocationFacts, known: Location | undefined): OwnPlaceFacts {
  const within = (facts.within ?? known?.within) && { ...known?.within, ...facts.within };
  const kept = facts.replacesPopulations ? undefined : known?.populations;
  const populations =
    kept && facts.populations
      ? [...new Map([...kept, ...facts.populations].map((population) => [keyOf(population), population])).values()]
      : (facts.populations ?? kept);
  const shape = facts.shape ?? known?.shape;
  const tabled = facts.tabled ?? known?.tabled;
  return {
    ...(tabled && { tabled }),
    ...(within && { within }),
    ...(populations && { populations }),
    ...(shape && { shape }),
  };
}

/**
 * Completes what a file says about a location. What it leaves out is kept from `known`, or else looked up offline.
 * The same facts over their own result change nothing.
 */
export function describeLocation(facts: LocationFacts, known?: Location): Location {
  const { id, country } = facts;
  const coordinates = positionOf(facts) ?? known?.coordinates ?? undefined;
  const unlisted = facts.unlisted ?? known?.unlisted;
  const province = facts.province ?? (known?.country === facts.country ? known.province : undefined);
  const code = isTelling(facts) ? facts.code : known?.code;
  const aliases = aliasesOf(facts, known);
  const aggregate = facts.aggregate ?? known?.aggregate ?? false;
  const whole = aggregate && (known?.whole ?? namesTheWhole(facts));
  return {
    id,
    country,
    ...(province !== undefined && { province }),
    ...(code !== undefined && { code }),
    ...(aliases.length > 0 && { aliases }),
    ...(unlisted && { unlisted }),
    continent:
      facts.continent === undefined
        ? continentOf({ id, country, code: facts.code, coordinates, unlisted }, known)
        : facts.continent,
    coordinates: coordinates ?? null,
    aggregate,
    ...(whole && { whole }),
    attributes: { ...known?.attributes, ...facts.attributes },
    ...ownFactsOf(facts, known),
  };
}
