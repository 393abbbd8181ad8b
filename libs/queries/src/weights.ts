// The one place that decides how an area's locations combine: by the metric's measure, `stat` and `per`.
import {
  addsOverPlaces,
  groupBy,
  InputError,
  listSome,
  type Location,
  measureOf,
  noteOf,
  overlap,
  publicNameOf,
} from '@epistream/model';
import { type Combination, EQUAL_WEIGHT, type Weight } from '@epistream/statistics';
import { valueSpanOf } from '@epistream/store';
import { aggregatesOf, standsFor } from './aggregates';
import type { Area } from './areas';
import { POPULATION, subgroupColumnsOf } from './own-populations';
import { areAllProvinces } from './partial-countries';
import { listedAreas, spokenName } from './place-words';
import { type Denominator, denominatorsOf, sizeDuring } from './populations';
import { within } from './series';
import type { ChosenMetric } from './strata';
import type { View } from './view';

export interface WeightOptions {
  readonly stat?: 'sum' | 'mean' | undefined;
  readonly per?: string | undefined;
}

/** How the values, or the totals, of an area's locations combine. */
export interface Rule {
  readonly combination: Combination;
  weightOf(location: Location): Weight;
  /** A ratio's sides are added over places and time, and only then divided. */
  readonly pools?: boolean;
}

/** An area with only the locations that enter its figures, in the order in which to add them. */
export interface WeightedArea extends Area {
  readonly values: Rule;
  readonly totals: Rule;
}

const SUM: Rule = { combination: 'sum', weightOf: () => EQUAL_WEIGHT };
const PLAIN_MEAN: Rule = { combination: 'fraction', weightOf: () => EQUAL_WEIGHT };
const POOLED: Rule = { ...PLAIN_MEAN, pools: true };

/** An area's own row stands for it when it has figures for this share of the days that are asked for. */
const LEAST_COVER_OF_OWN_ROW = 0.9;

/** A rule by each location's denominator, which may differ from year to year. One that has none has a size of 0. */
function fraction(found: ReadonlyMap<Location, Denominator>, weigh: (size: number) => Weight): Rule {
  return {
    combination: 'fraction',
    weightOf(location) {
      const denominator = found.get(location);
      return {
        ...weigh(denominator?.size ?? 0),
        ...(denominator?.isShared && { group: denominator }),
        ...(denominator?.byYear && { during: (days) => weigh(sizeDuring(denominator, days)) }),
      };
    },
  };
}

function noteLeftOut(view: View, code: string, why: string, lacking: readonly Location[]): void {
  if (lacking.length === 0) return;
  const ids = lacking.map(({ id }) => id);
  view.note(noteOf(code, listedAreas(ids), `${why}: ${view.countOfPlaces(ids.length)} (${listSome(ids, 3)})`));
}

function noteCredits(view: View, used: readonly Denominator[]): void {
  const credits = [...new Set(used.flatMap(({ credit }) => credit ?? []))].sort();
  if (credits.length === 0) return;
  const text = `the dataset has no populations, so bundled ones are used for all dates: ${credits.join(' and ')}`;
  view.note(noteOf('bundled-populations', { credits }, text));
}

/** A file of cases alone names no place that has had none, unless a table of places came with it. */
function mayLackPlaces(metric: ChosenMetric, areas: readonly Area[]): boolean {
  return (
    metric.missing === 'zero' &&
    !areas.some(({ locations }) => locations.some(({ tabled }) => tabled) || areAllProvinces(locations))
  );
}

