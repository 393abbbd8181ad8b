import { CONTINENTS, type DatasetSummary, type MetricSummary, periodOf, type RawOptions } from '@epistream/model';
import type { Answer, Ask, Rows } from './ask';
import type { ChoiceControl, Settings } from './controls';
import type { Directory } from './directory';
import type { Colour, LegendEntry, Line, Whereabouts } from './drawing';
import { dayFrom } from './format';
import type { ShownMetric } from './strata';

export type Place = Rows['locations'];

/** The options for figures per 100,000 people. */
export const PER_HEAD = { per: 'population', scale: 100_000 } as const;

/** Clears the options that change what a figure means, so that none comes in from a report's own options. */
export const AS_REPORTED: RawOptions = { per: undefined, scale: undefined, smooth: undefined, stat: undefined };

/** The id of the one location of a file that names none. */
export const UNNAMED = 'All';

/** All that a view works from. */
export interface Scope {
  readonly dataset: DatasetSummary;
  readonly metric: ShownMetric;
  /** All the dataset's, under the same conditions. */
  readonly metrics: readonly ShownMetric[];
  readonly settings: Settings;
  readonly places: ReadonlyMap<string, Place>;
  readonly directory: Directory;
  /** Adds the shared scope: `metric`, `where`, `from`, `to` and `as-of`. An option given as undefined clears one. */
  readonly ask: Ask;
}

/** It is about the last full week, which `from` must not hide. */
export function askSituation({ ask }: Scope, options: RawOptions): Promise<Answer<Rows['situation']>> {
  return ask('situation', { ...options, from: undefined });
}

/** The attribute's value in each location that has it and is no aggregate. */
export function attributeValues({ places }: Scope, name: string): number[] {
  const values = [...places.values()].map((place) => !place.aggregate && (place as Record<string, unknown>)[name]);
  return values.filter((value) => typeof value === 'number');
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
export function usualSmoothing(metric: ShownMetric): string {
  return metric.smoothed || periodOf(metric) !== 'day' ? '1' : '7';
}

/** For metrics whose usual smoothing differs, the default is the empty value, which leaves each its own. */
export function smoothing({ settings, metric }: Scope, metrics: readonly ShownMetric[] = [metric]): ChoiceControl {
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
