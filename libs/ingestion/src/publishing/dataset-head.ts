import {
  type DatasetOutline,
  EMPTY_RUN,
  holdsFigures,
  isSameDocument,
  type Schema,
  type SchemaChange,
  type Location,
  type Metric,
  type Publication,
  range,
  type Run,
  sliceRun,
  type Span,
  sumOf,
  trimRun,
  UnavailableError,
  weekdayOf,
  weekEndOf,
} from '@epistream/model';
import {
  type Addressed,
  type Control,
  type DailyState,
  daysOfYears,
  daySpanOf,
  describeLoss,
  emptyDailyState,
  type IngestionEntry,
  type Extent,
  type Holding,
  readHolding,
  seriesOfAll,
  StrataReader,
  withSettledWeeks,
  type LocationIndex,
  lossIn,
  PartitionedDataset,
  readAllJson,
  readIngestionEntries,
  ReportReader,
  type Store,
  tables,
} from '@epistream/store';
import { surveyOf } from './survey';

/** One run that stands for all of a weekly or monthly metric's, where only the days of its reports matter. */
export function runsOf(publication: Publication, metric: string): Run[] {
  const calendar = surveyOf(publication).calendars.get(metric);
  // A stored metric may have a period that the file leaves unsaid.
  return calendar ? [calendar] : publication.locations.flatMap(({ reports }) => reports.get(metric) ?? []);
}

/** A broker accepts a megabyte by default, and a character may take three bytes. */
const CHARACTERS_PER_MESSAGE = 250_000;

/** Cuts a list into pieces that each fit in one control record. An empty list gives one empty piece. */
function inMessageSizes<Item>(items: readonly Item[]): Item[][] {
  const pieces: Item[][] = [[]];
  let characters = 0;
  for (const item of items) {
    const { length } = JSON.stringify(item);
    if ((characters += length) > CHARACTERS_PER_MESSAGE) [pieces[pieces.length], characters] = [[], length];
    pieces.at(-1)!.push(item);
  }
  return pieces;
}

function withWeekEnd(metric: Metric, runs: readonly Run[]): Metric {
  const weekEnds = metric.period === 'week' ? (metric.weekEnds ?? weekEndOf(runs)) : undefined;
  return weekEnds ? { ...metric, weekEnds } : metric;
}

/** All that the daily processor has stored of a dataset, the open version included. */
export class DatasetHead {
  private series: readonly Metric[] | undefined;

  private constructor(
    readonly daily: PartitionedDataset,
    readonly states: readonly DailyState[],
    private readonly holdings: readonly Holding[],
  ) {}

  static async read(store: Store, dataset: string, partitions: number): Promise<DatasetHead> {
    const daily = new PartitionedDataset(store, 'daily', dataset, partitions);
    const states = (await daily.states<DailyState>()).map((state) => state ?? emptyDailyState());
    const holdings = await Promise.all(states.map((state, i) => readHolding(store, daily.scopes[i]!, dataset, state)));
    return new DatasetHead(daily, states, holdings);
  }

  /** The version that the next barrier closes. */
  get openVersion(): number {
    return Math.max(...this.states.map(({ version }) => version)) + 1;
  }

  /** Every stored series with its meaning, the companions of withheld counts included. */
  get metrics(): readonly Metric[] {
    return (this.series ??= seriesOfAll(this.holdings).map((series) =>
      withSettledWeeks(series, this.states[0]!.holds),
    ));
  }

  get schema(): Schema {
    return this.holdings[0]!.definition.schema;
  }

  /** What the partitions hold of a series in the last version closed, each for itself. One with no cell is left out. */
  extentsOf(name: string): Readonly<Extent>[] {
    return this.holdings.flatMap(({ definition, extents }) => extents.get(definition.ordinalOf(name) ?? -1) ?? []);
  }

  /** Reads many series together, by name on those days, as of the open version or another. */
  readerOf(locationIndex: LocationIndex, days: ReadonlyMap<string, Span>, version = this.openVersion): StrataReader {
    const held = sumOf(this.holdings, ({ extents }) => sumOf(extents.entries(), ([, { locations }]) => locations));
    return new StrataReader(locationIndex, days, version, held);
  }

  /** The first and last year that has ever had a report; empty when none has. */
  get yearBounds(): number[] {
    const bounds = this.states.flatMap(({ years }) => years ?? []);
    return bounds.length > 0 ? [Math.min(...bounds), Math.max(...bounds)] : [];
  }

  /** Those of the days on which the metric may have a stored report. A new day is on none, so nothing is read for it. */
  daysStored(metric: string, days: Span): Span {
    // The extents leave out what the open version has received.
    if (this.states.some(({ received }) => received > 0)) return days;
    const extents = this.extentsOf(metric);
    return { start: days.start, end: Math.min(days.end, (daySpanOf(extents).lastDay ?? -Infinity) + 1) };
  }

  /** The highest number that has been applied or refused. */
  get lastIngestion(): number {
    return this.states[0]!.lastIngestion;
  }

  /** The ingestions with those numbers, or all of them. */
  ingestions(numbers?: readonly number[]): Promise<IngestionEntry[]> {
    return readIngestionEntries(this, numbers);
  }

