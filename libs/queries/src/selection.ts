import { CONTINENTS, type Continent, fold, InputError, type Location, suggestion } from '@epistream/model';
import { parseContinent, territoryCode } from '@epistream/places';
import type { CommonOptions } from './common-options';

/** What stands for the continent of locations that have none. */
export const NO_CONTINENT = 'Other';

type Test = (location: Location) => boolean;

function lastPart({ id }: Location): string {
  return id.slice(id.lastIndexOf('/') + 1);
}

/** The locations that pass the first test that any passes. */
function firstMatches(all: readonly Location[], tests: readonly Test[]): Location[] | undefined {
  for (const test of tests) {
    const matches = all.filter(test);
    if (matches.length > 0) return matches;
  }
  return undefined;
}

/** Some names hold a comma, so it cannot also separate them. */
function unknown(what: string, name: string, known: Iterable<string>): InputError {
  const advice = name.includes(',') ? ' (to give several names, repeat the option)' : '';
  return new InputError(`unknown ${what} ${JSON.stringify(name)}${advice}${suggestion(name, known)}`);
}

function countryTests(name: string): Test[] {
  const folded = fold(name);
  const code = territoryCode(name);
  return [({ country }) => fold(country) === folded, ({ country }) => !!code && territoryCode(country) === code];
}

function findCountry(all: readonly Location[], name: string): Location[] {
  const matches = firstMatches(all, countryTests(name));
  if (matches) return matches;
  const countries = new Set(all.map(({ country }) => country));
  throw unknown('country', name, countries);
}

/**
 * By id; else all of a province that only has counties; else a country under another name; else all of a country that
 * only has parts; else a province's own name.
 */
function findLocation(all: readonly Location[], name: string): Location[] {
  const folded = fold(name);
  const code = territoryCode(name);
  const matches = firstMatches(all, [
    ({ id }) => id === name,
    ({ id }) => fold(id) === folded,
    ({ id }) => name.includes('/') && fold(id).startsWith(`${folded}/`),
    ({ id, country }) => !!code && id === country && territoryCode(id) === code,
    ...countryTests(name),
    (location) => fold(lastPart(location)) === folded,
    // Regions with short codes of their own, such as Italy/MAR, are not the countries that share them.
    (location) => !!code && lastPart(location).length > 3 && territoryCode(lastPart(location)) === code,
  ]);
  if (matches) return matches;
  const names = new Set(all.flatMap((location) => [location.id, location.country, lastPart(location)]));
  throw unknown('location', name, names);
}

function findContinent(name: string): Continent | null {
  const continent = fold(name) === fold(NO_CONTINENT) ? null : parseContinent(name);
  if (continent !== undefined) return continent;
  throw unknown('continent', name, CONTINENTS);
}

function withAssignments(all: readonly Location[], assignments: readonly string[]): readonly Location[] {
  const moved = new Map<string, Continent | null>();
  for (const assignment of assignments) {
    const cut = assignment.lastIndexOf(':');
    if (cut < 1) {
      throw new InputError(
        `option assign must be LOCATION:CONTINENT, as in Russia:Asia, not ${JSON.stringify(assignment)}`,
      );
    }
    const continent = findContinent(assignment.slice(cut + 1));
    for (const { id } of findLocation(all, assignment.slice(0, cut))) moved.set(id, continent);
  }
  return all.map((location) =>
    moved.has(location.id) ? { ...location, continent: moved.get(location.id)! } : location,
  );
}

/** The locations that the options keep, in the order given. An aggregate needs naming unless `aggregates` is set. */
export function selectLocations(stored: readonly Location[], options: CommonOptions, aggregates: boolean): Location[] {
  const all = withAssignments(stored, options.assign);
  const named = new Set(options.location.flatMap((name) => findLocation(all, name)));
  const inCountries = new Set(options.country.flatMap((name) => findCountry(all, name)));
  const continents = new Set(options.continent.map(findContinent));
  const excluded = new Set(options.exclude.flatMap((name) => findLocation(all, name)));
  const everywhere = named.size + inCountries.size + continents.size === 0;
  return all.filter((location) => {
    if (excluded.has(location)) return false;
    if (named.has(location)) return true;
    if (location.aggregate && !aggregates) return false;
    return everywhere || inCountries.has(location) || continents.has(location.continent);
  });
}
