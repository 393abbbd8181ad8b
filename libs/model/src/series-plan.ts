// Turns a metric and some conditions on its labels into one expression over stored series, in which nothing is
// counted twice. It goes by the schema alone, and queries, signals and rollups all use it.
import { groupBy, sumOf } from './collections';
import { breakdownsOf, disjointLabels, finerBandsOf, isTotalOf } from './disjoint-labels';
import { InputError } from './errors';
import { type Note, noteOf, noteWithAdvice } from './note';
import type { Dimension, FigureMeaning } from './schema';
import { compareStrata } from './strata';
import { type Conditions, type HeldSeries, labelOf, type StrataIndex } from './strata-index';
import { added, firstOf, firstTermsOf, type Sum } from './sum';
import { compareText, listSome } from './text';

export interface SeriesPlan<Stored> {
  readonly metric: string;
  /** What each of its terms means. */
  readonly meaning: FigureMeaning;
  readonly sum: Sum<Stored>;
  /** By dimension, the labels that it is confined to, whether named or chosen. One that it covers whole is absent. */
  readonly labels: Conditions;
  /** What was chosen, added or left out. */
  readonly notes: readonly Note[];
}

/** The conditions are sound, but none of the metric's strata meets them all. */
export class NoSuchStratum extends InputError {
  constructor(metric: string, conditions: Conditions) {
    const asked = [...conditions].map(([column, labels]) => `${column}=${labels.join(' or ')}`).join(' and ');
    super(`${JSON.stringify(metric)} has no stratum with ${asked}`);
  }
}

export function quoteAll(texts: readonly string[], most = 8): string {
  return listSome(
    texts.map((text) => JSON.stringify(text)),
    most,
  );
}

/** A note's parameters list at most this many labels. */
const MAX_LISTED = 100;

/** Alternatives are settled before parts, and ages last, as each sex may have its own bands. */
function settlingRank({ kind, bands }: Dimension): number {
  return kind === 'alternatives' ? 0 : bands ? 2 : 1;
}

type ByLabel<Stored> = ReadonlyMap<string | undefined, readonly Stored[]>;

/** Settles one metric's dimensions one after another, and remembers what has to be said about it. */
class Planner<Stored extends HeldSeries> {
  readonly notes = new Map<string, Note>();
  readonly labels = new Map<string, Set<string>>();
  /** While this is false, the planner is on a choice that only some places need, and keeps quiet about it. */
  private isOnFirstChoice = true;
  private readonly quotedName: string;

  constructor(
    private readonly index: StrataIndex<Stored>,
    private readonly metric: string,
    private readonly conditions: Conditions,
    private readonly addsLevels: boolean,
  ) {
    this.quotedName = JSON.stringify(metric);
  }

  among(strata: readonly Stored[], [dimension, ...later]: readonly Dimension[]): Sum<Stored> {
    if (!dimension) return { term: strata[0]! };
    const byLabel = groupBy(strata, (series) => labelOf(series, dimension.name));
    const under = (label: string | undefined): Sum<Stored> => this.among(byLabel.get(label)!, later);
    const labels = [...byLabel.keys()].filter((label) => label !== undefined).sort(compareText);
    const parts = labels.filter((label) => !isTotalOf(dimension, label));
    const named = this.conditions.get(dimension.name);
    const usual = dimension.kind === 'alternatives' && !named ? dimension.default : undefined;
    // A stratum with no label here comes from a file that did not split by this dimension.
    const wholes = [...this.totalsAmong(dimension, byLabel), ...(byLabel.has(undefined) ? [undefined] : [])];

    if (wholes.length > 0 && !parts.includes(usual!)) {
      const inner = named?.filter((label) => !isTotalOf(dimension, label)) ?? [];
      if (inner.length > 0) this.noteOverlap(dimension, inner);
      const first = under(wholes[0]);
      const [model] = firstTermsOf(first);
      const isAlike = (label: string | undefined): boolean => this.areAlike([model!, byLabel.get(label)![0]!]);
      const others = wholes.slice(1).filter(isAlike);
      const addsUp =
        dimension.kind === 'parts' &&
        parts.length > 0 &&
        this.canBeAdded([model!, ...parts.flatMap((label) => byLabel.get(label)!)], dimension);
      const rest = this.quietly(() => [...others.map(under), ...(addsUp ? [this.add(dimension, parts, under)] : [])]);
      return firstOf([first, ...rest]);
    }
    if (parts.length > 1 && (dimension.kind === 'parts' || named) && this.canBeAdded(strata, dimension)) {
      return this.add(dimension, parts, under);
    }
    return under(this.choose(dimension, parts, byLabel));
  }

