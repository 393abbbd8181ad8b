import {
  CONTINENTS,
  formatCount,
  type DatasetSummary,
  groupBy,
  type Metric,
  type MetricSummary,
  periodOf,
  type RawOptions,
} from '@epistream/model';
import type { Answer, Ask, Rows } from './ask';
import { type ChoiceControl, type Choices, type Settings } from './controls';
import type { Directory } from './directory';
import type { Colour, LegendEntry, Line, Whereabouts } from './drawing';
import { capitalise, dayFrom } from './format';
import { isSmoothed, type LabelledMetric } from './wording';

export type Place = Rows['locations'];

/** The options for figures per 100,000 people. */
export const PER_HEAD = { per: 'population', scale: 100_000 } as const;

/** Clears the options that change what a figure means, so that none comes in from a report's own options. */
export const AS_REPORTED: RawOptions = { per: undefined, scale: undefined, smooth: undefined, stat: undefined };

/** The id of the one location of a file that names none. */
export const UNNAMED = 'All';

/** What holds for this share of the locations, such as a level or a continent, is said of them all. */
const MOST = 0.9;
/** With fewer countries than this, a dataset is not called the world. */
const COUNTRIES_OF_A_WORLD = 150;

/** All that a view works from. */
export interface Scope {
  readonly dataset: DatasetSummary;
  /** With the period and the measure of the chosen stratum. */
  readonly metric: MetricSummary & LabelledMetric;
  readonly settings: Settings;
  readonly places: ReadonlyMap<string, Place>;
  readonly directory: Directory;
  /** Adds the shared scope: `metric`, `where`, `from`, `to` and `as-of`. An option given as undefined clears one. */
  readonly ask: Ask;
}

/** How many different countries or continents the dataset's locations are in. */
export function spreadOf({ places }: Scope, level: 'country' | 'continent'): number {
  const parts = [...places.values()].filter(({ aggregate }) => !aggregate);
  return new Set(parts.map((place) => place[level]).filter(Boolean)).size;
}

/** The levels at which the dataset has several areas, each with fewer than the one before, from the finest up. */
export function levelsOf(scope: Scope): string[] {
  const { locations, countries } = scope.directory;
  const provinces = new Set(locations.map(({ province, area }) => province ?? area));
  const counts = Object.entries({
    country: countries.length,
    province: provinces.size,
    location: locations.length,
  });
  const distinct = counts.filter(([, count], i) => count > (counts[i - 1]?.[1] ?? 1)).map(([level]) => level);
  // Where each province is one location, the result is the same, and `location` is what the server keeps ready.
  const named = distinct.map((level) =>
    level === 'province' && provinces.size === locations.length ? 'location' : level,
  );
  return [
    ...(named.length > 0 ? named.toReversed() : ['location']),
    ...(spreadOf(scope, 'continent') > 1 ? ['continent'] : []),
  ];
}

/** What all the locations together are called: the world, their one country, or their one location. */
export function wholeOf(scope: Scope): string {
  const { directory, dataset, places } = scope;
  const { locations, countries } = directory;
  if (locations.length === 1) return locations[0]!.name;
  if (places.size < dataset.locations) return 'Selected locations';
  const country = countries.length === 1 && locations.every(({ area }) => area !== countries[0]);
  if (country) return directory.nameOf(countries[0]!, 'country');
  return countries.length >= COUNTRIES_OF_A_WORLD
    ? 'World'
    : `All ${formatCount(locations.length)} ${areaWords(scope, 'location').many}`;
}

/** What one area is called, and several. */
export interface AreaWords {
  readonly one: string;
  readonly many: string;
}

/** By what most of the areas at that level are: a dataset's locations may be countries, states or counties. */
export function areaWords({ directory: { locations, countries } }: Scope, by: string): AreaWords {
  const kinds = [...groupBy(locations, ({ level }) => level)].sort((a, b) => b[1].length - a[1].length);
  const [commonest, members = []] = kinds[0] ?? [];
  const level = by !== 'location' ? by : members.length >= MOST * locations.length ? commonest : undefined;
  const isUs =
    countries.length === 1 && locations.some(({ level, numeric }) => level !== 'country' && numeric !== null);
  if (level === 'country') return { one: 'country', many: 'countries' };
  if (level === 'continent') return { one: 'continent', many: 'continents' };
  if (level === 'province' && isUs) return { one: 'state', many: 'states and territories' };
  if (level === 'province') return { one: 'region', many: 'regions' };
  if (level === 'county') return isUs ? { one: 'county', many: 'counties' } : { one: 'district', many: 'districts' };
  return { one: 'location', many: 'locations' };
}

