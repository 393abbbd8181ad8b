import {
  ALL_DAYS,
  type Conditions,
  formatCount,
  getOrCreate,
  InputError,
  isSummarised,
  type Labels,
  labelsOfSeries,
  type LevelOfPlaces,
  type Location,
  meaningOf,
  meetsConditions,
  NoSuchStratum,
  type Note,
  publicNameOf,
  type Schema,
  type Span,
  StrataIndex,
  suggestion,
} from '@epistream/model';
import { type IngestionEntry, type MetricExtent, type ResultReader, type Snapshot, yearsOf } from '@epistream/store';
import type { CommonOptions } from './common-options';
import { familiesOf, type Family } from './families';
import { metricNotes } from './metric-notes';
import { divided, notSplitBy } from './per';
import { selectLocations } from './selection';
import type { Series } from './series';
import { type SeriesAt, SeriesReader } from './series-reader';
import { Chooser, type ChosenMetric, conditionsOf, withZeros } from './strata';
import { parseConditions } from './where';

type ViewOptions = CommonOptions & { readonly per?: unknown };

/** What the views of one answer have in common, so that none of it is worked out twice. */
interface Shared {
  readonly chooser: Chooser;
  readonly reader: SeriesReader;
  conditions?: Conditions;
  /** By the arguments of `locations`: those selected, and the notes on them. */
  readonly selections: Map<string, Promise<[Location[], Note[]]>>;
}

/** A status keeps one list of series while its version stands, so a server indexes it once. */
const indexes = new WeakMap<readonly MetricExtent[], StrataIndex<MetricExtent>>();

