// A dataset that is one file has no history, so storing its cells as patches would only copy them. The file goes
// through the publisher's checks like any other, and its cells then stay where the reader put them.
import { setImmediate as otherWork } from 'node:timers/promises';
import { surveyOf } from '@epistream/ingestion';
import { chunksOf, compareText, EMPTY_RUN, type Location, type Publication, type Run, trimRun } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import {
  Extents,
  locationsAtOnce,
  type MetricExtent,
  type PartitionedDataset,
  type PartitionMetadata,
  type Patch,
  readDefinition,
  scopes,
  type Store,
  tables,
  Transaction,
  valueSpanOf,
  type VersionMetadata,
} from '@epistream/store';
import { SummarisingSnapshot } from './summarising-snapshot';

const ONLY_VERSION = 1;
const LOCATIONS_PER_CHUNK = 64;

/** One file's locations and reports, as the reader gave them. A large file makes each run only when it is asked for. */
export class LoneFile {
  /** In id order. */
  readonly locations: readonly Location[];
  private readonly reports: ReadonlyMap<string, ReadonlyMap<string, Run>>;

  constructor(private readonly publication: Publication) {
    const { locations } = publication;
    this.locations = locations
      .map(({ location }) => describeLocation(location))
      .sort((a, b) => compareText(a.id, b.id));
    this.reports = new Map(locations.map(({ location, reports }) => [location.id, reports]));
  }

  /** From the location's first report to its last. */
  runOf({ id }: Location, metric: string): Run {
    return trimRun(this.reports.get(id)?.get(metric) ?? EMPTY_RUN);
  }

  /** Likewise, of those of the series of which it has a report. */
  runsOf({ id }: Location, metrics: ReadonlySet<string>): Map<string, Run> {
    const reports = this.reports.get(id) ?? new Map<string, Run>();
    const runs = new Map<string, Run>();
    for (const name of metrics.size < reports.size ? metrics : reports.keys()) {
      const run = metrics.has(name) ? trimRun(reports.get(name) ?? EMPTY_RUN) : EMPTY_RUN;
      if (run.values.length > 0) runs.set(name, run);
    }
    return runs;
  }

  /** Adds what it holds to the metadata of the version that its barrier has closed. */
  async addToMetadata(store: Store, dataset: string): Promise<void> {
    const { cells, extents } = surveyOf(this.publication);
    const transaction = await Transaction.open(store, scopes.partition('daily', 0));
    const [table, field] = [tables.partitionMetadata(dataset), String(ONLY_VERSION)];
    const metadata = (await transaction.readJson<PartitionMetadata>(table, field))!;
    const definition = await readDefinition(store, transaction.scope, dataset, metadata.definition);
    const stored = Extents.none();
    for (const [name, extent] of extents) stored.set(definition.ordinalOf(name)!, extent);
    metadata.extents = stored.put(transaction, dataset, ONLY_VERSION);
    metadata.tally.added = metadata.tally.received = cells;
    metadata.locations = this.locations.length;
    metadata.attributes = [...new Set(this.locations.flatMap(({ attributes }) => Object.keys(attributes)))];
    transaction.putJson(table, field, metadata);
    await transaction.commit();
  }
}

function patchesOf(run: Run): Patch[] {
  return run.values.length > 0 ? [{ version: ONLY_VERSION, ...run }] : [];
}

/** Reads a `LoneFile` in place of the store. */
export class LoneFileSnapshot extends SummarisingSnapshot {
  constructor(
    daily: PartitionedDataset,
    metadata: VersionMetadata,
    private readonly held: LoneFile,
  ) {
    super(daily, metadata);
  }

  override locations(): Promise<Location[]> {
    return Promise.resolve([...this.held.locations]);
  }

  override inStoredOrder(locations: readonly Location[]): Promise<Location[]> {
    return Promise.resolve([...locations]);
  }

  override reports(metric: MetricExtent, locations: readonly Location[]): AsyncGenerator<[Location, Run][]> {
    return this.inChunks(locations, (location) => this.held.runOf(location, metric.name));
  }

  override reportsOfMany(
    metrics: readonly MetricExtent[],
    locations: readonly Location[],
  ): AsyncGenerator<[Location, Map<string, Run>][]> {
    const names = new Set(metrics.map(({ name }) => name));
    const series = metrics.map((metric) => ({ days: valueSpanOf(metric), locations: metric.locations }));
    const size = Math.min(LOCATIONS_PER_CHUNK, locationsAtOnce(series, this.metadata.locations));
    return this.inChunks(locations, (location) => this.held.runsOf(location, names), size);
  }

  override patches(metric: string, locations: readonly Location[]): AsyncGenerator<[Location, Patch[]][]> {
    return this.inChunks(locations, (location) => patchesOf(this.held.runOf(location, metric)));
  }

  override patchesOfMany(
    metrics: readonly string[],
    locations: readonly Location[],
  ): AsyncGenerator<[Location, Map<string, Patch[]>][]> {
    const names = new Set(metrics);
    return this.inChunks(
      locations,
      (location) => new Map([...this.held.runsOf(location, names)].map(([name, run]) => [name, patchesOf(run)])),
    );
  }

  private async *inChunks<Found>(
    locations: readonly Location[],
    read: (location: Location) => Found,
    size = LOCATIONS_PER_CHUNK,
  ): AsyncGenerator<[Location, Found][]> {
    for (const chunk of chunksOf(locations, size)) {
      yield chunk.map((location) => [location, read(location)]);
      await otherWork();
    }
  }
}
