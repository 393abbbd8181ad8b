// A dataset's definition is its series and its schema. A partition stores each change to it once, as a numbered entry, so
// that neither a batch nor a version has to repeat what may be a hundred thousand strata.
import {
  describeSum,
  holdsFigures,
  labelsOfSeries,
  mergeSchemas,
  type Metric,
  metricSchemaOf,
  publicNameOf,
  resolveSeries,
  type Schema,
  type Sum,
} from '@epistream/model';
import { impliedSchema } from '../migrations/implied/implied-schema';
import type { Defining } from '../ports/messages';
import { digestOf } from './digest';

/** A sum of parts that the daily processor stores as a series of its own. */
export interface KeptSum {
  readonly series: Metric;
  /** Its terms are the ordinals of stored series. */
  readonly sum: Sum<number>;
  /** See `keyOfSum`. */
  readonly key: string;
}

/** What the daily processor maintains, as it has worked that out from the rest of the definition. */
export interface Upkeep {
  readonly type: 'upkeep';
  readonly sums: readonly KeptSum[];
  /** The series and sums whose daily values go to the rollups. */
  readonly summarised: readonly string[];
}

/** The same for two sums only if they add the same series in the same order, and so agree to the last bit. */
export function keyOfSum(sum: Sum<Pick<Metric, 'name'>>): string {
  return digestOf(Buffer.from(describeSum(sum, ({ name }) => JSON.stringify(name))));
}

export interface DefinitionEntry {
  /** The version that was open. */
  readonly version: number;
  readonly change: Defining | Upkeep;
  /** A digest of this entry and all before it, so two definitions with one id are the same. */
  readonly id: string;
}

/** The entry that follows the one with that id, or starts a definition. */
export function entryAfter(
  previous: { readonly id: string } | undefined,
  version: number,
  change: Defining | Upkeep,
): DefinitionEntry {
  return { version, change, id: digestOf(Buffer.from(JSON.stringify([previous?.id, version, change]))) };
}

/** Names a definition in a partition's state: the first so many of the partition's entries. */
export interface DefinitionMark {
  readonly entries: number;
  readonly id: string;
}

/** It never changes. A series keeps its ordinal for good, even once it is removed, since its history stays. */
export class Definition {
  static readonly EMPTY = new Definition();

  private log: readonly DefinitionEntry[] = [];
  private declared: Metric[] = [];
  private ordinals = new Map<string, number>();
  /** The names that no record may use: those of removed series, and of sums. */
  private hidden = new Set<string>();
  private given: Schema | undefined;
  private upkeep: Upkeep | undefined;
  private admits = false;

  private readonly resolved: (Metric | undefined)[] = [];
  private implied: Schema | undefined;
  private current: readonly Metric[] | undefined;
  private summarised: ReadonlySet<string> | undefined;

  get entries(): readonly DefinitionEntry[] {
    return this.log;
  }

  /** Undefined for the empty definition. */
  get mark(): DefinitionMark | undefined {
    const last = this.log.at(-1);
    return last && { entries: this.log.length, id: last.id };
  }

  /** How many ordinals it has given out. */
  get size(): number {
    return this.declared.length;
  }

  /** Undefined as long as the log has given none, as in formats 1 and 2. */
  get givenSchema(): Schema | undefined {
    return this.given;
  }

  get schema(): Schema {
    return this.given ?? (this.implied ??= impliedSchema(this.declared.filter(({ name }) => !this.hidden.has(name))));
  }

  /** Whether a record may declare a stratum by naming it. */
  get admitsStrata(): boolean {
    return this.admits;
  }

  /** Whether the last entry is what the daily processor has made of the others. */
  get hasUpkeep(): boolean {
    return this.log.at(-1)?.change.type === 'upkeep';
  }

  /** The series that the dataset has now, in the order in which they came. */
  get series(): readonly Metric[] {
    return (this.current ??= this.declared.flatMap(({ name }) => this.find(name) ?? []));
  }

  get sums(): readonly KeptSum[] {
    return this.upkeep?.sums ?? [];
  }

  /** Undefined unless the dataset has the series now. */
  find(name: string): Metric | undefined {
    const ordinal = this.ordinals.get(name);
    return ordinal === undefined || this.hidden.has(name) ? undefined : this.at(ordinal);
  }

  /** Of any series or sum that the dataset has ever had. */
  ordinalOf(name: string): number | undefined {
    return this.ordinals.get(name);
  }

  /** With the meaning that the schema gives it. */
  at(ordinal: number): Metric {
    return (this.resolved[ordinal] ??= this.resolve(this.declared[ordinal]!));
  }

  extended(entries: readonly DefinitionEntry[]): Definition {
    if (entries.length === 0) return this;
    const next = new Definition();
    next.log = [...this.log, ...entries];
    next.declared = [...this.declared];
    next.ordinals = new Map(this.ordinals);
    next.hidden = new Set(this.hidden);
    [next.given, next.upkeep, next.admits] = [this.given, this.upkeep, this.admits];
    for (const { change } of entries) next.apply(change);
    return next;
  }

  private apply(change: Defining | Upkeep): void {
    switch (change.type) {
      case 'metrics':
        this.admits ||= change.admitsStrata ?? false;
        return this.declare(change.metrics.filter(({ name }) => !this.ordinals.has(name) || this.hidden.has(name)));
      case 'schema':
        this.given = change.schema;
        return;
      case 'removal':
        for (const name of change.metrics) if (this.ordinals.has(name)) this.hidden.add(name);
        return;
      case 'upkeep':
        this.upkeep = change;
        for (const { series } of change.sums) {
          this.place(series);
          this.hidden.add(series.name);
        }
    }
  }

  private place(series: Metric): void {
    const ordinal = this.ordinals.get(series.name) ?? this.declared.length;
    this.declared[ordinal] = series;
    this.ordinals.set(series.name, ordinal);
  }

  private declare(added: readonly Metric[]): void {
    for (const series of added) {
      this.place(series);
      this.hidden.delete(series.name);
    }
    const { given } = this;
    const isKnown = (series: Metric): boolean =>
      !holdsFigures(series) ||
      (metricSchemaOf(given!, publicNameOf(series)) !== undefined &&
        Object.keys(labelsOfSeries(series)).every((column) => given!.dimensions.some(({ name }) => name === column)));
    if (given && !added.every(isKnown)) this.given = mergeSchemas(given, impliedSchema(added));
  }

  private resolve(declared: Metric): Metric {
    // What an implied schema says of a series is what the series says of itself.
    if (!this.given) return declared;
    const series = resolveSeries(this.given, declared);
    if (!this.upkeep) return series;
    this.summarised ??= new Set(this.upkeep.summarised);
    const { summarised, ...rest } = series;
    return this.summarised.has(series.name) ? rest : { ...rest, summarised: false };
  }
}
