import {
  CONTINENTS,
  type Coordinates,
  type DatasetSummary,
  type Metric,
  type MetricSummary,
  type RawOptions,
} from '@epistream/model';
import type { Answer, Ask, Rows } from './ask';
import { type ChoiceControl, type Settings, worded } from './controls';
import type { Colour, LegendEntry, Line } from './drawing';
import { dayFrom } from './format';
import { isRate, isSmoothed } from './wording';

export type Place = Rows['locations'];

/** All that a view works from. */
export interface Scope {
  readonly dataset: DatasetSummary;
  readonly metric: MetricSummary;
  readonly settings: Settings;
  readonly places: ReadonlyMap<string, Place>;
  readonly ask: Ask;
}

/** How many different countries or continents the dataset's locations are in. */
export function spreadOf({ places }: Scope, level: 'country' | 'continent'): number {
  const parts = [...places.values()].filter(({ aggregate }) => !aggregate);
  return new Set(parts.map((place) => place[level]).filter(Boolean)).size;
}

/** Undefined for a rate, which is shown by location alone: an area would add its locations' rates up. */
export function areaLevel(scope: Scope, metric: Metric, levels: readonly string[]): ChoiceControl | undefined {
  if (isRate(metric)) return undefined;
  const usual = spreadOf(scope, 'country') > 1 ? 'country' : 'location';
  return scope.settings.option('menu', 'by', 'Areas', worded(levels), usual);
}

export function isRegional(scope: Scope): boolean {
  return spreadOf(scope, 'country') === 1 || spreadOf(scope, 'continent') === 1;
}

/** `US/Texas` for `US/Texas/Bee`; undefined for a location that is no county. */
export function provinceOf({ location }: Place): string | undefined {
  const parts = location.split('/');
  return parts.length > 2 ? parts.slice(0, 2).join('/') : undefined;
}

/** Locations, and the countries and provinces that only their parts stand for. */
export function placeNames(places: Iterable<Place>): string[] {
  return [
    ...new Set([...places].flatMap((place) => [place.country, provinceOf(place) ?? place.country, place.location])),
  ];
}

export function coordinatesOf({ places }: Scope, id: string): Coordinates | null {
  const { latitude = null, longitude = null } = places.get(id) ?? {};
  return latitude === null || longitude === null ? null : { latitude, longitude };
}

export async function largestLocations({ ask }: Scope, top: number): Promise<string[]> {
  return (await ask('trends', { order: 'sum', top })).data.map(({ location }) => location);
}

/** Settles every option that changes what a value means, so that none comes in from a report's own options. */
export function askDaily(scope: Scope, options: RawOptions, metric = scope.metric): Promise<Answer<Rows['daily']>> {
  const stat = isRate(metric) ? 'mean' : 'sum';
  return scope.ask('daily', { metric: metric.name, by: 'location', stat, smooth: 1, per: undefined, ...options });
}

/** Keeps just these locations, whatever a report's own options keep. */
export function only(locations: readonly string[]): RawOptions {
  return { location: locations, country: undefined, continent: undefined };
}

/** The days to average over unless the user chooses. */
export function usualSmoothing(metric: Metric): string {
  return isSmoothed(metric) ? '1' : '7';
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