async function perHead(
  view: View,
  metric: ChosenMetric,
  areas: readonly Area[],
  per: string,
  isMean: boolean,
): Promise<WeightedArea[]> {
  if (!addsOverPlaces(metric)) {
    throw new InputError(
      `${JSON.stringify(publicNameOf(metric))} is already a ${measureOf(metric)}, so option per cannot divide it`,
    );
  }
  const denominators = await denominatorsOf(view, metric, per);
  const used: Denominator[] = [];
  const lacking: Location[] = [];
  let addsPopulations = false;
  const weighted = areas.map(({ name, locations }): WeightedArea => {
    const found = denominators(locations);
    // A mean over locations needs each one's own figure per head.
    if (isMean) for (const [location, { size, isShared }] of found) if (isShared || !size) found.delete(location);
    for (const denominator of found.values()) used.push(denominator);
    for (const location of locations) if (!found.has(location)) lacking.push(location);
    addsPopulations ||= new Set(found.values()).size > 1;
    const totals = fraction(found, (size) => ({ factor: 1, divisor: size }));
    if (found.size === 0) return { name, locations, values: totals, totals };
    const values = isMean ? fraction(found, (size) => ({ factor: 1 / size, divisor: 1 })) : totals;
    const members = locations.filter((location) => found.has(location));
    return {
      name,
      locations: [...groupBy(members, (location) => found.get(location)).values()].flat(),
      values,
      totals,
    };
  });
  if (addsPopulations && mayLackPlaces(metric, areas)) {
    const text = `places that the file never lists add nothing to the ${per}, so an area's figure may be too high`;
    view.note(noteOf('unlisted-places-lack-population', { per }, text));
  }
  noteCredits(view, used);
  const subgroups = per === POPULATION ? subgroupColumnsOf(view.schema, metric) : [];
  if (used.length === 0 && lacking.length > 0 && subgroups.length > 0) {
    const text = `the dataset has no population for the chosen ${subgroups.join(' and ')}, so there is no rate: that of all the people would make it too low`;
    view.note(noteOf('no-population-of-part', { columns: subgroups }, text));
  } else noteLeftOut(view, 'no-denominator', `left out of the figures per ${per}, for lack of one`, lacking);
  return weighted;
}

/** By area, the aggregate that the file publishes for it, where that has this metric on nearly all the days asked for. */
async function ownRowsOf(view: View, metric: ChosenMetric, areas: readonly Area[]): Promise<Map<Area, Location>> {
  const aggregates = aggregatesOf(await view.allLocations(), view.schema.places);
  const rows = new Map<Area, Location>();
  const days = overlap(valueSpanOf(metric), view.window);
  for (const area of aggregates.length > 0 ? areas : []) {
    const candidates = aggregates.filter((one) => standsFor(one, area.locations)).map(({ aggregate }) => aggregate);
    if (candidates.length === 0) continue;
    const covered = await view.mapSeries(
      metric,
      candidates,
      (series) => within(series.values(), days).values.length,
      days,
    );
    const own = candidates.find(
      (_, i) => covered[i]! > 0 && covered[i]! >= LEAST_COVER_OF_OWN_ROW * (days.end - days.start),
    );
    if (own) rows.set(area, own);
  }
  return rows;
}

/**
 * A rate that may be per head is pooled by the dataset's own populations. Any other takes the area's own row if the file has one.
 * Failing that it is weighted by population where most of the area's locations have one, since otherwise leaving the
 * others out would be the greater error.
 */
