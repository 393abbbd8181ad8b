import {
  ALL_DAYS,
  groupStrata,
  InputError,
  isSummarised,
  type Location,
  meaningOf,
  type Note,
  noteOf,
  publicNameOf,
  type Span,
  suggestion,
} from '@epistream/model';
import {
  type IngestionEntry,
  type MetricExtent,
  type Patch,
  type ResultReader,
  type Snapshot,
  yearsOf,
} from '@epistream/store';
import type { CommonOptions } from './common-options';
import { metricNotes } from './metric-notes';
import { selectLocations } from './selection';
import { Series } from './series';
import { chooseStrata, type ChosenMetric } from './strata';
import { readPatches, readReports } from './stratum-sums';
import { labelOf, meets, parseConditions, strataWhere } from './where';

/**
 * A dataset at one version, seen through the options that all queries share. A query reads only through its view, so
 * filters, strata, `as-of` and notes work alike in all of them.
 */
export class View {
  /** The days that the query keeps. */
  readonly window: Span;
  /** The metrics that the query has asked for so far. */
  readonly chosen: ChosenMetric[] = [];
  private readonly notes = new Map<string, Note>();
  private notesAreSettled = false;

  constructor(
    readonly snapshot: Snapshot,
    /** As stored, each stratum apart. Includes those that only a later version has, which are empty here. The first is the default. */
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
  note(note: Note): void {
    const { text } = note;
    if (this.notesAreSettled && !this.notes.has(text)) throw new Error(`a note came after the rows began: ${text}`);
    this.notes.set(text, note);
  }

  /** The notes in the order in which they were given. No new one may follow. */
  settleNotes(): Note[] {
    this.notesAreSettled = true;
    return [...this.notes.values()];
  }

  /** The names that users know the metrics by. */
  metricNames(): string[] {
    return [...groupStrata(this.metrics).keys()];
  }

  /**
   * The metric of that name, or the default one, with its strata settled. `where` must fit it, unless it is one of
   * several that the query combines: then a column that it is not split by is passed over, with a note.
   */
  metric(name: string | undefined, { oneOfSeveral = false } = {}): ChosenMetric {
    const strata = this.strataNamed(name);
    const conditions = new Map(parseConditions(this.options.where, this.metrics));
    for (const column of oneOfSeveral ? conditions.keys() : []) {
      if (strata.some((stratum) => labelOf(stratum, column) !== undefined)) continue;
      conditions.delete(column);
      this.note(
        noteOf(
          'not-split-by',
          { metric: publicNameOf(strata[0]!), column },
          `${JSON.stringify(name)} is not split by ${column}, so option where does not narrow it`,
        ),
      );
    }
    const { metric, notes } = chooseStrata(strata, conditions);
    for (const note of [...notes, ...metricNotes(metric)]) this.note(note);
    this.chosen.push(metric);
    return metric;
  }

  /** Every stored stratum that `where` keeps, of one metric or of all. */
  storedMetrics(name: string | undefined): MetricExtent[] {
    const conditions = parseConditions(this.options.where, this.metrics);
    if (name !== undefined) return strataWhere(this.strataNamed(name), conditions);
    return this.metrics.filter((metric) => meets(metric, conditions));
  }

  /** Like `metric`, but refuses one that has no running totals. `need` names what asked for them. */
  cumulativeMetric(name: string | undefined, need: string): ChosenMetric {
    const metric = this.metric(name);
    if (metric.kind === 'cumulative') return metric;
    throw new InputError(
      `${need} needs running totals, and ${JSON.stringify(publicNameOf(metric))} is a ${meaningOf(metric)}`,
    );
  }

  checkAttribute(name: string | undefined): void {
    const { attributes } = this.snapshot.metadata;
    if (name === undefined || attributes.includes(name)) return;
    const hint = suggestion(name, attributes) || '; the dataset has none';
    throw new InputError(`unknown attribute ${JSON.stringify(name)}${hint}`);
  }

  /** In id order. `removed` adds those that a replacement has since done away with. */
  async locations({ aggregates = false, removed = false } = {}): Promise<Location[]> {
    return selectLocations(await this.snapshot.locations(removed), this.options, aggregates, (note) => this.note(note));
  }

  /** The same view with no filter on places, and with notes of its own. */
  everywhere(): View {
    const options = { ...this.options, location: [], country: [], continent: [], exclude: [] };
    return new View(this.snapshot, this.metrics, this.ingestions, options);
  }

  /** The locations' series in the order given, a few at a time. They hold good only for `days`. */
  async *series(metric: ChosenMetric, locations: readonly Location[], days = ALL_DAYS): AsyncGenerator<Series[]> {
    for await (const chunk of readReports(this.snapshot, metric, locations, days)) {
      yield chunk.map(([location, reports]) => new Series(location, reports, metric, this.options.first));
    }
  }

  /** Every change to the reports on which `days` depend, for the locations in the order given. Each day's changes are in the order of versions. */
  patches(
    metric: ChosenMetric,
    locations: readonly Location[],
    days = ALL_DAYS,
  ): AsyncGenerator<[Location, Patch[]][]> {
    return readPatches(this.snapshot, metric, locations, days);
  }

  /** One figure, or small summary, for each location in the order given. They may be worked out in any order. */
  async mapSeries<Summary>(
    metric: MetricExtent,
    locations: readonly Location[],
    summarise: (series: Series) => Summary,
    days = ALL_DAYS,
  ): Promise<Summary[]> {
    const summaries = new Map<Location, Summary>();
    for await (const chunk of this.series(metric, await this.snapshot.inStoredOrder(locations), days)) {
      for (const series of chunk) summaries.set(series.location, summarise(series));
    }
    return locations.map((location) => summaries.get(location)!);
  }

  /** Whether a running total's first report counts as no rise. */
  get startsAtZero(): boolean {
    return this.options.first === 'zero';
  }

  /** Whether the metric's daily values here are the very ones that the processors summarise. */
  hasStoredValues(metric: ChosenMetric): boolean {
    return !metric.parts && isSummarised(metric) && (metric.kind !== 'cumulative' || this.startsAtZero);
  }

  /** Whether the common options leave the metric as the rollups see it. */
  isAsMaterialised(metric: ChosenMetric): boolean {
    const { from, to, location, country, continent, exclude, assign } = this.options;
    const filtered = [location, country, continent, exclude, assign].some((names) => names.length > 0);
    return !filtered && from === undefined && to === undefined && this.hasStoredValues(metric);
  }

  /** What a rollup stores; undefined when the common options ask for something else, or it is at another version. */
  async materialised<Stored, Decoded>(
    reader: ResultReader<Stored, Decoded>,
    metric: MetricExtent,
    years: readonly number[] = yearsOf(metric),
  ): Promise<Decoded[] | undefined> {
    if (!this.isAsMaterialised(metric)) return undefined;
    return this.snapshot.materialised(reader, metric, years);
  }

  /** A stratum also goes by the name under which it is stored. */
  private strataNamed(name: string | undefined): MetricExtent[] {
    const byName = groupStrata(this.metrics);
    const wanted = name ?? this.metricNames()[0];
    if (wanted === undefined) throw new InputError('the dataset has no metric yet, only attributes');
    const strata = byName.get(wanted) ?? this.metrics.filter((metric) => metric.name === wanted);
    if (strata.length > 0) return strata;
    throw new InputError(`unknown metric ${JSON.stringify(wanted)}${suggestion(wanted, byName.keys())}`);
  }
}
