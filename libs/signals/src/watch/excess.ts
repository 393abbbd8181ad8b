// Finds more cases than history explains: in zones against the other places, and in the whole against its own past.
import { getOrCreate, sumOf } from '@epistream/model';
import { normalQuantile } from '../distributions';
import { crowdingOf, promiseOf } from './cross-section';
import { deviateOf, tailOf } from './deviates';
import type { ExposedPanel } from './exposures';
import { middleOf, OwnHistory } from './own-history';
import type { Cadence, Comparison, Exposed, Finding, Places } from './panel';
import { ShareModel } from './shares';
import { SEASON_REACH, Yardstick } from './yardstick';
import type { Family, Plan } from './zones';

/** However few the tests, a sum under this deviate, or of fewer cases, is not worth anyone's time. */
export const LEAST = { deviate: 2.58, cases: 2 };
/** Findings that chance gives a panel more often than this in a period are not looked into. */
export const MAX_CHANCE = 1;
/** A finding must be rarer than this to be taken for a part, or the start, of another that it only touches. */
export const CONVINCING = 0.05;
/** A zone must also be this far above its own past, or it only stands out because the others have fallen. */
const ABOVE_OWN_PAST = 1;
/** For the same reason, its deviate counts for at most this much more than that against its own past. */
const BEYOND_OWN_PAST = 3;
/** Without its highest place a zone must still reach this deviate, or that place explains it. */
const REST_OF_ZONE = 1.5;
/** A zone extends a finding that it overlaps when its other places reach this deviate. */
const EXTENSION = 3.5;
/** Inside an excess of the whole, a local finding stays apart only when chance gives it this seldom. */
const STANDS_APART = 1e-3;
/** A zone is compared when its score reaches this share of the deviate needed, which allows for its own part in the level. */
const PROMISE = 0.8;

/** The counts of one window, and what was expected: of each place beside the others, and last of the whole. */
export interface Latest {
  readonly values: Float32Array;
  readonly expected: Float32Array;
}

interface Candidate extends Comparison {
  readonly sort: Family['sort'];
  readonly places: Places;
  readonly window: number;
  readonly yardstick: Yardstick;
  readonly multiplier: number;
  readonly deviate: number;
  /** The logarithm of the chance, which still tells findings apart when the chance itself rounds to 0. */
  readonly logChance: number;
}

function logChanceOf(deviate: number, multiplier: number): number {
  return (
    Math.log(multiplier) + (deviate < 30 ? Math.log(tailOf(deviate)) : -(deviate ** 2) / 2 - Math.log(2.5 * deviate))
  );
}

export class ExcessFinder {
  private readonly whole: OwnHistory;
  private readonly shares: ShareModel | undefined;
  private readonly cadence: Cadence;
  private readonly yardsticks = new Map<Family | undefined, Yardstick[]>();
  private readonly ownHistories = new Map<string, OwnHistory>();

  constructor(
    private readonly exposed: ExposedPanel,
    whole: Exposed,
    private readonly plan: Plan,
  ) {
    this.cadence = exposed.panel.cadence;
    this.whole = new OwnHistory(whole, this.cadence);
    this.shares = plan.families.length > 0 ? new ShareModel(exposed, this.whole.season) : undefined;
  }

  /** The findings of the windows that end at that period. No two local ones share a place. */
  at(end: number): Finding[] {
    const local = this.joinNeighbours(this.select(this.candidatesAt(end), end)).map((candidate) =>
      this.describe(candidate, end),
    );
    const whole = this.wholeAt(end, local);
    return whole ? [whole, ...local.filter(({ chance }) => chance < STANDS_APART)] : local;
  }

  /** For each window that ends with the last period. */
  latest(): Latest[] {
    const last = this.exposed.length - 1;
    return this.cadence.windows.map((window) => {
      const whole = this.whole.compare(last, window);
      const all = [...this.exposed.everywhere.map((i) => this.shares?.compare([i], last, window) ?? whole), whole];
      return {
        values: new Float32Array(all.map(({ value }) => value)),
        expected: new Float32Array(all.map(({ expected }) => expected)),
      };
    });
  }

  /** The yardstick for each window, of a family or of the whole. */
  private yardstickOf(family: Family | undefined, index: number): Yardstick {
    const { cadence, shares, whole, exposed } = this;
    const window = cadence.windows[index]!;
    const common = { cadence, window, origin: exposed.panel.origin, last: exposed.length - 1 };
    return (getOrCreate(this.yardsticks, family, () => [])[index] ??= new Yardstick(
      family
        ? {
            ...common,
            first: shares!.first,
            zones: family.zones.length,
            cost: sumOf(family.zones, ({ length }) => length) / family.zones.length,
            compare: (zone, end) => shares!.compare(family.zones[zone]!, end, window),
          }
        : { ...common, first: whole.first, zones: 1, cost: 1, compare: (_, end) => whole.compare(end, window) },
    ));
  }

