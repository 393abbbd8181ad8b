import { InputError, type Location, type Span, suggestion } from '@epistream/model';
import type { IngestionEntry, MetricExtent, RollupName, Snapshot } from '@epistream/store';
import type { CommonOptions } from './common-options';
import { selectLocations } from './selection';
import { Series } from './series';

/** A dataset at one version, seen through the options that all queries share. */
export class View {
  /** The days that the query keeps. */
  readonly window: Span;
  private readonly notes = new Set<string>();
  private notesAreSettled = false;

  constructor(
    readonly snapshot: Snapshot,
    /** Includes those that only a later version has, which are empty here. The first is the default. */
    readonly metrics: readonly MetricExtent[],
    readonly ingestions: () => Promise<IngestionEntry[]>,
    private readonly options: CommonOptions,
  ) {
    this.window = { start: options.from ?? -Infinity, end: (options.to ?? Infinity) + 1 };
  }

  /**
   * Says why a figure may not mean what it seems to. The same text counts once. Notes are sent ahead of the rows, so a
   * query must give them all before its `run` returns.
   */
  note(text: string): void {
    if (this.notesAreSettled && !this.notes.has(text)) throw new Error(`a note came after the rows began: ${text}`);
    this.notes.add(text);
  }

  /** The notes in the order in which they were given. No new one may follow. */
  settleNotes(): string[] {
    this.notesAreSettled = true;
    return [...this.notes];
  }

  metric(name: string | undefined): MetricExtent {
    const metric = name === undefined ? this.metrics[0] : this.metrics.find((other) => other.name === name);
    if (metric) return metric;
    if (name === undefined) throw new InputError('the dataset has no metric yet, only attributes');
    const names = this.metrics.map((other) => other.name);
    throw new InputError(`unknown metric ${JSON.stringify(name)}${suggestion(name, names)}`);
  }

  /** For what needs running totals. */
  cumulativeMetric(name: string | undefined, need: string): MetricExtent {
    const metric = this.metric(name);
    if (metric.kind === 'cumulative') return metric;
    throw new InputError(`${need} needs running totals, and ${JSON.stringify(metric.name)} is a daily metric`);
  }

  checkAttribute(name: string | undefined): void {
    const { attributes } = this.snapshot.metadata;
    if (name === undefined || attributes.includes(name)) return;
    const hint = suggestion(name, attributes) || '; the dataset has none';
    throw new InputError(`unknown attribute ${JSON.stringify(name)}${hint}`);
  }

  /** In id order. `removed` adds those that a replacement has since done away with. */
  async locations({ aggregates = false, removed = false } = {}): Promise<Location[]> {
    return selectLocations(await this.snapshot.locations(removed), this.options, aggregates);
  }

  /** The locations' series in the order given, a few at a time. */
  async *series(metric: MetricExtent, locations: readonly Location[]): AsyncGenerator<Series[]> {
    for await (const chunk of this.snapshot.reports(metric, locations)) {
      yield chunk.map(([location, reports]) => new Series(location, reports, metric, this.options.first));
    }
  }

  /** One figure, or small summary, for each location in the order given. They may be worked out in any order. */
  async mapSeries<Summary>(
    metric: MetricExtent,
    locations: readonly Location[],
    summarise: (series: Series) => Summary,
  ): Promise<Summary[]> {
    const summaries = new Map<Location, Summary>();
    for await (const chunk of this.series(metric, await this.snapshot.inStoredOrder(locations))) {
      for (const series of chunk) summaries.set(series.location, summarise(series));
    }
    return locations.map((location) => summaries.get(location)!);
  }

  /** Whether the metric's daily values here are the very ones that the processors summarise. */
  hasStoredValues(metric: MetricExtent): boolean {
    return metric.kind !== 'cumulative' || this.options.first === 'zero';
  }

  /** What a rollup stores; undefined when the common options ask for something else, or it is at another version. */
  async materialised<Result>(
    rollup: RollupName,
    metric: MetricExtent,
    names: readonly string[],
  ): Promise<Result[] | undefined> {
    const { from, to, location, country, continent, exclude, assign } = this.options;
    const filtered = [location, country, continent, exclude, assign].some((names) => names.length > 0);
    if (filtered || from !== undefined || to !== undefined || !this.hasStoredValues(metric)) return undefined;
    const results = await this.snapshot.materialised<Result>(rollup, metric.name, names);
    return results?.filter((result) => result !== undefined);
  }
}
