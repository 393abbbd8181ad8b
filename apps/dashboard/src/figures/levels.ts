// The levels at which a dataset's places can be grouped, and what sentences call them and their whole.
import { formatCount, groupBy, type LevelOfPlaces, UNNAMED_PLACES } from '@epistream/model';
import type { ChoiceControl, Choices } from './controls';
import type { PlaceEntry } from './directory';
import { capitalise, listOf, spaced } from './format';
import type { Scope } from './scope';

type Places = Pick<Scope, 'dataset' | 'directory' | 'places' | 'settings'>;

/** What holds for this share of the locations, such as a level or a continent, is said of them all. */
const MOST = 0.9;
/** With fewer countries than this, a dataset is not called the world. */
const COUNTRIES_OF_A_WORLD = 150;
/** A page does not open on one of the agency's own levels that has fewer areas than this. */
const LEAST_AREAS = 8;
const MAX_NAMED = 3;

/** What one area is called, and several. */
export interface AreaWords {
  readonly one: string;
  readonly many: string;
}

interface Level {
  /** What option `by` takes. */
  readonly by: string;
  readonly areas: number;
  /** The schema's name for it, where it has one. */
  readonly named?: LevelOfPlaces | undefined;
}

/** How many different countries or continents the dataset's locations are in. */
export function spreadOf({ places }: Places, level: 'country' | 'continent'): number {
  const parts = [...places.values()].filter(({ aggregate }) => !aggregate);
  return new Set(parts.map((place) => place[level]).filter(Boolean)).size;
}

/** Whether most locations share a continent. A European dataset may have Cyprus, which lies in Asia. */
export function isRegional(scope: Places): boolean {
  const parts = [...scope.places.values()].filter(({ aggregate, continent }) => !aggregate && continent);
  const continents = [...groupBy(parts, ({ continent }) => continent).values()];
  return spreadOf(scope, 'country') === 1 || continents.some(({ length }) => length >= MOST * parts.length);
}

/** A place that the gazetteer does not know stands at the level of countries too, but has no code. */
function areCountries(locations: readonly PlaceEntry[]): boolean {
  return locations.filter(({ level, code }) => level === 'country' && code !== null).length > locations.length / 2;
}

/** The levels that have several areas, each with fewer than the one before, from the finest up. Continents are apart. */
function levelsOf({ dataset, directory }: Places): Level[] {
  const { locations, countries, entries } = directory;
  const [lowest, ...higher] = dataset.schema.places.levels;
  const provinces = new Set(locations.map(({ province, area }) => province ?? area)).size;
  const own = higher
    .map((named) => ({ by: named.name, named, areas: entries.filter(({ by }) => by === named.name).length }))
    .filter(({ by }) => by !== 'province' && by !== 'country');
  const namedAs = (areas: number): LevelOfPlaces | undefined => own.find((level) => level.areas === areas)?.named;
  const named = lowest?.plural === UNNAMED_PLACES.levels[0]!.plural ? undefined : lowest;
  // Where each country is one location, the result is the same, and its name is what the released links hold.
  const isByCountry = countries.length > 1 && countries.length === locations.length && areCountries(locations);
  const all: Level[] = [
    isByCountry ? { by: 'country', areas: countries.length } : { by: 'location', areas: locations.length, named },
    { by: 'country', areas: countries.length },
    { by: 'province', areas: provinces, named: namedAs(provinces) },
    ...own,
  ];
  return all
    .filter(({ areas }, i) => i === 0 || (areas > 1 && all.findIndex((other) => other.areas === areas) === i))
    .sort((a, b) => b.areas - a.areas);
}

/** For a level that the schema does not name: by what the gazetteer takes most of its areas to be. */
function gazetteerWords({ directory: { locations, countries } }: Places, by: string): AreaWords {
  const kinds = [...groupBy(locations, ({ level }) => level)].sort((a, b) => b[1].length - a[1].length);
  const [commonest, members = []] = kinds[0] ?? [];
  const level = by !== 'location' ? by : members.length >= MOST * locations.length ? commonest : undefined;
  // A territory that is filed under a country has the three digits of a country, and no FIPS code.
  const isUs =
    countries.length === 1 &&
    locations.some(({ level, numeric }) => level !== 'country' && numeric !== null && numeric.length !== 3);
  if (level === 'country' && (by === 'country' || areCountries(locations)))
    return { one: 'country', many: 'countries' };
  if (level === 'continent') return { one: 'continent', many: 'continents' };
  if (level === 'province' && isUs) return { one: 'state', many: 'states and territories' };
  if (level === 'province') return { one: 'region', many: 'regions' };
  if (level === 'county') return isUs ? { one: 'county', many: 'counties' } : { one: 'district', many: 'districts' };
  return { one: 'location', many: 'locations' };
}