  private candidatesAt(end: number): Candidate[] {
    const hasZones = this.plan.families.length > 0;
    const candidates = hasZones ? this.cadence.windows.flatMap((_, index) => this.candidatesIn(end, index)) : [];
    return candidates.sort((a, b) => a.logChance - b.logChance);
  }

  /** The zones that are unusual in one window. */
  private candidatesIn(end: number, index: number): Candidate[] {
    const { plan, shares } = this;
    const window = this.cadence.windows[index]!;
    const singles = this.exposed.everywhere.map((i) => shares!.compare(plan.families[0]!.zones[i]!, end, window));
    if (!singles.some(({ value, expected }) => value > expected)) return [];
    const ofPlaces = this.yardstickOf(plan.families[0], index);
    const promises = promiseOf(singles, ofPlaces);
    let crowding: number | undefined;
    const candidates: Candidate[] = [];
    for (const family of plan.families) {
      const { sort, zones } = family;
      const multiplier = family.multiplier * plan.windows[index]!;
      const isStrong = (deviate: number): boolean =>
        deviate >= LEAST.deviate && multiplier * tailOf(deviate) <= MAX_CHANCE;
      const least = sort === 'area' ? 0 : PROMISE * normalQuantile(1 - Math.min(0.005, MAX_CHANCE / multiplier));
      zones.forEach((places, zone) => {
        if (!(promises(places) > least)) return;
        const comparison = sort === 'place' ? singles[zone]! : shares!.compare(places, end, window);
        if (comparison.value < LEAST.cases) return;
        const yardstick = this.yardstickOf(family, index);
        if (!isStrong(yardstick.roughDeviate(comparison))) return;
        crowding ??= crowdingOf(
          singles.filter(({ expected }) => expected >= 1).map((one) => ofPlaces.roughDeviate(one)),
        );
        // Circles are too many to follow each one's past, and an erratic one has an erratic place at its heart.
        const stretch =
          sort === 'circle'
            ? ofPlaces.ownStretch(
                places.reduce((a, b) => (promises([b]) > promises([a]) ? b : a)),
                end,
              )
            : yardstick.ownStretch(zone, end);
        const deviate = yardstick.deviate(comparison, stretch, crowding);
        if (!isStrong(deviate)) return;
        const logChance = logChanceOf(deviate, multiplier);
        candidates.push({ ...comparison, sort, places, window, yardstick, multiplier, deviate, logChance });
      });
    }
    return candidates;
  }

  /** The strongest candidate explains its places. A weaker one that overlaps it may only extend it. */
  private select(candidates: readonly Candidate[], end: number): Candidate[] {
    const chosen: Candidate[] = [];
    const owners = new Map<number, number>();
    for (const candidate of candidates) {
      const { places, window, yardstick } = candidate;
      const free = places.filter((i) => !owners.has(i));
      if (free.length === 0) continue;
      const deviateIn = (some: Places): number => yardstick.roughDeviate(this.shares!.compare(some, end, window));
      let owner = owners.get(places.find((i) => owners.has(i)) ?? -1);
      if (owner !== undefined) {
        const first = chosen[owner]!;
        if (deviateIn(free) < EXTENSION) continue;
        const joined = [...first.places, ...free].sort((a, b) => a - b);
        const isArea = candidate.sort === 'area' && joined.length === places.length;
        chosen[owner] = { ...first, places: joined, sort: isArea ? 'area' : 'circle' };
      } else {
        const centre = this.centreOf(places, end, window);
        const isExplained = places.length > 1 && deviateIn(places.filter((i) => i !== centre)) < REST_OF_ZONE;
        if (isExplained && candidates.some((other) => other.places.length === 1 && other.places[0] === centre))
          continue;
        const own = this.ownDeviateOf(candidate, end);
        if (own < ABOVE_OWN_PAST) continue;
        const deviate = Math.min(candidate.deviate, own + BEYOND_OWN_PAST);
        owner = chosen.push({ ...candidate, deviate, logChance: logChanceOf(deviate, candidate.multiplier) }) - 1;
      }
      for (const i of free) owners.set(i, owner);
    }
    return chosen;
  }

  /** Findings in places next to one another are one outbreak, told over the longest of their windows. */
  private joinNeighbours(chosen: readonly Candidate[]): Candidate[] {
    const { adjacent } = this.plan;
    const joined: Candidate[] = [];
    for (const candidate of chosen) {
      const canJoin = candidate.sort !== 'area' && candidate.logChance < Math.log(CONVINCING);
      const around = new Set(!canJoin ? [] : candidate.places.flatMap((i) => adjacent[i]!));
      const index = joined.findIndex(({ sort, places }) => sort !== 'area' && places.some((i) => around.has(i)));
      const stronger = joined[index];
      if (!stronger) joined.push(candidate);
      else {
        const places = [...stronger.places, ...candidate.places].sort((a, b) => a - b);
        joined[index] = { ...stronger, sort: 'circle', places, window: Math.max(stronger.window, candidate.window) };
      }
    }
    return joined;
  }

