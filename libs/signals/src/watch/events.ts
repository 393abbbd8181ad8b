// An event is a chain of findings in consecutive periods that share places. It is known by where and when the chain
// began, which the figures alone decide, so it keeps its name as it grows, moves or changes its kind.
import { getOrCreate, sumOf } from '@epistream/model';
import { memoised } from '../memo';
import { CONVINCING, ExcessFinder, type Latest, LEAST } from './excess';
import { ExposedPanel } from './exposures';
import { type Finding, type Geography, longestWindow, type Panel, sumEnding } from './panel';
import { rareAt, type Rarity, rarityOf } from './rare';
import { RISE_STEPS, RiseFinder } from './rising';
import { type Stoppage, stoppagesOf } from './silent';
import { planFor } from './zones';

export interface WatchEvent extends Finding {
  /** For a ratio, what `value` and `expected` are out of. */
  readonly outOf?: { readonly value: number; readonly expected: number };
  /**
   * The number of the period in which it was first found, or -Infinity once that is long ago, and its centre then,
   * unless it was general.
   */
  readonly began: { readonly period: number; readonly place: number | undefined };
}

/** What the watch finds in one panel at its last period. */
export interface PanelReport {
  readonly events: readonly WatchEvent[];
  readonly rarity: Rarity | undefined;
  readonly stoppages: readonly Stoppage[];
  /** By window. It is empty for a panel with next to no cases. */
  readonly latest: readonly Latest[];
}

/** A chain is followed back for this many times the cadence's patience, which is some five months of weeks. */
const LONGEST_CHAIN = 3;

/** Findings that share this much of their places are one event, however weak the earlier was. */
const ALIKE = 1 / 3;

/** The share of the places of either that both have. */
function likeness(a: Finding, b: Finding): number {
  const places = new Set(a.places);
  const shared = b.places.filter((i) => places.has(i)).length;
  return shared / (a.places.length + b.places.length - shared);
}

class Chains {
  private readonly findings = new Map<number, readonly Finding[]>();
  private readonly links = new Map<number, Map<Finding, { finding: Finding; end: number }>>();

  constructor(
    private readonly find: (end: number) => readonly Finding[],
    /** The period before that one in which to look. */
    private readonly before: (end: number) => number,
  ) {}

  at(end: number): readonly Finding[] {
    return end < 0 ? [] : getOrCreate(this.findings, end, () => this.find(end));
  }

  /** The first finding of the chain, and its period. Undefined for a chain of over `longest` periods. */
  startOf(finding: Finding, end: number, longest: number): { finding: Finding; end: number } | undefined {
    for (let start = { finding, end }; end - start.end <= longest;) {
      const earlier = this.linksAt(start.end).get(start.finding);
      if (!earlier) return start;
      start = earlier;
    }
    return undefined;
  }

  /** Pairs the findings with earlier ones, the most alike first. One look may miss an event, and none is continued twice. */
  private linksAt(now: number): Map<Finding, { finding: Finding; end: number }> {
    return getOrCreate(this.links, now, () => {
      const links = new Map<Finding, { finding: Finding; end: number }>();
      const between: Finding[] = [];
      for (const end of [this.before(now), this.before(this.before(now))]) {
        if (links.size === this.at(now).length) break;
        const open = new Set(this.at(end).filter((finding) => !between.some((later) => likeness(later, finding) > 0)));
        const pairs = this.at(now).flatMap((later) =>
          [...open].map((finding) => ({ later, finding, alike: likeness(later, finding) })),
        );
        for (const { later, finding, alike } of pairs.sort((a, b) => b.alike - a.alike)) {
          const isLinked = alike >= ALIKE || (alike > 0 && finding.chance < CONVINCING);
          if (isLinked && !links.has(later) && open.delete(finding)) links.set(later, { finding, end });
        }
        between.push(...this.at(end));
      }
      return links;
    });
  }
}

function watch(panel: Panel, geography: Geography): PanelReport {
  const { cadence, origin } = panel;
  const exposed = new ExposedPanel(panel);
  const last = exposed.length - 1;
  const plan = planFor(geography, cadence.windows.length);
  const whole = exposed.sumOver(exposed.everywhere);
  // Many panels have too few cases for any model to be needed.
  let finder: ExcessFinder | undefined;
  const excess = (): ExcessFinder => (finder ??= new ExcessFinder(exposed, whole, plan));
  const hasCases = (end: number): boolean => sumEnding(whole.counts, end, longestWindow(cadence)) >= LEAST.cases;
  const rises = new RiseFinder(exposed, plan);
  const rarityAt = (end: number): Rarity | undefined => rarityOf(exposed, whole, end);

  // Days are looked back on once a week, and an event belongs to the first look that is not before it.
  const lookOf = (end: number): number => cadence.cycle * Math.ceil((origin + end) / cadence.cycle) - origin;
  const chains = new Chains(
    (end) => {
      const rarity = rarityAt(end);
      if (rarity) return [rareAt(exposed, rarity, end) ?? []].flat();
      if (!hasCases(end)) return [];
      const found = excess().at(end);
      return [...found, ...rises.at(end, found)];
    },
    (end) => lookOf(end) - cadence.cycle,
  );
  const beginningOf = (finding: Finding): WatchEvent['began'] => {
    const start = chains.startOf(finding, last, LONGEST_CHAIN * cadence.patience);
    const { kind, places, centre } = start?.finding ?? finding;
    const isGeneral = places.length === exposed.places.length || (!start && kind === 'rising' && places.length > 1);
    return { period: start ? origin + lookOf(start.end) : -Infinity, place: isGeneral ? undefined : centre };
  };
  const outOf = ({ places, window }: Finding, end: number): number =>
    sumOf(places, (i) => sumEnding(exposed.places[i]!.exposures, end, window));
  const events = chains.at(last).map((finding): WatchEvent => {
    const earlier = finding.kind === 'rising' ? last - RISE_STEPS * finding.window : last;
    const sides = panel.denominators && { outOf: { value: outOf(finding, last), expected: outOf(finding, earlier) } };
    return { ...finding, ...sides, began: beginningOf(finding) };
  });

  const latest = finder?.latest() ?? [];
  return { events, rarity: rarityAt(last), stoppages: stoppagesOf(exposed), latest };
}

const REMEMBERED_PANELS = 4096;

/** Watches one panel. One whose figures have not changed since it was last watched costs only its digest. */
export const watchPanel: (panel: Panel, geography: Geography) => PanelReport = memoised(watch, REMEMBERED_PANELS);
