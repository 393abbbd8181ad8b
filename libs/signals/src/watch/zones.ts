// The sets of places that are tested, and how the chance findings that a panel may have are shared among them.
import { type Coordinates, range, sumOf } from '@epistream/model';
import type { Geography, Places } from './panel';

/** Zones of one sort, which vary alike. */
export interface Family {
  readonly sort: 'place' | 'area' | 'circle';
  readonly zones: readonly Places[];
  /**
   * What a zone's tail probability is multiplied by, with its window's multiplier, to give the panel's number of chance
   * findings as strong.
   */
  readonly multiplier: number;
}

export interface Plan {
  readonly families: readonly Family[];
  /** For each place, those that are near it both from its side and from theirs. */
  readonly adjacent: readonly Places[];
  /** The multiplier of each window. */
  readonly windows: readonly number[];
  /** The multipliers of the test of the whole, and of a rise in the whole or in any one zone that is no circle. */
  readonly whole: number;
  readonly wholeRise: number;
  readonly localRise: number;
}

/** Circles hold a place and its nearest neighbours, as in Kulldorff's scan (1997, Commun Stat Theory Methods 26:1481). */
const CIRCLE_SIZES = [3, 5, 9, 16];
/** A larger circle would leave too few places to compare it with. */
const LARGEST_CIRCLE = 1 / 3;

/** A place has about this many others around it, unless there are few in all. */
const ADJACENT = 5;

/** How the chance findings are shared. Any shares would be valid; these favour what is most often an outbreak. */
const SHARES = { place: 0.55, area: 0.1, circle: 0.35, whole: 0.1, rise: 0.03 };
/**
 * Overlapping windows, and overlapping circles, pass a bound together and make one finding. So each counts as this part
 * of an independent test, as measured on simulated agencies with no outbreak.
 */
const INDEPENDENT = { window: 0.4, circle: 0.38 };
/** The windows' shares, the shortest first, since an outbreak is most worth finding early. */
const WINDOW_SHARES = [1, 0.9, 0.3, 0.15, 0.1];

/** For each place, the nearest others in order, by the chord between them. */
export function nearestNeighbours(places: readonly (Coordinates | null)[]): number[][] {
  const points = places.map((place) => {
    if (!place) return undefined;
    const [north, east] = [(place.latitude * Math.PI) / 180, (place.longitude * Math.PI) / 180];
    return { x: Math.cos(north) * Math.cos(east), y: Math.cos(north) * Math.sin(east), z: Math.sin(north) };
  });
  const wanted = CIRCLE_SIZES.at(-1)! - 1;
  return points.map((point, i) => {
    const nearest: { index: number; distance: number }[] = [];
    for (let index = 0; point && index < points.length; index++) {
      const other = points[index];
      if (!other || index === i) continue;
      const distance = (point.x - other.x) ** 2 + (point.y - other.y) ** 2 + (point.z - other.z) ** 2;
      if (nearest.length === wanted && distance >= nearest.at(-1)!.distance) continue;
      nearest.splice(nearest.findLastIndex((near) => near.distance <= distance) + 1, 0, { index, distance });
      if (nearest.length > wanted) nearest.pop();
    }
    return nearest.map(({ index }) => index);
  });
}

const plans = new WeakMap<Geography, Map<number, Plan>>();

function makePlan({ levels, neighbours }: Geography, windows: number): Plan {
  const count = neighbours.length;
  const seen = new Set<string>();
  const distinct = (zones: readonly Places[]): Places[] =>
    zones.filter((zone) => zone.length < count && seen.size < seen.add(zone.join()).size);
  const circlesOf = (size: number): Places[] =>
    neighbours.flatMap((near, i) =>
      near.length < size - 1 ? [] : [[i, ...near.slice(0, size - 1)].sort((a, b) => a - b)],
    );
  const sizes = CIRCLE_SIZES.filter((size) => size <= Math.max(CIRCLE_SIZES[0]!, LARGEST_CIRCLE * count));
  const families = [
    { sort: 'place' as const, zones: distinct(range(0, count).map((i) => [i])) },
    ...levels.map((areas) => ({ sort: 'area' as const, zones: distinct(areas) })),
    ...sizes.map((size) => ({ sort: 'circle' as const, zones: distinct(circlesOf(size)) })),
  ].filter(({ zones }) => zones.length > 0);

  const sorts = new Set(families.map(({ sort }) => sort));
  const all = SHARES.whole + SHARES.rise + sumOf(sorts, (sort) => SHARES[sort]);
  const weights = WINDOW_SHARES.slice(0, windows);
  const tests = 1 + INDEPENDENT.window * sumOf(weights.slice(1), Number);
  const adjacent = Math.min(ADJACENT, Math.ceil(count / 8));
  const named = sumOf(families, ({ sort, zones }) => (sort === 'circle' ? 0 : zones.length));
  return {
    families: families.map(({ sort, zones }) => {
      const share = SHARES[sort] / all / families.filter((family) => family.sort === sort).length;
      return { sort, zones, multiplier: (zones.length * (sort === 'circle' ? INDEPENDENT.circle : 1)) / share };
    }),
    adjacent: neighbours.map((near, i) =>
      near.slice(0, adjacent).filter((j) => neighbours[j]!.slice(0, adjacent).includes(i)),
    ),
    windows: weights.map((weight) => tests / weight),
    whole: all / SHARES.whole,
    wholeRise: (all / SHARES.rise) * (named > 0 ? 2 : 1),
    localRise: (all / SHARES.rise) * 2 * named,
  };
}

/** All the panels of one geography share its plan. */
export function planFor(geography: Geography, windows: number): Plan {
  const known = plans.get(geography) ?? new Map<number, Plan>();
  plans.set(geography, known);
  if (!known.has(windows)) known.set(windows, makePlan(geography, windows));
  return known.get(windows)!;
}
