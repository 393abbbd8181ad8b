// Turns a metric's strata into the one series that a query is about, so that nobody is counted twice.
import {
  compareStrata,
  compareText,
  groupBy,
  measureOf,
  type Note,
  noteOf,
  noteWithAdvice,
  periodOf,
  publicNameOf,
  strataColumnsOf,
  sumOf,
} from '@epistream/model';
import { disjointBands, isTotalLabel, isUnknownLabel, traitOf } from '@epistream/places';
import { daySpanOf, type MetricExtent } from '@epistream/store';
import { type Conditions, labelOf, quoteAll, strataWhere } from './where';

/** A metric as a query sees it: one that is stored, or the sum of some stored strata. */
export interface ChosenMetric extends MetricExtent {
  /** The strata that are added up. Absent when the metric is stored as it is, under its `name`. */
  readonly parts?: readonly MetricExtent[];
  /** It counts only some ages or one sex, so the population of a whole place is not its own. */
  readonly isSubgroup?: boolean;
}

export function partsOf(metric: ChosenMetric): readonly MetricExtent[] {
  return metric.parts ?? [metric];
}

/** Which of a column's labels may be added without counting anyone twice. */
function addableLabels(column: string, labels: readonly string[]): string[] {
  // A blank may be the total as well as the unknown.
  const given = labels.filter((label) => label !== '');
  if (traitOf(column) === 'sex') return given;
  const { bands, others } = disjointBands(given);
  if (bands.length === 0) return given;
  return [...bands, ...others.filter(isUnknownLabel)];
}

function canBeAdded(strata: readonly MetricExtent[]): boolean {
  const first = strata[0]!;
  return strata.every(
    (stratum) => measureOf(stratum) === 'count' && stratum.kind === first.kind && periodOf(stratum) === periodOf(first),
  );
}

/** Settles one metric's columns one after another, and remembers what has to be said about it. */
class Choice {
  readonly notes: Note[] = [];
  isSubgroup = false;
  private readonly name: string;

  constructor(
    private readonly all: readonly MetricExtent[],
    private readonly conditions: Conditions,
  ) {
    this.name = JSON.stringify(publicNameOf(all[0]!));
  }

  among(strata: readonly MetricExtent[], [column, ...later]: readonly string[]): MetricExtent[] {
    if (column === undefined) return strata.slice(0, 1);
    const byLabel = groupBy(strata, (stratum) => labelOf(stratum, column));
    const labels = this.labelsToUse(column, byLabel);
    return labels.flatMap((label) => this.among(byLabel.get(label)!, later));
  }

  private labelsToUse(column: string, byLabel: Map<string | undefined, MetricExtent[]>): (string | undefined)[] {
    const labels = [...byLabel.keys()].filter((label) => label !== undefined).sort(compareText);
    const totals = labels.filter((label) => isTotalLabel(column, label));
    if (totals.length > 0) return [this.latestTotal(column, totals, byLabel)];
    // A stratum with no label here comes from a file that did not split by this column.
    if (byLabel.has(undefined)) return [undefined];

    const strata = [...byLabel.values()].flat();
    const isTrait = traitOf(column) !== undefined;
    const known = strataColumnsOf(this.all).find((other) => other.column === column)!.values;
    if (isTrait && labels.length > 1 && canBeAdded(strata)) {
      const added = addableLabels(column, labels);
      this.isSubgroup ||= labels.length < known.length && this.conditions.has(column);
      this.noteSum(column, added, labels);
      return added;
    }
    const chosen = labelOf(strata.sort(compareStrata)[0]!, column)!;
    this.isSubgroup ||= isTrait;
    const others = (this.conditions.get(column) ?? known).filter((label) => label !== chosen);
    if (others.length > 0) {
      const rest = `option where chooses another: ${quoteAll(others)}`;
      this.notes.push(
        noteWithAdvice(
          'label-chosen',
          { column, label: chosen, others },
          `this is ${this.name} for ${column}=${chosen} alone`,
          `; ${rest}`,
        ),
      );
    }
    return [chosen];
  }