  /** The one that goes on comes first. A publisher may relabel its total, and each label then has only some of the figures. */
  private totalsAmong(dimension: Dimension, byLabel: ByLabel<Stored>): string[] {
    const { name: column, totals = [] } = dimension;
    const named = this.conditions.get(column);
    const held = totals.filter((label) => byLabel.has(label) && (named?.includes(label) ?? true)).sort(compareText);
    if (held.length < 2) return held;
    const extents = held.map((label) => {
      const strata = byLabel.get(label)!;
      const lastDay = strata.reduce((last, series) => Math.max(last, series.lastDay ?? 0), 0);
      return { label, lastDay, cells: sumOf(strata, ({ cells }) => cells) };
    });
    const { label, lastDay, cells } = extents.sort((a, b) => b.lastDay - a.lastDay || b.cells - a.cells)[0]!;
    const unlike = extents.filter((other) => other.lastDay !== lastDay || other.cells !== cells);
    if (unlike.length > 0) {
      const rest = quoteAll(unlike.map((other) => other.label));
      const text = `the total over ${column} is ${JSON.stringify(label)}, and figures labelled ${rest} are left out`;
      this.note(noteOf('total-chosen', { column, label }, text));
    }
    return extents.map((extent) => extent.label);
  }

  private areAlike(strata: readonly Stored[]): boolean {
    const first = this.index.meaningOf(strata[0]!);
    return strata.every((series) => {
      const { measure, period, cumulative, restarts, unit } = this.index.meaningOf(series);
      const isTimedAlike = period === first.period && cumulative === first.cumulative && restarts === first.restarts;
      return isTimedAlike && measure === first.measure && unit === first.unit;
    });
  }

  /** Counts add up. The parts of a ratio, or of a rate whose count is known, are pooled. */
  private canBeAdded(strata: readonly Stored[], { kind }: Dimension): boolean {
    const { measure, ratio, perHead } = this.index.meaningOf(strata[0]!);
    const isPooled = kind === 'parts' && (measure === 'ratio' ? !!ratio : measure === 'rate' && !!perHead?.count);
    return (measure === 'count' || (measure === 'level' && this.addsLevels) || isPooled) && this.areAlike(strata);
  }

  private add(dimension: Dimension, labels: readonly string[], under: (label: string) => Sum<Stored>): Sum<Stored> {
    const column = dimension.name;
    const isNamed = this.conditions.get(column)?.some((label) => !isTotalOf(dimension, label)) ?? false;
    const sumOfBreakdown = (
      breakdown: readonly string[],
      disjoint = disjointLabels(dimension, breakdown),
    ): Sum<Stored> =>
      added(
        disjoint.map((label) => {
          // A place that bands its ages more finely adds its own bands.
          const finer = disjoint.length < breakdown.length ? finerBandsOf(dimension, label, breakdown) : undefined;
          return firstOf([under(label), ...(finer ? [this.quietly(() => added(finer.map(under)))] : [])]);
        }),
      );
    const [first, ...others] = breakdownsOf(dimension, labels) as [string[], ...string[][]];
    const kept = disjointLabels(dimension, first);
    if (isNamed) this.confine(column, kept);
    else if (kept.length > 1) {
      const text = `${this.quotedName} has no total over ${column}, so these are added up: ${quoteAll(kept)}`;
      this.note(noteOf('parts-added', { metric: this.metric, column, labels: kept.slice(0, MAX_LISTED) }, text));
    }
    if (kept.length < labels.length) {
      const keptSet = new Set(kept);
      this.noteOverlap(
        dimension,
        labels.filter((label) => !keptSet.has(label)),
      );
    }
    const sum = sumOfBreakdown(first, kept);
    return isNamed ? sum : firstOf([sum, ...this.quietly(() => others.map((breakdown) => sumOfBreakdown(breakdown)))]);
  }

