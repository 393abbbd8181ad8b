// The one place that decides how an area's locations combine: by the metric's measure, `stat` and `per`.
import {
  addsOverPlaces,
  countOf,
  groupBy,
  InputError,
  listSome,
  type Location,
  noteOf,
  publicNameOf,
} from '@epistream/model';
import { type Combination, EQUAL_WEIGHT, type Weight } from '@epistream/statistics';
import type { Area } from './areas';
import { type Denominator, denominatorsOf, ownPopulationsOf, POPULATION } from './populations';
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
}

/** An area with only the locations that enter its figures, in the order in which to add them. */
export interface WeightedArea extends Area {
  readonly values: Rule;
  readonly totals: Rule;
}

const SUM: Rule = { combination: 'sum', weightOf: () => EQUAL_WEIGHT };
const PLAIN_MEAN: Rule = { combination: 'fraction', weightOf: () => EQUAL_WEIGHT };

function fraction(weightOf: (location: Location) => Weight): Rule {
  return { combination: 'fraction', weightOf };
}

function named(locations: readonly Location[]): string {
  const ids = locations.map(({ id }) => id);
  return `${countOf(ids.length, 'location')} (${listSome(ids, 3)})`;
}

function noteCredits(view: View, used: readonly Denominator[]): void {
  const credits = [...new Set(used.flatMap(({ credit }) => credit ?? []))].sort();
  if (credits.length === 0) return;
  view.note(
    noteOf(
      'bundled-populations',
      { credits },
      `the dataset has no populations, so bundled ones are used for all dates: ${credits.join(' and ')}`,
    ),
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
    throw new InputError(`${JSON.stringify(publicNameOf(metric))} is already a rate, so option per cannot divide it`);
  }
  const denominators = await denominatorsOf(view, metric, per);
  const used: Denominator[] = [];
  const lacking: Location[] = [];
  const weighted = areas.map(({ name, locations }): WeightedArea => {
    const found = denominators(locations);
    // A mean over locations needs each one's own figure per head.
    if (isMean) for (const [location, { size, isShared }] of found) if (isShared || !size) found.delete(location);
    for (const denominator of found.values()) used.push(denominator);
    for (const location of locations) if (!found.has(location)) lacking.push(location);
    if (metric.missing === 'zero' && new Set(found.values()).size > 1) {
      view.note(
        noteOf(
          'unlisted-places-lack-population',
          { per },
          `places that the file never lists add nothing to the ${per}, so an area's figure may be too high`,
        ),
      );
    }
    const sizeOf = (location: Location): number => found.get(location)?.size ?? 0;
    const totals = fraction((location) => {
      const denominator = found.get(location);
      return { factor: 1, divisor: sizeOf(location), group: denominator?.isShared ? denominator : undefined };
    });
    if (found.size === 0) return { name, locations, values: totals, totals };
    const values = isMean ? fraction((location) => ({ factor: 1 / sizeOf(location), divisor: 1 })) : totals;
    const members = locations.filter((location) => found.has(location));
    return {
      name,
      locations: [...groupBy(members, (location) => found.get(location)).values()].flat(),
      values,
      totals,
    };
  });
  noteCredits(view, used);
  if (per === POPULATION && metric.isSubgroup && !ownPopulationsOf(metric)) {
    view.note(
      noteOf(
        'no-population-of-part',
        {},
        'the chosen strata have no population of their own, so they are divided by that of all ages and sexes',
      ),
    );
  }
  if (lacking.length > 0)
    view.note(
      noteOf(
        'no-denominator',
        { per, count: lacking.length },
        `left out of the figures per ${per}, for lack of one: ${named(lacking)}`,
      ),
    );
  return weighted;
}

/** By population where most of an area's locations have one. Otherwise leaving the others out would be the greater error. */
async function meansOfRates(view: View, metric: ChosenMetric, areas: readonly Area[]): Promise<WeightedArea[]> {
  const denominators = await denominatorsOf(view, metric, POPULATION);
  const used: Denominator[] = [];
  const lacking: Location[] = [];
  const plain: string[] = [];
  const weighted = areas.map(({ name, locations }): WeightedArea => {
    if (locations.length === 1) return { name, locations, values: SUM, totals: SUM };
    const found = denominators(locations);
    for (const [location, { size, isShared }] of found) if (isShared || size <= 0) found.delete(location);
    if (2 * found.size <= locations.length) {
      plain.push(name);
      return { name, locations, values: PLAIN_MEAN, totals: PLAIN_MEAN };
    }
    for (const denominator of found.values()) used.push(denominator);
    for (const location of locations) if (!found.has(location)) lacking.push(location);
    const rule = fraction((location) => ({ factor: found.get(location)!.size, divisor: found.get(location)!.size }));
    return { name, locations: [...found.keys()], values: rule, totals: rule };
  });
  const isRate = `${JSON.stringify(publicNameOf(metric))} is a rate`;
  if (used.length > 0)
    view.note(
      noteOf(
        'rates-weighted',
        { metric: publicNameOf(metric) },
        `${isRate}, so an area has the mean of its locations, weighted by population`,
      ),
    );
  noteCredits(view, used);
  if (lacking.length > 0)
    view.note(
      noteOf(
        'no-weight',
        { count: lacking.length },
        `left out of the weighted mean, for lack of a population: ${named(lacking)}`,
      ),
    );
  if (plain.length > 0) {
    view.note(
      noteOf(
        'rates-unweighted',
        { metric: publicNameOf(metric) },
        `${isRate}, and for lack of populations small places count as much as large ones in ${listSome(plain, 3)}`,
      ),
    );
  }
  return weighted;
}

/** Settles how each area's locations combine, and notes what was assumed or left out. */
export async function weighAreas(
  view: View,
  metric: ChosenMetric,
  areas: readonly Area[],
  { stat, per }: WeightOptions,
): Promise<WeightedArea[]> {
  if (per !== undefined) return perHead(view, metric, areas, per, stat === 'mean');
  const combinesRates = !addsOverPlaces(metric) && areas.some(({ locations }) => locations.length > 1);
  if (combinesRates && stat === undefined) return meansOfRates(view, metric, areas);
  if (combinesRates && stat === 'sum') {
    view.note(
      noteOf(
        'rates-summed',
        { metric: publicNameOf(metric) },
        `${JSON.stringify(publicNameOf(metric))} is a rate, so the sum that stat asks for is not the rate of the area`,
      ),
    );
  }
  const values = stat === 'mean' ? PLAIN_MEAN : SUM;
  return areas.map(({ name, locations }) => ({ name, locations, values, totals: combinesRates ? values : SUM }));
}