  private ownHistoryOf(places: Places): OwnHistory {
    return getOrCreate(
      this.ownHistories,
      places.join(),
      () => new OwnHistory(this.exposed.sumOver(places), this.cadence),
    );
  }

  private ownDeviateOf({ places, window, yardstick, concentration }: Candidate, end: number): number {
    const comparison = { ...this.ownHistoryOf(places).compare(end, window), doubt: 0, concentration };
    return deviateOf(comparison.value, comparison.expected, yardstick.varianceOf(comparison));
  }

  private excessIn(place: number, end: number, window: number): number {
    const { value, expected } = this.shares?.compare([place], end, window) ?? { value: 0, expected: 0 };
    return value - expected;
  }

  private centreOf(places: Places, end: number, window: number): number {
    const excesses = places.map((i) => this.excessIn(i, end, window));
    return places[excesses.reduce((best, excess, i) => (excess > excesses[best]! ? i : best), 0)]!;
  }

  /** A circle is told by those of its places that have more than was expected. */
  private describe(candidate: Candidate, end: number): Finding {
    const { sort, places: all, window, yardstick, value, expected, deviate, logChance } = candidate;
    const raised = sort === 'circle' ? all.filter((i) => this.excessIn(i, end, window) > 0) : all;
    const places = raised.length > 0 ? raised : all;
    return {
      kind: sort === 'circle' && places.length > 1 ? 'hotspot' : 'excess',
      places,
      centre: this.centreOf(places, end, window),
      window,
      value: this.exposed.casesIn(places, end, window),
      expected: this.shares!.compare(places, end, window, true).expected,
      chance: Math.exp(logChance),
      test: { value, expected, variance: yardstick.varianceOf(candidate), deviate },
    };
  }

  /** The whole must have an excess without that of the local findings, unless it explains the counts better than they do. */
  private wholeAt(end: number, local: readonly Finding[]): Finding | undefined {
    const { cadence, whole, plan, exposed } = this;
    let best: Finding | undefined;
    cadence.windows.forEach((window, index) => {
      const comparison = whole.compare(end, window);
      const { value, expected } = comparison;
      if (value < LEAST.cases || !(expected > 0) || deviateOf(value, expected, expected) < LEAST.deviate) return;
      const explained = sumOf(local, ({ places }) => {
        const own = this.shares!.compare(places, end, window, true);
        return Math.max(0, own.value - own.expected);
      });
      const yardstick = this.yardstickOf(undefined, index);
      const deviateAt = (sum: number): number =>
        yardstick.deviate({ ...comparison, value: sum }, yardstick.ownStretch(0, end));
      const [full, rest] = [deviateAt(value), deviateAt(value - explained)];
      const chanceOf = (deviate: number): number => plan.whole * plan.windows[index]! * tailOf(deviate);
      const explainsBest = rest >= REST_OF_ZONE && local.every(({ chance }) => chanceOf(full) < chance);
      const deviate = explainsBest ? full : rest;
      const chance = chanceOf(deviate);
      if (deviate < LEAST.deviate || chance > MAX_CHANCE || (best && chance >= best.chance)) return;
      if (this.isOrdinary(value - explained, end, window, yardstick)) return;
      const test = { value, expected, variance: yardstick.varianceOf(comparison), deviate };
      const centre = this.centreOf(exposed.everywhere, end, window);
      best = { kind: 'excess', places: exposed.everywhere, centre, window, value, expected, chance, test };
    });
    return best;
  }

  /** A return to what most years had at this time is no excess. Nor is a season that has only come early or late. */
  private isOrdinary(value: number, end: number, window: number, yardstick: Yardstick): boolean {
    if (value <= middleOf(this.whole.earlierYears(end, window, 0))) return true;
    const reach = Math.round(SEASON_REACH * this.cadence.perYear);
    const peaks = this.whole.earlierYears(end, window, reach);
    const troughs = [-2, 2, 3].map((step) =>
      middleOf(this.whole.earlierYears(end - (step > 0 ? step : 4) * reach, window, 0)),
    );
    const isSharp = middleOf(peaks) > 8 * Math.min(...troughs.filter((trough) => trough >= 0)) + 10 * window;
    return (isSharp || yardstick.seasonalStretch(0, end) > 1) && value <= 1.5 * middleOf(peaks);
  }
}
