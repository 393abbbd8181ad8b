import type { Continent, Coordinates, Location, LocationFacts } from '@epistream/model';
import { lookUpContinent } from './continent';

/** Publishers write 0,0 for a place that has no position. */
function positionOf({ coordinates }: LocationFacts): Coordinates | undefined {
  return coordinates && (coordinates.latitude !== 0 || coordinates.longitude !== 0) ? coordinates : undefined;
}

function continentOf(facts: LocationFacts, known: Location | undefined): Continent | null {
  if (facts.continent !== undefined) return facts.continent;
  if (!known) return lookUpContinent(facts);
  const { latitude, longitude } = known.coordinates ?? {};
  const moved = facts.coordinates?.latitude !== latitude || facts.coordinates?.longitude !== longitude;
  if (!moved && facts.code === undefined) return known.continent;

  // New evidence may improve on an earlier look-up, but not on what an earlier file said.
  const lookedUp = lookUpContinent({ ...known, coordinates: known.coordinates ?? undefined });
  return known.continent === lookedUp ? (lookUpContinent(facts) ?? lookedUp) : known.continent;
}

/**
 * Completes what a file says about a location. What it leaves out is kept from `known`, or else looked up offline.
 * The same facts over their own result change nothing.
 */
export function describeLocation(facts: LocationFacts, known?: Location): Location {
  const coordinates = positionOf(facts) ?? known?.coordinates ?? undefined;
  return {
    id: facts.id,
    country: facts.country,
    continent: continentOf({ ...facts, coordinates }, known),
    coordinates: coordinates ?? null,
    aggregate: facts.aggregate ?? known?.aggregate ?? false,
    attributes: { ...known?.attributes, ...facts.attributes },
  };
}