/** A menu of the levels that make sense for the dataset, which opens on the coarsest below continents. */
export function areaLevel(scope: Scope, withWhole = false): ChoiceControl {
  const levels = levelsOf(scope);
  const choices: Choices = [
    ...levels.map((level) => [level, capitalise(areaWords(scope, level).many)] as const),
    ...(withWhole && scope.places.size > 1 ? [['world', wholeOf(scope)] as const] : []),
  ];
  const usual = levels.findLast((level) => level !== 'continent');
  return scope.settings.option('menu', 'by', 'Areas', choices, usual);
}

/** It is about the last full week, which `from` must not hide. */
export function askSituation({ ask }: Scope, options: RawOptions): Promise<Answer<Rows['situation']>> {
  return ask('situation', { ...options, from: undefined });
}

/** Whether most locations share a continent. A European dataset may have Cyprus, which lies in Asia. */
export function isRegional(scope: Scope): boolean {
  const parts = [...scope.places.values()].filter(({ aggregate, continent }) => !aggregate && continent);
  const continents = [...groupBy(parts, ({ continent }) => continent).values()];
  return spreadOf(scope, 'country') === 1 || continents.some(({ length }) => length >= MOST * parts.length);
}

export function whereaboutsOf({ places, directory }: Scope, id: string): Whereabouts {
  const { latitude = null, longitude = null } = places.get(id) ?? {};
  return {
    coordinates: latitude === null || longitude === null ? null : { latitude, longitude },
    country: directory.ofArea(id, 'location')?.level === 'country' ? id : undefined,
  };
}

/** A running total that was reported once, as in one day's report. It does not show what is new. */
export function isLoneTotal({ kind, firstDate, lastDate }: MetricSummary): boolean {
  return kind === 'cumulative' && firstDate !== null && firstDate === lastDate;
}

/** Whether the days up to `to` hold just one report of a running total. */
export function hasLoneTotal({ metric, settings }: Scope): boolean {
  return isLoneTotal(metric) || isLoneTotal({ ...metric, lastDate: settings.params.get('to') });
}

export async function largestLocations(scope: Scope, top: number | 'all'): Promise<string[]> {
  const { data } = await scope.ask('trends', { order: 'sum', top, ...(hasLoneTotal(scope) && { first: 'total' }) });
  return data.map(({ location }) => location);
}

export function askDaily(scope: Scope, options: RawOptions, metric = scope.metric): Promise<Answer<Rows['daily']>> {
  return scope.ask('daily', { metric: metric.name, by: 'location', ...AS_REPORTED, ...options });
}

/** Keeps just these locations, whatever a report's own options keep. */
export function only(locations: readonly string[]): RawOptions {
  return { location: locations, country: undefined, continent: undefined };
}

/** The days to average over unless the user chooses. */
export function usualSmoothing(metric: Metric): string {
  return isSmoothed(metric) || periodOf(metric) !== 'day' ? '1' : '7';
}

/** For metrics whose usual smoothing differs, the default is the empty value, which leaves each its own. */
export function smoothing({ settings, metric }: Scope, metrics: readonly Metric[] = [metric]): ChoiceControl {
  const choices = Object.entries({ 1: 'None', 7: '7 days', 14: '14 days', 28: '28 days' });
  const usual = [...new Set(metrics.map(usualSmoothing))];
  if (usual.length > 1)
    return settings.option('menu', 'smooth', 'Smoothing', [['', '7 days, unless smoothed'], ...choices]);
  return settings.option('menu', 'smooth', 'Smoothing', choices, usual[0]);
}

export function smoothingText({ value }: ChoiceControl): string {
  if (value === '') return 'Trailing 7-day mean, except for the metric that was published smoothed';
  return value === '1' ? 'As reported each day' : `Trailing ${value}-day mean`;
}

export function dailyPoints(rows: readonly Rows['daily'][], column: 'value' | 'total' = 'value'): Line['points'] {
  return rows.map((row) => [dayFrom(row.date), row[column]]);
}

const CONTINENT_COLOURS = new Map<string | null, Colour>(
  Object.entries({ Europe: 0, America: 1, Asia: 2, Africa: 3, Oceania: 4, Antarctica: 5 }),
);

export function continentColour(continent: string | null): Colour {
  return CONTINENT_COLOURS.get(continent) ?? 'muted';
}

export function continentLegend(rows: readonly { continent: string | null }[]): LegendEntry[] {
  const present = [...CONTINENTS, null].filter((continent) => rows.some((row) => row.continent === continent));
  if (present.length < 2) return [];
  return present.map((continent) => ({
    name: continent ?? 'No continent',
    colour: continentColour(continent),
    shape: 'circle',
  }));
}