  /** A publisher may relabel its total, and each label then has only some of the figures. */
  private latestTotal(column: string, labels: string[], byLabel: Map<string | undefined, MetricExtent[]>): string {
    const totals = labels.map((label) => {
      const strata = byLabel.get(label)!;
      return { label, lastDay: daySpanOf(strata).lastDay ?? 0, cells: sumOf(strata, ({ cells }) => cells) };
    });
    const [chosen, ...others] = totals.sort((a, b) => b.lastDay - a.lastDay || b.cells - a.cells);
    const { label, lastDay, cells } = chosen!;
    const unlike = others.filter((other) => other.lastDay !== lastDay || other.cells !== cells);
    if (unlike.length > 0) {
      const rest = quoteAll(unlike.map((other) => other.label));
      this.notes.push(
        noteOf(
          'total-chosen',
          { column, label },
          `the total over ${column} is ${JSON.stringify(label)}, and figures labelled ${rest} are left out`,
        ),
      );
    }
    return label;
  }

  private noteSum(column: string, added: readonly string[], labels: readonly string[]): void {
    if (!this.conditions.has(column) && added.length > 1) {
      this.notes.push(
        noteOf(
          'parts-added',
          { column, labels: added },
          `${this.name} has no total over ${column}, so these are added up: ${quoteAll(added)}`,
        ),
      );
    }
    const omitted = labels.filter((label) => !added.includes(label));
    if (omitted.length === 0) return;
    this.notes.push(
      noteOf(
        'parts-overlap',
        { column, labels: omitted },
        `left out of the sum over ${column}, as they may overlap the others: ${quoteAll(omitted)}`,
      ),
    );
  }
}

/** Columns that choose come before those that add, and sexes before ages, as each sex may have its own age bands. */
function settlingOrder(strata: readonly MetricExtent[]): string[] {
  const rankOf = (column: string): number => [undefined, 'sex', 'age'].indexOf(traitOf(column));
  return strataColumnsOf(strata)
    .map(({ column }) => column)
    .sort((a, b) => rankOf(a) - rankOf(b));
}

/** Small counts are often suppressed. A row of unknown age or sex is expected to be absent when there is none. */
function haveGaps(parts: readonly MetricExtent[]): boolean {
  const isUnknown = ({ stratum }: MetricExtent): boolean => Object.values(stratum?.labels ?? {}).some(isUnknownLabel);
  const known = parts.filter((part) => part.kind === 'daily' && part.missing !== 'zero' && !isUnknown(part));
  return known.some(({ cells }) => cells !== known[0]!.cells);
}

function sumOfStrata(parts: readonly MetricExtent[]): ChosenMetric {
  const first = parts[0]!;
  return {
    ...first,
    ...daySpanOf(parts),
    name: publicNameOf(first),
    stratum: undefined,
    cells: sumOf(parts, ({ cells }) => cells),
    locations: Math.max(...parts.map(({ locations }) => locations)),
    parts,
  };
}

/**
 * Among the strata that meet the conditions, takes the file's own total. With none, the ages and sexes of a count are
 * added. Anything else is never added: a count is chosen before a rate, and then the first by code point.
 */
export function chooseStrata(
  strata: readonly MetricExtent[],
  conditions: Conditions,
): { metric: ChosenMetric; notes: Note[] } {
  const kept = strataWhere(strata, conditions);
  const filled = kept.filter(({ cells }) => cells > 0);
  const candidates = filled.length > 0 ? filled : kept;
  const choice = new Choice(strata, conditions);
  const parts = choice.among(candidates, settlingOrder(candidates));
  const metric = parts.length === 1 ? parts[0]! : sumOfStrata(parts);
  const notes = [...choice.notes];
  if (haveGaps(parts))
    notes.push(
      noteOf(
        'parts-lack-figures',
        {},
        'some of the added strata lack figures that others have, so some sums may be too low',
      ),
    );
  return { metric: { ...metric, isSubgroup: choice.isSubgroup }, notes };
}