function sharedOf(snapshot: Snapshot, metrics: readonly MetricExtent[], { first }: ViewOptions): Shared {
  const { schema } = snapshot.metadata;
  if (indexes.get(metrics)?.schema !== schema) indexes.set(metrics, new StrataIndex(schema, metrics));
  const chooser = new Chooser(indexes.get(metrics)!, snapshot);
  return { chooser, reader: new SeriesReader(snapshot, first), selections: new Map() };
}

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
    private readonly options: ViewOptions,
    private readonly shared = sharedOf(snapshot, metrics, options),
  ) {
    this.window = { start: options.from ?? -Infinity, end: (options.to ?? Infinity) + 1 };
  }

  get schema(): Schema {
    return this.snapshot.metadata.schema;
  }

  get index(): StrataIndex<MetricExtent> {
    return this.shared.chooser.index;
  }

  /** What option `where` says. */
  get conditions(): Conditions {
    return (this.shared.conditions ??= parseConditions(this.options.where, this.index));
  }

  /** What sentences call the locations, such as `district`. */
  get level(): LevelOfPlaces {
    return this.schema.places.levels[0]!;
  }

  /** Such as `1 district` or `12 districts`. */
  countOfPlaces(count: number): string {
    return `${formatCount(count)} ${count === 1 ? (this.level.singular ?? this.level.name) : this.level.plural}`;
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
    return this.index.metricNames();
  }

  /**
   * The metric of that name, or the default one, with its strata settled, and divided where `per` names a metric or a
   * total. `where` must fit it, unless it is one of several that the query combines: then a column that it is not split
   * by is passed over, with a note.
   */
  metric(given: string | undefined, { oneOfSeveral = false } = {}): ChosenMetric {
    const { chooser } = this.shared;
    const [name, conditions] = this.selectionOf(given);
    for (const column of oneOfSeveral ? conditions.keys() : []) {
      if (this.index.columnsOf(name).includes(column)) continue;
      conditions.delete(column);
      this.note(notSplitBy(name, column));
    }
    const { metric: own, notes } = chooser.choose(name, conditions);
    const { per } = this.options;
    const ratio = typeof per === 'string' ? divided(chooser, own, per, this.snapshot.metadata.attributes) : undefined;
    for (const note of [...notes, ...metricNotes(own, this.index), ...(ratio?.notes ?? [])]) this.note(note);
    // A place that lacks one of several metrics may never have been asked for it, so it is 0 only where `per` needs that.
    const metric = ratio?.metric ?? (per !== undefined || this.metricNames().length === 1 ? withZeros(own) : own);
    this.chosen.push(metric);
    return metric;
  }

  /** Every metric, or the one named, under each choice of alternatives that `where` keeps. No note is given on them. */
  families(name?: string): Family[] {
    const selections =
      name === undefined ? this.metricNames().map((one) => [one, this.conditions] as const) : [this.selectionOf(name)];
    return selections.flatMap(([one, conditions]) => familiesOf(this.shared.chooser, one, conditions));
  }

  /** Every stored stratum that `where` keeps, of one metric or of all. */
  storedMetrics(given: string | undefined): readonly MetricExtent[] {
    if (given === undefined) return this.metrics.filter((series) => meetsConditions(series, this.conditions));
    const [name, conditions] = this.selectionOf(given);
    const strata = this.index.strataWhere(name, conditions);
    if (strata.length === 0) throw new NoSuchStratum(name, conditions);
    return strata;
  }

  /** Like `metric`, but refuses one that has no running totals. `need` names what asked for them. */
  cumulativeMetric(name: string | undefined, need: string): ChosenMetric {
    const metric = this.metric(name);
    const sides = metric.quotient?.per ? [metric.quotient.numerator, metric.quotient.denominator] : [metric];
    const other = sides.find(({ kind }) => kind !== 'cumulative');
    if (!other) return metric;
    throw new InputError(
      `${need} needs running totals, and ${JSON.stringify(publicNameOf(other))} is a ${meaningOf(other)}`,
    );
  }

  /** All the dataset's locations, whatever the filters say, in id order. The schema has the last word on aggregates. */
  async allLocations(removed = false): Promise<Location[]> {
    const locations = await this.snapshot.locations(removed);
    const { aggregates } = this.schema.places;
    if (!aggregates) return locations;
    return locations.map((location) => {
      const aggregate = Object.hasOwn(aggregates, location.id) ? aggregates[location.id]! : location.aggregate;
      return aggregate === location.aggregate ? location : { ...location, aggregate };
    });
  }

  /** In id order. `removed` adds those that a replacement has since done away with. */
  async locations({ aggregates = false, removed = false } = {}): Promise<Location[]> {
    const select = async (): Promise<[Location[], Note[]]> => {
      const notes: Note[] = [];
      const all = await this.allLocations(removed);
      return [selectLocations(all, this.schema.places, this.options, aggregates, (note) => notes.push(note)), notes];
    };
    const [locations, notes] = await getOrCreate(this.shared.selections, `${aggregates} ${removed}`, select);
    for (const note of notes) this.note(note);
    return [...locations];
  }

  /** The same view with no filter on places, and with notes of its own. */
  everywhere(): View {
    const options = { ...this.options, location: [], country: [], continent: [], exclude: [] };
    return new View(this.snapshot, this.metrics, this.ingestions, options, { ...this.shared, selections: new Map() });
  }

  /** The same view as if `where` named these labels in their columns, with notes of its own. Such views share what they read. */
  under(labels: Labels): View {
    this.shared.reader.keepCells();
    const conditions = new Map([...this.conditions, ...conditionsOf(labels)]);
    return new View(this.snapshot, this.metrics, this.ingestions, this.options, { ...this.shared, conditions });
  }

  /** The locations' series in the order given, a few at a time. They hold good only for `days`. */
  async *series(metric: ChosenMetric, locations: readonly Location[], days = ALL_DAYS): AsyncGenerator<Series[]> {
    for await (const chunk of this.readTogether([metric], locations, days)) yield chunk.map(([series]) => series!);
  }

  /** Like `series`, with each location's series of all the metrics. Each stored series is read once. */
  readTogether(
    metrics: readonly ChosenMetric[],
    locations: readonly Location[],
    days = ALL_DAYS,
  ): AsyncGenerator<Series[][]> {
    return this.shared.reader.read(metrics, locations, days);
  }

  /** For the locations in the order given, their series as they stood at one version after another. The logs are read once. */
  histories(
    metric: ChosenMetric,
    locations: readonly Location[],
    days = ALL_DAYS,
  ): AsyncGenerator<[Location, SeriesAt][]> {
    return this.shared.reader.histories(metric, locations, days);
  }

  /** One figure, or small summary, for each location in the order given. They may be worked out in any order. */
  async mapSeries<Summary>(
    metric: ChosenMetric,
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

  /** The stored series whose daily values the processors summarise, where those are the metric's very values here. */
  summarisedAs(metric: ChosenMetric): MetricExtent | undefined {
    const { stored, quotient, count, fillsZeros, kind } = metric;
    if (!stored || !isSummarised(stored) || quotient || count?.missing) return undefined;
    const addsZeros = fillsZeros && stored.locations < this.snapshot.metadata.locations;
    return addsZeros || (kind === 'cumulative' && !this.startsAtZero) ? undefined : stored;
  }

  /** Whether the common options leave the metric as the rollups see it. */
  isAsMaterialised(metric: ChosenMetric): boolean {
    const { from, to, location, country, continent, exclude, assign } = this.options;
    const filtered = [location, country, continent, exclude, assign].some((names) => names.length > 0);
    return !filtered && from === undefined && to === undefined && !!this.summarisedAs(metric);
  }

  /** What a rollup stores; undefined when the common options ask for something else, or it is at another version. */
  async materialised<Stored, Decoded>(
    reader: ResultReader<Stored, Decoded>,
    metric: ChosenMetric,
    years: readonly number[] = yearsOf(metric),
  ): Promise<Decoded[] | undefined> {
    if (!this.isAsMaterialised(metric)) return undefined;
    return this.snapshot.materialised(reader, this.summarisedAs(metric)!, years);
  }

  /** A metric's name, and the conditions on its labels. A stratum also goes by the name under which it is stored. */
  private selectionOf(given: string | undefined): [name: string, conditions: Map<string, readonly string[]>] {
    const name = given ?? this.metricNames()[0];
    if (name === undefined)
      throw new InputError(
        `the dataset has no metric yet${this.snapshot.metadata.locations > 0 ? ', only attributes' : ''}`,
      );
    if (this.index.strataOf(name).length > 0) return [name, new Map(this.conditions)];
    const stratum = this.metrics.find((series) => series.name === name);
    if (!stratum) throw new InputError(`unknown metric ${JSON.stringify(name)}${suggestion(name, this.metricNames())}`);
    if (!meetsConditions(stratum, this.conditions)) throw new NoSuchStratum(publicNameOf(stratum), this.conditions);
    return [publicNameOf(stratum), new Map(conditionsOf(labelsOfSeries(stratum)))];
  }
}
