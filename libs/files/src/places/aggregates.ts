// Finds the locations whose names, or `--aggregate`, say that their figures are also in other rows.
import {
  fold,
  groupBy,
  InputError,
  listSome,
  type LocationFacts,
  noteOf,
  parentIdOf,
  pathOf,
  suggestion,
} from '@epistream/model';
import {
  countryNamed,
  dependencyNamed,
  hasWordForAll,
  lineageOf,
  remembered,
  subdivisionNamed,
  type SumKind,
  sumKindOf,
  territoryCode,
  territoryHolding,
} from '@epistream/places';
import { quote } from '../wording';
import type { PlaceContext } from './context';

/** A name of one kind is an aggregate only beside a name of a later kind, so a table of continents keeps them. */
const BREADTH: readonly (SumKind | undefined)[] = ['total', 'group', 'region', undefined];

/** Whether most of the parts are territories of their own, which publishers list beside the mainland and not within it. */
export function areDependencies(parts: readonly LocationFacts[]): boolean {
  const overseas = parts.filter((part) => {
    const [country, name] = [territoryCode(part.country), pathOf(part).at(-1)!];
    const holder = territoryHolding(name);
    return country && (dependencyNamed(country, name) ?? (holder && holder.code !== country));
  });
  return overseas.length >= parts.length / 2;
}

/** Whether the name at that depth of the id is the location's own country's, in a column of that country's parts. */
function isCountryAmongParts(location: LocationFacts, depth: number, column: readonly LocationFacts[]): boolean {
  const path = pathOf(location);
  const code = location.unlisted || depth > 1 ? undefined : territoryCode(location.country);
  const isCountry = (name: string | undefined): boolean => name !== undefined && territoryCode(name) === code;
  if (code === undefined || path.length !== depth + 1 || !path.every(isCountry)) return false;
  const parts = column.filter((other) => other.country === location.country && !isCountry(pathOf(other)[depth]));
  if (parts.length === 0) return false;
  if (depth === 0) return location.province === undefined;
  return !subdivisionNamed(code, path[depth]!) && !areDependencies(parts);
}

/** The kind of sum that the name at that depth of the id stands for. Below a country there are only totals. */
function sumKindAt(
  location: LocationFacts,
  path: readonly string[],
  depth: number,
  kindOfCountry: (name: string) => SumKind | undefined,
): SumKind | undefined {
  const name = path[depth]!;
  if (depth === 0 && name === location.country) return kindOfCountry(name);
  if (!hasWordForAll(name)) return undefined;
  const country = countryNamed(location.country);
  // The Dominican Republic's Distrito Nacional is a province.
  if (country && subdivisionNamed(country.code, name)) return undefined;
  return sumKindOf(
    name,
    (rest) => rest === fold(path[depth - 1] ?? '') || (!!country && countryNamed(rest) === country),
  );
}

/** `isOpen` is false for a publisher whose `France/France` is known to be the mainland. */
function namedSums(all: readonly LocationFacts[], isOpen: boolean): Set<string> {
  const sums = new Set<string>();
  const hasCountries = all.some(({ country, unlisted }) => !unlisted && territoryCode(country) !== undefined);
  // Among unknown names, `US National` can only be their total. Among countries it may be the only row for the US.
  const kindOfCountry = remembered((name) => sumKindOf(name, (rest) => !hasCountries && !!territoryCode(rest)));
  const paths = new Map(all.map((location) => [location, pathOf(location)]));
  for (
    let depth = 0, deep = all;
    deep.length > 0;
    depth++, deep = deep.filter((location) => paths.get(location)!.length > depth)
  ) {
    for (const group of groupBy(deep, (location) => paths.get(location)!.slice(0, depth).join('/')).values()) {
      const breadths = group.map((location) =>
        BREADTH.indexOf(
          isOpen && isCountryAmongParts(location, depth, group)
            ? 'total'
            : sumKindAt(location, paths.get(location)!, depth, kindOfCountry),
        ),
      );
      const narrowest = breadths.reduce((a, b) => Math.max(a, b));
      group.forEach(({ id }, i) => breadths[i]! < narrowest && sums.add(id));
    }
  }
  return sums;
}

/** In a column of countries, England beside the United Kingdom is counted in it. The country is the fuller figure. */
function partsBesideTheirCountry(all: readonly LocationFacts[]): string[] {
  const tops = all.filter(({ id, country, unlisted }) => id === country && !unlisted);
  const countries = new Set(tops.map(({ id }) => territoryCode(id)));
  return tops.flatMap(({ id }) => {
    const holder = territoryCode(id) === undefined ? territoryHolding(id)?.code : undefined;
    return holder && countries.has(holder) && subdivisionNamed(holder, id) ? id : [];
  });
}

function named(all: readonly LocationFacts[], name: string): LocationFacts[] {
  const country = countryNamed(name);
  const tests: ((location: LocationFacts) => unknown)[] = [
    ({ id, aliases }) => id === name || aliases?.includes(name),
    ({ id }) => fold(id) === fold(name),
    (location) => country && lineageOf(location).place === country,
    (location) => parentIdOf(location) !== '' && fold(pathOf(location).at(-1)!) === fold(name),
  ];
  const matches = tests.map((test) => all.filter(test)).find((found) => found.length > 0);
  if (matches) return matches;
  const hint = suggestion(
    name,
    all.map(({ id }) => id),
  );
  throw new InputError(`the aggregate ${quote(name)} is no location of the file or the dataset${hint}`);
}

/** The ids of the aggregates among the file's locations and the dataset's other ones. */
export function findAggregates(
  all: readonly LocationFacts[],
  { options, heading, stored, warnings }: PlaceContext,
): Set<string> {
  const isOpen = heading !== undefined || options.in !== undefined;
  const byName = new Set([...namedSums(all, isOpen), ...(isOpen ? partsBesideTheirCountry(all) : [])]);
  const byHand = new Set(options.aggregate.flatMap((name) => named(all, name)).map(({ id }) => id));
  // What a layout knows of its publisher's rows needs no warning, and is not overruled.
  const found = all.filter(({ id, aggregate }) => byName.has(id) && aggregate === undefined);
  const news = found.filter(({ id }) => !byHand.has(id) && !stored.get(id)?.aggregate).map(({ id }) => quote(id));
  if (news.length > 0) {
    const verdict =
      news.length === 1
        ? 'was taken for a sum of other locations, and is'
        : 'were taken for sums of other locations, and are';
    warnings.add(
      noteOf('aggregates-found', { count: news.length }, `${listSome(news)} ${verdict} in a result only by name`),
    );
  }
  return new Set([...found.map(({ id }) => id), ...byHand]);
}
