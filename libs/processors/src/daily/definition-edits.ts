import {
  formatCount,
  LIMITS,
  type Metric,
  metricNameFault,
  metricSchemaOf,
  parseStratumName,
  PER_PERIOD,
  resolveSeries,
  suggestion,
} from '@epistream/model';
import { type Defining, type Definition, type DefinitionEntry, entryAfter } from '@epistream/store';

/** Suggesting a name means going through them all, for every record that is refused. */
const MAX_NAMES_TO_SUGGEST = 1000;

/** Gathers a batch's changes to a definition. They are applied together when next needed, since each copies it. */
export class DefinitionEdits {
  private pending: DefinitionEntry[] = [];
  /** The strata that records have declared since the last entry. */
  private readonly admitted = new Map<string, Metric>();

  constructor(
    private applied: Definition,
    private readonly version: number,
  ) {}

  change(message: Defining): void {
    this.closeAdmitted();
    this.add(message);
  }

  /** The series of that name, which may be a stratum that the schema allows and no record has named before. */
  find(name: string): Metric | undefined {
    const definition = this.current();
    return (
      definition.find(name) ?? this.admitted.get(name) ?? (definition.admitsStrata ? this.allowed(name) : undefined)
    );
  }

  /** Why a record cannot name the series, for one that `find` does not give. */
  faultOf(name: string, dataset: string): string {
    const { series, admitsStrata, schema, size } = this.current();
    if (size === 0 && !admitsStrata) return `there is no dataset ${JSON.stringify(dataset)}`;
    if (admitsStrata && this.isFull())
      return `the dataset has reached the limit of ${formatCount(LIMITS.strata)} strata`;
    const known = admitsStrata || series.length > MAX_NAMES_TO_SUGGEST ? schema.metrics : series;
    const names = known.map((one) => one.name);
    const form = admitsStrata
      ? `, as metric[${schema.dimensions
          .map((one) => `${one.name}=…`)
          .sort()
          .join()}]`
      : '';
    return `the dataset has no metric ${JSON.stringify(name)}${form}${suggestion(name, names)}`;
  }

  /** Declares a series that `find` has given, unless it is declared already. */
  admit(series: Metric): void {
    if (!this.current().find(series.name)) this.admitted.set(series.name, series);
  }

  finish(): Definition {
    this.closeAdmitted();
    return this.current();
  }

  private allowed(name: string): Metric | undefined {
    const { schema } = this.current();
    if (this.isFull() || metricNameFault(name)) return undefined;
    if (metricSchemaOf(schema, name)) return resolveSeries(schema, { name, kind: PER_PERIOD });
    const stratum = parseStratumName(name, schema);
    return stratum && resolveSeries(schema, { name, kind: PER_PERIOD, stratum });
  }

  private isFull(): boolean {
    return this.current().series.length + this.admitted.size >= LIMITS.strata;
  }

  private closeAdmitted(): void {
    if (this.admitted.size === 0) return;
    this.add({ type: 'metrics', metrics: [...this.admitted.values()], generated: false, isByRecord: true });
    this.admitted.clear();
  }

  private add(message: Defining): void {
    this.pending.push(entryAfter(this.pending.at(-1) ?? this.applied.mark, this.version, message));
  }

  private current(): Definition {
    if (this.pending.length > 0) this.applied = this.applied.extended(this.pending.splice(0));
    return this.applied;
  }
}
