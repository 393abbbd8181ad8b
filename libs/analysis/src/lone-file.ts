// A dataset that is one file has no history, so storing its cells as patches would only copy them. The file goes
// through the publisher like any other, and its cells then stay where the reader put them.
import { setImmediate as otherWork } from 'node:timers/promises';
import { DirectLog } from '@epistream/adapters/direct';
import {
  chunksOf,
  compareText,
  countValues,
  EMPTY_RUN,
  getOrCreate,
  type Location,
  type Publication,
  type Run,
  runEnd,
  sumOf,
  trimRun,
} from '@epistream/model';
import {
  type Addressed,
  type MetricExtent,
  type PartitionedDataset,
  type PartitionMetadata,
  type Patch,
  scopes,
  type Store,
  tables,
  Transaction,
  type VersionMetadata,
  widenExtent,
} from '@epistream/store';
import { SummarisingSnapshot } from './summarising-snapshot';

const ONLY_VERSION = 1;
const LOCATIONS_PER_CHUNK = 64;

type Extent = Pick<MetricExtent, 'cells' | 'locations' | 'firstDay' | 'lastDay'>;

/** A log that holds on to one file's locations and reports, and passes its other messages to the daily processor. */
export class LoneFileLog extends DirectLog {
  /** By location, then by metric, as the reader gave them: a large file makes each run only when it is asked for. */
  private reports = new Map<string, ReadonlyMap<string, Run>>();
  /** By metric, what the publisher has sent. */
  private readonly extents = new Map<string, Extent>();
  readonly locations: Location[] = [];
  /** The file's vintages are a history, so nothing is held once they are known of. */
  isHolding = true;

  constructor(private readonly memory: Store) {
    super(memory, 1, []);
  }

  hold({ locations }: Publication): void {
    this.reports = new Map(locations.map(({ location, reports }) => [location.id, reports]));
  }

  /** From the location's first report to its last. */
  runOf({ id }: Location, metric: string): Run {
    return trimRun(this.reports.get(id)?.get(metric) ?? EMPTY_RUN);
  }

  override append(messages: readonly Addressed[]): Promise<void> {
    if (!this.isHolding) return super.append(messages);
    const others: Addressed[] = [];
    for (const addressed of messages) {
      const { message } = addressed;
      if (message.type === 'reports') this.measure(message.runs);
      else if (message.type === 'location' && message.description) this.locations.push(message.description);
      else others.push(addressed);
    }
    return super.append(others);
  }

  /** Adds what is held to the metadata of the version that the file has closed. */
  async finish(dataset: string): Promise<void> {
    this.locations.sort((a, b) => compareText(a.id, b.id));
    const transaction = await Transaction.open(this.memory, scopes.partition('daily', 0));
    const [table, field] = [tables.partitionMetadata(dataset), String(ONLY_VERSION)];
    const metadata = (await transaction.readJson<PartitionMetadata>(table, field))!;
    for (const metric of metadata.metrics) Object.assign(metric, this.extents.get(metric.name));
    metadata.tally.added = metadata.tally.received = sumOf(metadata.metrics, ({ cells }) => cells);
    metadata.locations = this.locations.length;
    metadata.attributes = [...new Set(this.locations.flatMap(({ attributes }) => Object.keys(attributes)))];
    transaction.putJson(table, field, metadata);
    await transaction.commit();
  }

  private measure(runs: ReadonlyMap<string, Run>): void {
    for (const [name, run] of runs) {
      const metric = getOrCreate(this.extents, name, () => ({ cells: 0, locations: 0, firstDay: null, lastDay: null }));
      metric.cells += countValues(run);
      metric.locations++;
      widenExtent(metric, run.start, runEnd(run) - 1);
    }
  }
}

/** Reads what a `LoneFileLog` holds. */
export class LoneFileSnapshot extends SummarisingSnapshot {
  constructor(
    daily: PartitionedDataset,
    metadata: VersionMetadata,
    private readonly held: LoneFileLog,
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