  /** The dataset's locations by id, the open version's included. */
  locations(locationIndex: LocationIndex): Map<string, Location> {
    return new Map(locationIndex.locations(this.openVersion).map((location) => [location.id, location]));
  }

  /** Leaves out the open version's locations, so that a file reads the same when it is tried again. */
  async outline(locationIndex: LocationIndex, replace = false): Promise<DatasetOutline> {
    const { store, scopes, dataset } = this.daily;
    const numbers = [...(await readAllJson<number>(store, scopes[0]!, tables.readings(dataset))).values()];
    const entries = await this.ingestions(numbers.sort((a, b) => a - b));
    const version = this.openVersion - 1;
    const years = daysOfYears(this.yearBounds);
    return {
      ...(this.schema.metrics.length > 0 && { schema: this.schema }),
      metrics: this.metrics.filter(holdsFigures),
      locations: locationIndex.locations(version),
      replace,
      readings: entries.flatMap(({ reading }) => reading ?? []),
      holdersOf: (metric) => locationIndex.holdersOf([metric]),
      reportsOf: async (metric, ids, { start, end }) => {
        const days = { start: Math.max(start, years.start), end: Math.min(end, years.end) };
        if (days.start >= days.end) return ids.map(() => EMPTY_RUN);
        const runs = await new ReportReader(locationIndex, metric, days, version).reports(ids);
        return runs.map((run) => sliceRun(run, days.start, days.end));
      },
    };
  }

  /** A cluster can lose one partition alone, and what is read there while it is built again is out of date. */
  async assertNotLost(): Promise<void> {
    const now = await this.daily.states<DailyState>();
    if (this.states.every(({ version }, partition) => (now[partition]?.version ?? 0) >= version)) return;
    throw new UnavailableError(`the store lost part of ${this.daily.dataset} while a file was compared with it`);
  }

  /**
   * The last barrier again, for the partitions that a failure kept it from. A partition that lacks more has lost
   * records, and is brought level only to be deleted: it then gets a deletion for each version that it lacks.
   */
  missingBarriers(toDelete = false): Addressed[] {
    const { dataset } = this.daily;
    const { marker: last } = this.states.find(({ version }) => version === this.openVersion - 1)!;
    if (!last) return [];
    const deletes = toDelete || last.closes === 'deletion';
    return this.states.flatMap((state, partition) =>
      range(state.version + 1, last.version + 1).map((version): Addressed => {
        if (!deletes && version < last.version) {
          throw new UnavailableError(describeLoss(dataset, lossIn(this.states, [])!));
        }
        const marker = deletes ? ({ version, closes: 'deletion', job: last.job } as const) : last;
        return { partition, message: { type: 'marker', dataset, marker } };
      }),
    );
  }

  /** Each way in which the partitions will hold the metric. They differ only where first reports settle its weeks. */
  declarationsOf(metric: Metric, runs: readonly Run[]): Metric[] {
    let undeclared: Metric | undefined;
    const declared = this.holdings.map(({ definition, holds }) => {
      const held = definition.find(metric.name);
      if (held === undefined) return (undeclared ??= withWeekEnd(metric, runs));
      const stored = withSettledWeeks(held, holds);
      const first = stored.weekEnds ? undefined : runs.map(trimRun).find(({ values }) => values.length > 0);
      return first ? { ...stored, weekEnds: weekdayOf(first.start) } : stored;
    });
    return [...new Map(declared.map((one) => [one.weekEnds, one])).values()];
  }

  /** The messages that make this the whole schema from the open version on, or none if every partition has it. */
  settingSchema(schema: Schema, change: SchemaChange): Addressed[] {
    if (this.holdings.every(({ definition }) => isSameDocument(definition.givenSchema, schema))) return [];
    return this.toEveryPartition({ type: 'schema', dataset: this.daily.dataset, schema, change });
  }

  /** The messages that declare the file's series, or none if every partition knows them all. */
  declaring(publication: Publication): Addressed[] {
    const { generated = false, admitsStrata } = publication;
    const definitions = [...new Set(this.holdings.map(({ definition }) => definition))];
    const missing = publication.metrics.filter(({ name }) => definitions.some((definition) => !definition.find(name)));
    const isKnown = ({ holds, definition }: Holding): boolean =>
      (holds.generated || !generated) && (definition.admitsStrata || !admitsStrata);
    if (missing.length === 0 && this.holdings.every(isKnown)) return [];
    const declared = missing.map((metric) =>
      metric.period === 'week' && !metric.weekEnds ? withWeekEnd(metric, runsOf(publication, metric.name)) : metric,
    );
    const { dataset } = this.daily;
    return inMessageSizes(declared).flatMap((metrics) =>
      this.toEveryPartition({ type: 'metrics', dataset, metrics, generated, ...(admitsStrata && { admitsStrata }) }),
    );
  }

  /** The messages that take series out from the open version on. They must follow the withdrawal of their cells. */
  removing(metrics: readonly string[]): Addressed[] {
    const { dataset } = this.daily;
    const pieces = metrics.length === 0 ? [] : inMessageSizes(metrics);
    return pieces.flatMap((some) => this.toEveryPartition({ type: 'removal', dataset, metrics: some }));
  }

  toEveryPartition(message: Control): Addressed[] {
    return range(0, this.states.length).map((partition) => ({ partition, message }));
  }
}