  /** The schema's default. Where these strata lack it, a count comes before a rate, and then the first by code point. */
  private choose(dimension: Dimension, labels: readonly string[], byLabel: ByLabel<Stored>): string {
    const column = dimension.name;
    const preferred = (): Stored =>
      labels.flatMap((label) => byLabel.get(label)!).reduce((a, b) => (compareStrata(b, a) < 0 ? b : a));
    const label =
      labels.length === 1
        ? labels[0]!
        : (labels.find((one) => one === dimension.default) ?? labelOf(preferred(), column)!);
    const named = this.conditions.get(column);
    // Where rows without cases are left out, the one part that has had any is the whole.
    const isWhole = !named && dimension.kind === 'parts' && this.index.meaningOf(byLabel.get(label)![0]!).missing;
    if (isWhole && labels.length === 1) return label;
    this.confine(column, [label]);
    const others = (named ?? this.index.labelsOf(this.metric, column)).filter((other) => other !== label);
    if (others.length > 0) {
      const params = { metric: this.metric, column, label, others: others.slice(0, MAX_LISTED) };
      const text = `this is ${this.quotedName} for ${column}=${label} alone`;
      this.note(noteWithAdvice('label-chosen', params, text, `; option where chooses another: ${quoteAll(others)}`));
    }
    return label;
  }

  private noteOverlap({ name: column }: Dimension, labels: readonly string[]): void {
    const text = `left out of the sum over ${column}, as they may overlap the others: ${quoteAll(labels)}`;
    this.note(noteOf('parts-overlap', { column, labels: labels.slice(0, MAX_LISTED) }, text));
  }

  private confine(column: string, labels: readonly string[]): void {
    if (this.isOnFirstChoice) this.labels.set(column, new Set([...(this.labels.get(column) ?? []), ...labels]));
  }

  private note(note: Note): void {
    // Each sex may have other ages with cases, and one note on them is enough.
    const key = note.code === 'parts-added' ? `${note.code} ${String(note.params.column)}` : note.text;
    const isLonger = note.text.length > (this.notes.get(key)?.text.length ?? 0);
    if (this.isOnFirstChoice && isLonger) this.notes.set(key, note);
  }

  private quietly<Result>(work: () => Result): Result {
    const before = this.isOnFirstChoice;
    this.isOnFirstChoice = false;
    const result = work();
    this.isOnFirstChoice = before;
    return result;
  }
}

/**
 * Among the strata that meet the conditions, a place takes the file's own total if it has one, and else adds its parts.
 * Alternatives are added only when several are named; otherwise the default is used. `addsLevels` is for the sides of
 * a ratio. Throws `NoSuchStratum`.
 */
export function planSeries<Stored extends HeldSeries>(
  index: StrataIndex<Stored>,
  metric: string,
  conditions: Conditions = new Map(),
  { addsLevels = false } = {},
): SeriesPlan<Stored> {
  const meeting = index.strataWhere(metric, conditions);
  if (meeting.length === 0) throw new NoSuchStratum(metric, conditions);
  // To name the total over some parts is to ask for them all, also of a place that has no such row.
  const narrowing = [...conditions].filter(([column, labels]) => {
    const dimension = index.dimension(column);
    const isHeldTotal = (label: string): boolean =>
      isTotalOf(dimension, label) && meeting.some((series) => labelOf(series, column) === label);
    return dimension.kind !== 'parts' || !labels.some(isHeldTotal);
  });
  const kept = narrowing.length < conditions.size ? index.strataWhere(metric, new Map(narrowing)) : meeting;
  const filled = kept.filter(({ cells }) => cells > 0);
  const dimensions = index.columnsOf(metric).map((column) => index.dimension(column));
  const planner = new Planner(index, metric, conditions, addsLevels);
  const sum = planner.among(
    meeting.some(({ cells }) => cells > 0) ? filled : kept,
    dimensions.sort((a, b) => settlingRank(a) - settlingRank(b)),
  );
  const labels = new Map([...planner.labels].map(([column, own]) => [column, [...own]]));
  for (const [column, named] of narrowing) {
    // A named part that has had no case is still part of what was asked for.
    const dimension = index.dimension(column);
    if (!labels.has(column) || dimension.kind !== 'parts' || !index.meaningOf(kept[0]!).missing) continue;
    labels.set(column, disjointLabels(dimension, breakdownsOf(dimension, [...new Set(named)])[0]!));
  }
  return { metric, meaning: index.meaningOf(firstTermsOf(sum)[0]!), sum, labels, notes: [...planner.notes.values()] };
}
