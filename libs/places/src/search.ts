import { fold, getOrCreate, groupBy, type Location, nameKey, PLACE_LEVELS } from '@epistream/model';
import { NATIONAL_CODES } from './aliases';
import { directoryOf, type DirectoryEntry } from './directory';
import { territoryCode, territoryHolding, territoryNames, territoryWithCode } from './gazetteer';
import { countries, once, subdivisions } from './gazetteer-parts';
import type { Place } from './place';
import { countyKey, countyNamed, subdivisionNamed } from './subdivisions';

/** `06`, `6` and `6.0` are one code. */
const plainCode = (code: string): string => fold(code).replace(/^0*(\d+?)(\.0+)?$/, '$1');

/** A test of whether an entry itself goes by the name or code. */
function goesBy(text: string): (entry: DirectoryEntry) => boolean {
  const [folded, key, county, code] = [fold(text), nameKey(text), countyKey(text), plainCode(text)];
  const territory = territoryCode(text);
  const meant = new Map<string, Place | undefined>();
  const isPlace = (place: Place): boolean => {
    if (place.level === 'country') return place.code === territory;
    // The gazetteer would take `Texas/Harris` for two names of Texas.
    if (text.includes('/')) return false;
    if (getOrCreate(meant, place.country, () => subdivisionNamed(place.country, text)) === place) return true;
    const { parent } = place;
    return (
      !!parent && (place.code === text || getOrCreate(meant, parent.code, () => countyNamed(parent, text)) === place)
    );
  };
  return ({ level, spellings, places, own }) =>
    spellings.some(
      (name) =>
        fold(name) === folded ||
        (key !== '' && nameKey(name) === key) ||
        (level === 'county' && county !== '' && countyKey(name) === county),
    ) ||
    (own?.code !== undefined && /\d/.test(own.code) && plainCode(own.code) === code) ||
    places.some(isPlace);
}

/** `names` run from the highest place down, and may leave some out. */
function meaningsOf(entries: readonly DirectoryEntry[], names: readonly string[]): DirectoryEntry[] {
  const tests = names.map(goesBy);
  const fits = (entry: DirectoryEntry | undefined, count: number): boolean =>
    count === 0 || (!!entry && fits(entry.parent, tests[count - 1]!(entry) ? count - 1 : count));
  return entries.filter((entry) => tests.at(-1)!(entry) && fits(entry.parent, tests.length - 1));
}

/** What a name was taken for, and what else in the dataset goes by it. */
export interface Meanings {
  /** All of the highest level that the name has. */
  readonly chosen: readonly DirectoryEntry[];
  readonly others: readonly DirectoryEntry[];
}

/** Finds places among one dataset's locations by any of their names or codes. */
export class PlaceFinder {
  private readonly entries: () => DirectoryEntry[];

  constructor(private readonly locations: readonly Location[]) {
    this.entries = once(() => directoryOf(locations));
  }

  /** The locations that have the text as their id, or once had. This loads nothing. */
  withId(text: string): Location[] {
    const exact = this.locations.filter(({ id }) => id === text);
    if (exact.length > 0) return exact;
    const folded = fold(text);
    return this.locations.filter(({ id, aliases = [] }) => [id, ...aliases].some((name) => fold(name) === folded));
  }

  /** A name may be narrowed by the places around it, as in `US/Texas` or `Harris, TX`. */
  meanings(text: string): Meanings {
    const readings = [[text], text.split('/'), text.split(',').reverse()].filter(
      (names, i) => i === 0 || names.length > 1,
    );
    for (const names of readings) {
      const found = meaningsOf(this.entries(), names);
      const level = PLACE_LEVELS.find((level) => found.some((entry) => entry.level === level));
      if (!level) continue;
      const chosen = found.filter((entry) => entry.level === level);
      const taken = new Set(chosen.flatMap(({ members }) => members));
      // A city that is a province too, and a mainland that repeats its country's name, are no second meaning.
      const isSame = ({ members, parent, places }: DirectoryEntry): boolean =>
        taken.has(members[0]!) && (parent!.members.length === 1 || places.every((place) => place.level === 'country'));
      return { chosen, others: found.filter((entry) => entry.level !== level && !isSame(entry)) };
    }
    return { chosen: [], others: [] };
  }

  /** The locations of a country, or of a territory under whichever country it is filed. */
  inCountry(text: string): Location[] {
    const [folded, code] = [fold(text), territoryCode(text)];
    const found = new Set<Location>();
    const byCountry = [...groupBy(this.locations, ({ country }) => country)];
    const take = (test: (country: string) => boolean): void => {
      for (const [country, members] of byCountry) if (test(country)) for (const member of members) found.add(member);
    };
    const listed = new Set(this.locations.filter(({ unlisted }) => !unlisted).map(({ country }) => country));
    take((country) => fold(country) === folded || (!!code && listed.has(country) && territoryCode(country) === code));
    if (found.size === 0)
      for (const location of this.withId(text)) if (location.id === location.country) found.add(location);
    if (code === undefined) return [...found];
    // A publisher may list England and Wales as countries, and no United Kingdom.
    if (found.size === 0) take((country) => listed.has(country) && territoryHolding(country)?.code === code);
    if (found.size === 0 || territoryWithCode(code)?.sovereign !== undefined) {
      const filed = this.entries().filter(
        ({ level, places }) => level !== 'country' && places.some((place) => place.code === code),
      );
      for (const member of filed.flatMap(({ members }) => members)) found.add(member);
    }
    return [...found];
  }
}

const subdivisionKeys = once(
  () => new Map(subdivisions().subdivisions.map(({ code, keys, otherKeys = [] }) => [code, [...keys, ...otherKeys]])),
);

/** The `nameKey` of every name and code that the entry goes by, for a search that has no gazetteer. */
export function keysOf({ id, spellings, places, own }: DirectoryEntry): string[] {
  const names = places.flatMap((place) => {
    const national = Object.keys(NATIONAL_CODES).filter((code) => NATIONAL_CODES[code] === place.code);
    const codes = [place.code, ...national].flatMap((code) => [code, code.replace(/^..-(?=\D)/, '')]);
    const others = place.level === 'country' ? territoryNames(place.code) : (subdivisionKeys().get(place.code) ?? []);
    return [place.name, ...codes, place.fips ?? '', ...others];
  });
  const code = /\d/.test(own?.code ?? '') ? own!.code! : '';
  return [...new Set([id, ...spellings, code, ...names].map(nameKey))].filter(Boolean);
}

/** What maps know a place by: the ISO 3166-1 numeric code of a country, or the FIPS code of a US state or county. */
export function numericCode(place: Place): string | undefined {
  return place.level === 'country' ? countries().countries[place.code]?.numeric : place.fips;
}