async function meansOfRates(view: View, metric: ChosenMetric, areas: readonly Area[]): Promise<WeightedArea[]> {
  const own = await denominatorsOf(view, metric, POPULATION);
  const ofAllPeople =
    metric.labels.size > 0 ? await denominatorsOf(view, { ...metric, labels: new Map() }, POPULATION) : own;
  const { perHead, unit } = metric.meaning;
  const canBePooled = ({ locations }: Area): boolean =>
    (!!perHead || unit === undefined) &&
    2 * [...own(locations).values()].filter(({ credit }) => !credit).length > locations.length;
  const ownRows = await ownRowsOf(
    view,
    metric,
    areas.filter((area) => area.locations.length > 1 && !canBePooled(area)),
  );
  const used: Denominator[] = [];
  const lacking: Location[] = [];
  const plain: string[] = [];
  const weighted = areas.map((area): WeightedArea => {
    const { name, locations } = area;
    if (locations.length === 1 || ownRows.has(area)) {
      return { name, locations: [ownRows.get(area) ?? locations[0]!], values: SUM, totals: SUM };
    }
    const found = own(locations).size > 0 ? own(locations) : ofAllPeople(locations);
    for (const [location, { size, isShared }] of found) if (isShared || size <= 0) found.delete(location);
    if (2 * found.size <= locations.length) {
      plain.push(name);
      return { name, locations, values: PLAIN_MEAN, totals: PLAIN_MEAN };
    }
    for (const denominator of found.values()) used.push(denominator);
    for (const location of locations) if (!found.has(location)) lacking.push(location);
    const rule = fraction(found, (size) => ({ factor: size, divisor: size }));
    return { name, locations: [...found.keys()], values: rule, totals: rule };
  });
  const params = { metric: publicNameOf(metric) };
  const isRate = `${JSON.stringify(params.metric)} is a rate`;
  if (ownRows.size > 0) {
    const ids = [...ownRows.values()].map(({ id }) => id);
    const text = `${isRate} that cannot be pooled, so the file's own row is used: ${listSome(ids, 3)}`;
    view.note(noteOf('own-row-used', { ...params, ...listedAreas(ids) }, text));
  }
  if (used.length > 0) {
    view.note(
      noteOf(
        'rates-weighted',
        params,
        `${isRate}, so an area has the mean of its ${view.level.plural}, weighted by population`,
      ),
    );
  }
  noteCredits(view, used);
  noteLeftOut(view, 'no-weight', 'left out of the weighted mean, for lack of a population', lacking);
  if (plain.length > 0) {
    const where = listSome(
      plain.map((name) => spokenName(view, name)),
      3,
    );
    const text = `${isRate}, and for lack of populations small places count as much as large ones in ${where}`;
    view.note(noteOf('rates-unweighted', { ...params, ...listedAreas(plain) }, text));
  }
  return weighted;
}

/** Each area with only those of its locations that have its commonest unit, since figures in different units never combine. */
function inOneUnit(
  view: View,
  { meaning: { unit, unitsByPlace } }: ChosenMetric,
  areas: readonly Area[],
): readonly Area[] {
  if (!unitsByPlace) return areas;
  const unitOf = ({ id }: Location): string | undefined => (Object.hasOwn(unitsByPlace, id) ? unitsByPlace[id] : unit);
  const others: Location[] = [];
  const kept = areas.map((area) => {
    const [locations = [], ...rest] = [...groupBy(area.locations, unitOf).values()].sort((a, b) => b.length - a.length);
    others.push(...rest.flat());
    return { ...area, locations };
  });
  noteLeftOut(view, 'other-unit', "left out of their area's figure, since theirs are in another unit", others);
  const unusual = kept.filter(({ locations: [first] }) => first && unitOf(first) !== unit);
  for (const [own = '', same] of groupBy(unusual, ({ locations }) => unitOf(locations[0]!))) {
    const names = same.map(({ name }) => name);
    const text = `${listSome(names, 3)}: the figures are ${own}, and cannot be compared with those in other units`;
    view.note(noteOf('own-unit', { unit: own, ...listedAreas(names) }, text));
  }
  return kept;
}

/** Settles how each area's locations combine, and notes what was assumed or left out. */
export async function weighAreas(
  view: View,
  metric: ChosenMetric,
  allAreas: readonly Area[],
  { stat, per }: WeightOptions,
): Promise<WeightedArea[]> {
  const areas = inOneUnit(view, metric, allAreas);
  if (per !== undefined && !metric.quotient?.per) return perHead(view, metric, areas, per, stat === 'mean');
  const combinesRates = !addsOverPlaces(metric) && areas.some(({ locations }) => locations.length > 1);
  // With `per`, a sum has always meant the sum over the sum.
  if (metric.quotient && (stat === undefined || !combinesRates || (stat === 'sum' && per !== undefined))) {
    return areas.map(({ name, locations }) => ({ name, locations, values: POOLED, totals: POOLED }));
  }
  if (combinesRates && stat === undefined) return meansOfRates(view, metric, areas);
  if (combinesRates && stat === 'sum') {
    const name = publicNameOf(metric);
    const text = `${JSON.stringify(name)} is a rate, so the sum that stat asks for is not the rate of the area`;
    view.note(noteOf('rates-summed', { metric: name }, text));
  }
  const values = stat === 'mean' ? PLAIN_MEAN : SUM;
  return areas.map(({ name, locations }) => ({ name, locations, values, totals: combinesRates ? values : SUM }));
}
