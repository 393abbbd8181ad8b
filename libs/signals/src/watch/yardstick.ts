// Turns comparisons of one sort into deviates that are as rare as they claim, by how such comparisons went in the past.
import { range } from '@epistream/model';
import {
  allowForFew,
  allowForTail,
  deviateUnder,
  type Dispersion,
  fitDispersion,
  stretchOf,
  varianceOf,
} from './deviates';
import { middleOf, yearsBefore } from './own-history';
import { type Cadence, type Comparison, longestWindow } from './panel';

/** About this many past sums are learned from. */
const SAMPLE = 2000;
/** With fewer, nothing can be called unusual. */
const MIN_SAMPLE = 3;
/** A season may come this share of a year early or late. */
export const SEASON_REACH = 1 / 6;
/** By chance, the highest deviate within that reach of a time of year is seldom above this. */
const USUAL_HIGHEST = 2.4;

/** The past of some zones, for windows of one length. */
export interface Past {
  readonly cadence: Cadence;
  /** The number of the period at index 0. */
  readonly origin: number;
  readonly first: number;
  readonly last: number;
  readonly window: number;
  readonly zones: number;
  /** What it costs to compare one zone, beside a single place. */
  readonly cost: number;
  readonly compare: (zone: number, end: number) => Comparison;
}

export class Yardstick {
  private readonly dispersion: Dispersion;
  private readonly stretch: number;
  private readonly isKnown: boolean;
  private readonly courses = new Map<number, { deviates: number[]; stretch: number }>();

  constructor(private readonly past: Past) {
    const { origin, first, window, zones, cost, compare } = past;
    const settled = this.settledUntil();
    const stride = Math.max(1, Math.round((zones * past.cadence.memory * Math.sqrt(cost)) / SAMPLE));
    const step = zones * (settled - first) * Math.sqrt(cost) > 2 * SAMPLE ? stride : 1;
    const sample: Comparison[] = [];
    // The sample goes by the periods' own numbers, so it changes little when a period is added.
    for (let end = first + window; end <= settled; end++) {
      for (let zone = (((origin + end) % step) + step) % step; zone < zones; zone += step) {
        const comparison = compare(zone, end);
        if (comparison.expected > 0) sample.push(comparison);
      }
    }
    const overlap = Math.max(1, window / step);
    this.isKnown = sample.length >= MIN_SAMPLE;
    this.dispersion = fitDispersion(sample, overlap);
    const deviates = sample.map((one) => (one.value > one.expected ? deviateUnder(one, this.dispersion) : 0));
    this.stretch = stretchOf(deviates, overlap);
  }

  varianceOf(comparison: Comparison): number {
    return varianceOf(comparison, this.dispersion);
  }

  /** By what is usual for all the zones. No further allowance raises it. */
  roughDeviate(comparison: Comparison): number {
    return this.isKnown ? allowForTail(deviateUnder(comparison, this.dispersion), this.stretch) : 0;
  }

  /** Also allows for a zone's own stretch, and for the `crowding` of all the places in its period. */
  deviate(comparison: Comparison, ownStretch: number, crowding = 1): number {
    const own = deviateUnder(comparison, this.dispersion) / ownStretch;
    return allowForFew(Math.min(own, this.roughDeviate(comparison) / crowding), this.dispersion.degrees);
  }

  /** By how much the zone is more erratic than its dispersion says, always or at this time of year. It is at least 1. */
  ownStretch(zone: number, end: number): number {
    return Math.max(this.courseOf(zone).stretch, this.seasonalStretch(zone, end));
  }

  /** Above 1 where most earlier years brought a surprise at about this time. */
  seasonalStretch(zone: number, end: number): number {
    const { cadence, first, zones } = this.past;
    const { deviates } = this.courseOf(zone);
    const reach = Math.round(SEASON_REACH * cadence.perYear);
    const highest = yearsBefore(end, cadence, first).map((then) =>
      Math.max(0, ...deviates.slice(Math.max(0, then - reach - first), then + reach + 1 - first)),
    );
    // One year cannot tell a place's season from an outbreak, and the other places are the better guide.
    if (reach === 0 || highest.length < (zones > 1 ? 2 : 1)) return 0;
    const usual = highest.length === 2 && zones > 1 ? Math.min(...highest) : middleOf(highest);
    return usual / USUAL_HIGHEST;
  }

  /** The newest periods are left out of the past, since they may hold the very event, as far as the past can spare them. */
  private settledUntil(): number {
    const { cadence, first, last, window } = this.past;
    return last - Math.max(window, Math.min(2 * longestWindow(cadence), Math.floor((last - first) / 5)));
  }

  private courseOf(zone: number): { deviates: number[]; stretch: number } {
    let course = this.courses.get(zone);
    if (course) return course;
    const { first, window, compare, cadence } = this.past;
    const deviates = range(first, this.settledUntil() + 1).map((end) => {
      const one = compare(zone, end);
      return one.value > one.expected ? deviateUnder(one, this.dispersion) : 0;
    });
    course = { deviates, stretch: stretchOf(deviates, window + cadence.cycle) };
    this.courses.set(zone, course);
    return course;
  }
}
