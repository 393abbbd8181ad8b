// A dataset that is one file has no history, so storing its cells as patches would only copy them. The file goes
// through the publisher's checks like any other, and its cells then stay where the reader put them.
import { setImmediate as otherWork } from 'node:timers/promises';
import { surveyOf } from '@epistream/ingestion';
import { chunksOf, compareText, EMPTY_RUN, type Location, type Publication, type Run, trimRun } from '@epistream/model';
import { describeLocation } from '@epistream/places';
import {
  type MetricExtent,
  type PartitionedDataset,
  type PartitionMetadata,
  type Patch,
  scopes,
  type Store,
  tables,
  Transaction,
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

  /** Adds what it holds to the metadata of the version that its barrier has closed. */
  async addToMetadata(store: Store, dataset: string): Promise<void> {
    const { cells, extents } = surveyOf(this.publication);
    const transaction = await Transaction.open(store, scopes.partition('daily', 0));
    const [table, field] = [tables.partitionMetadata(dataset), String(ONLY_VERSION)];
    const metadata = (await transaction.readJson<PartitionMetadata>(table, field))!;
    for (const metric of metadata.metrics) Object.assign(metric, extents.get(metric.name));
    metadata.tally.added = metadata.tally.received = cells;
    metadata.locations = this.locations.length;
    metadata.attributes = [...new Set(this.locations.flatMap(({ attributes }) => Object.keys(attributes)))];
    transaction.putJson(table, field, metadata);
    await transaction.commit();
  }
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
    return this.inChunks(metric.name, locations, (run) => run);
  }

  override patches(metric: string, locations: readonly Location[]): AsyncGenerator<[Location, Patch[]][]> {
    return this.inChunks(metric, locations, (run) =>
      run.values.length > 0 ? [{ version: ONLY_VERSION, ...run }] : [],
    );
  }

  private async *inChunks<Found>(
    metric: string,
    locations: readonly Location[],
    present: (run: Run) => Found,
  ): AsyncGenerator<[Location, Found][]> {
    for (const chunk of chunksOf(locations, LOCATIONS_PER_CHUNK)) {
      yield chunk.map((location) => [location, present(this.held.runOf(location, metric))]);
      await otherWork();
    }
  }
}
