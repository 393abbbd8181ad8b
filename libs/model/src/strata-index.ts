import { getOrCreate, sumOf } from './collections';
import type { Day } from './day';
import { type Metric, stratumName } from './metric';
import { type Dimension, type FigureMeaning, hasLabels, type Schema } from './schema';
import { labelsOfSeries, meaningOfSeries, resolveSeries } from './schema-series';
import { groupStrata } from './strata';
import { compareText } from './text';

/** A stored series, with what a plan needs to know of its cells. */
export interface HeldSeries extends Metric {
  readonly cells: number;
  readonly lastDay: Day | null;
}

/** By dimension, the labels of which a stratum must have one. Both are spelled as stored. */
export type Conditions = ReadonlyMap<string, readonly string[]>;

export function labelOf({ stratum }: Pick<Metric, 'stratum'>, column: string): string | undefined {
  return stratum && Object.hasOwn(stratum.labels, column) ? stratum.labels[column] : undefined;
}

export function meetsConditions(series: Metric, conditions: Conditions): boolean {
  for (const [column, labels] of conditions) if (!labels.includes(labelOf(series, column)!)) return false;
  return true;
}

/** A dataset's series by metric and by label, so that finding a few among 100,000 does not go through them all. */
export class StrataIndex<Stored extends HeldSeries> {
  private readonly byMetric: Map<string, Stored[]>;
  /** By metric, then dimension, then label. A metric's are made when first needed. */
  private readonly byLabel = new Map<string, Map<string, Map<string, Stored[]>>>();
  private readonly meanings = new Map<Stored, FigureMeaning>();

  constructor(
    readonly schema: Schema,
    stored: readonly Stored[],
  ) {
    this.byMetric = groupStrata(stored);
    for (const { name, ratio } of schema.metrics) {
      if (!ratio || this.byMetric.has(name)) continue;
      // A ratio that the file has no column for has the strata of its numerator.
      const { metric, where = {} } = ratio.numerator;
      const strata = this.strataOf(metric).filter((series) => hasLabels(labelsOfSeries(series), where));
      const derived = strata.map((series) => this.asStratumOf(name, series, Object.keys(where)));
      if (derived.length > 0) this.byMetric.set(name, derived);
    }
  }

  /** The first is the default. */
  metricNames(): string[] {
    return [...this.byMetric.keys()];
  }

  /** Empty for a name that is no metric's. */
  strataOf(metric: string): readonly Stored[] {
    return this.byMetric.get(metric) ?? [];
  }

  /** One that the schema does not know holds alternatives, which are never added unasked. */
  dimension(name: string): Dimension {
    return this.schema.dimensions.find((dimension) => dimension.name === name) ?? { name, kind: 'alternatives' };
  }

  meaningOf(series: Stored): FigureMeaning {
    return getOrCreate(this.meanings, series, () => meaningOfSeries(this.schema, series));
  }

  /** The dimensions that the metric is split by, in code point order. */
  columnsOf(metric: string): string[] {
    return [...this.labelled(metric).keys()].sort(compareText);
  }

  /** The metric's labels in that dimension, in code point order. */
  labelsOf(metric: string, column: string): string[] {
    return [...(this.labelled(metric).get(column)?.keys() ?? [])];
  }

  hasLabel(metric: string, column: string, label: string): boolean {
    return this.labelled(metric).get(column)?.has(label) ?? false;
  }

  strataWhere(metric: string, conditions: Conditions): readonly Stored[] {
    if (conditions.size === 0) return this.strataOf(metric);
    const lists = [...conditions].map(([column, labels]) =>
      [...new Set(labels)].map((label) => this.labelled(metric).get(column)?.get(label) ?? []),
    );
    const sizeOf = (list: readonly Stored[][]): number => sumOf(list, ({ length }) => length);
    const shortest = lists.reduce((a, b) => (sizeOf(b) < sizeOf(a) ? b : a));
    return shortest.flatMap((strata) => strata.filter((series) => meetsConditions(series, conditions)));
  }

  private labelled(metric: string): Map<string, Map<string, Stored[]>> {
    return getOrCreate(this.byLabel, metric, () => {
      const columns = new Map<string, Map<string, Stored[]>>();
      for (const series of this.strataOf(metric)) {
        for (const [column, label] of Object.entries(labelsOfSeries(series))) {
          getOrCreate(
            getOrCreate(columns, column, () => new Map<string, Stored[]>()),
            label,
            () => [],
          ).push(series);
        }
      }
      for (const [column, labels] of columns)
        columns.set(column, new Map([...labels].sort(([a], [b]) => compareText(a, b))));
      return columns;
    });
  }

  private asStratumOf(metric: string, series: Stored, dropped: readonly string[]): Stored {
    const kept = Object.entries(labelsOfSeries(series)).filter(([column]) => !dropped.includes(column));
    const stratum = kept.length > 0 ? { metric, labels: Object.fromEntries(kept) } : undefined;
    const renamed = { ...series, name: stratum ? stratumName(stratum) : metric, stratum };
    return { ...renamed, missing: undefined, restarts: undefined, ...resolveSeries(this.schema, renamed) };
  }
}
