import { getOrCreate, type Location, partsBelowCountry, pathOf, type PlaceLevel, provinceOf } from '@epistream/model';
import { territoryHolding } from './gazetteer';
import { lineageOf } from './lineage';
import { countryNamed, type Place } from './place';
import { looksLikeCode, splitCountyAndProvince, subdivisionNamed } from './subdivisions';

/**
 * Something that a name can mean in one dataset: a country, a province or a county, with the locations that lie in it.
 * Filters and the place search both go by these, so that they agree.
 */
export interface DirectoryEntry {
  /** As results name it: a country, an area of `by=province`, or a location's id. */
  readonly id: string;
  readonly level: PlaceLevel;
  readonly parent: DirectoryEntry | undefined;
  /** How the dataset's files spell it, without the places around it. */
  readonly spellings: string[];
  /** What it is to the gazetteer. Hong Kong is both a territory and a province of China. */
  readonly places: readonly Place[];
  readonly members: Location[];
  /** The location that is the entry as a whole, if there is one. */
  own?: Location;
}

const known = (...places: (Place | undefined)[]): Place[] =>
  [...new Set(places)].filter((place) => place !== undefined);

/** England may stand in a column of countries, and is then a subdivision to the gazetteer. */
function partListedAsCountry({ country, unlisted }: Location): Place | undefined {
  const holder = unlisted ? undefined : territoryHolding(country);
  return holder && subdivisionNamed(holder.code, country);
}

function spellingsOf(location: Location): string[] {
  const lastParts = [location.id, ...(location.aliases ?? [])].map((id) => pathOf({ ...location, id }).at(-1)!);
  return lastParts.flatMap((name) =>
    location.province === undefined ? name : [splitCountyAndProvince(name)?.[0] ?? name, name],
  );
}

/** Every country, province and county of the locations, each before its parts. */
export function directoryOf(locations: readonly Location[]): DirectoryEntry[] {
  const entries = new Map<string, DirectoryEntry>();
  const enter = (
    location: Location,
    id: string,
    level: PlaceLevel,
    parent: DirectoryEntry | undefined,
    describe: () => [string, Place[]],
  ): DirectoryEntry => {
    const entry = getOrCreate(entries, `${level} ${id}`, () => {
      const [spelling, places] = describe();
      return { id, level, parent, spellings: [spelling], places, members: [] };
    });
    entry.members.push(location);
    return entry;
  };
  for (const location of locations) {
    const { country, dependency, province, place, names } = lineageOf(location);
    let entry = enter(location, location.country, 'country', undefined, () => [
      location.country,
      known(country ?? partListedAsCountry(location)),
    ]);
    if (names.length > 0) {
      const id = provinceOf(location);
      const name = partsBelowCountry({ id, country: location.country })[0] ?? id;
      // A publisher may file a territory under a country that the gazetteer does not.
      const territory = dependency ?? (province || looksLikeCode(name) ? undefined : countryNamed(name));
      const level = id === location.id && place?.level === 'county' ? 'county' : 'province';
      entry = enter(location, id, level, entry, () => [
        name,
        level === 'county' ? known(place) : known(territory, province),
      ]);
      if (id !== location.id)
        entry = enter(location, location.id, 'county', entry, () => [names.at(-1)!, known(place)]);
    }
    entry.own ??= location;
    entry.spellings.push(...spellingsOf(location));
  }
  return [...entries.values()];
}

/** The locations whose figures add up to the entry's. Aggregates are among them only when there is nothing else. */
export function partsOf({ members }: DirectoryEntry): Location[] {
  const parts = members.filter(({ aggregate }) => !aggregate);
  return parts.length > 0 ? parts : members;
}

/**
 * Its name for people, and a county with its province. The gazetteer's name stands in for a bare code, and for a
 * spelling that is in capitals or has lost letters.
 */
export function displayName({ level, parent, spellings: [spelling], places: [place] }: DirectoryEntry): string {
  const isUnfit = (looksLikeCode(spelling!) || /^[^\p{Ll}\p{Lo}]+$|\uFFFD/u.test(spelling!)) && spelling !== 'US';
  const name = isUnfit && place ? place.name : spelling!;
  if (!parent || (level === 'province' && place)) return name;
  return `${name}, ${displayName(parent)}`;
}