export function areaWords(scope: Places, by: string): AreaWords {
  const { levels } = scope.dataset.schema.places;
  const named =
    levelsOf(scope).find((level) => level.by === by)?.named ?? levels.slice(1).find(({ name }) => name === by);
  return named ? { one: named.singular ?? spaced(named.name), many: spaced(named.plural) } : gazetteerWords(scope, by);
}

/** The level that a page opens on: the coarsest below continents, unless it is one of the agency's and has few areas. */
export function usualLevel(scope: Places): string {
  const isTelling = ({ by, areas, named }: Level, i: number): boolean =>
    i === 0 || by !== named?.name || areas >= LEAST_AREAS;
  return levelsOf(scope).findLast(isTelling)!.by;
}

/** The publisher's own row for the dataset's one country, or for all its places. */
export function publishedTotal({ directory: { entries, countries } }: Places): PlaceEntry | undefined {
  return entries.find(
    ({ aggregate, level, country }) => aggregate && level === 'country' && countries.every((one) => one === country),
  );
}

/** A report that its options confine to a few whole countries or continents goes by their names. */
function selectionName({ settings: { params }, directory, places }: Places): string | undefined {
  const [filter, other] = ['country', 'continent', 'location', 'exclude'].filter((name) => params.has(name));
  if (other !== undefined || (filter !== 'country' && filter !== 'continent')) return undefined;
  const names = new Set([...places.values()].map((place) => directory.nameOf(String(place[filter]), filter)));
  return names.size <= MAX_NAMED ? listOf([...names]) : undefined;
}

/** What all the locations together are called: the schema's name for them, the world, or their one country. */
export function wholeOf(scope: Places): string {
  const { directory, dataset, places } = scope;
  const { locations, countries } = directory;
  if (locations.length === 1) return locations[0]!.name;
  const { many } = areaWords(scope, 'location');
  if (places.size < dataset.locations) return selectionName(scope) ?? `Selected ${many}`;
  if (dataset.schema.places.whole !== UNNAMED_PLACES.whole) return capitalise(dataset.schema.places.whole);
  const country = countries.length === 1 && locations.every(({ area }) => area !== countries[0]);
  if (country) return directory.nameOf(countries[0]!, 'country');
  return countries.length >= COUNTRIES_OF_A_WORLD ? 'World' : `All ${formatCount(locations.length)} ${many}`;
}

/** The schema has the whole's name as it stands within a sentence, such as `the island`, and headings capitalise it. */
export function withinSentence({ dataset }: Places, name: string): string {
  const { whole } = dataset.schema.places;
  return name.startsWith(capitalise(whole)) ? whole + name.slice(whole.length) : name;
}

/** The name of the figure that is made from all the locations. It says so where the publisher has a total of its own. */
export function sumName(scope: Places): string {
  const { length } = scope.directory.locations;
  if (length === 1 || !publishedTotal(scope)) return wholeOf(scope);
  return `${wholeOf(scope)} (sum of ${formatCount(length)} ${areaWords(scope, 'location').many})`;
}

/** A menu of the levels that make sense for the dataset. */
export function areaLevel(scope: Scope, withWhole = false): ChoiceControl {
  const levels = [...levelsOf(scope).map(({ by }) => by), ...(spreadOf(scope, 'continent') > 1 ? ['continent'] : [])];
  const choices: Choices = [
    ...levels.map((level) => [level, capitalise(areaWords(scope, level).many)] as const),
    ...(withWhole && scope.places.size > 1 ? [['world', sumName(scope)] as const] : []),
  ];
  return scope.settings.option('menu', 'by', 'Areas', choices, usualLevel(scope));
}
