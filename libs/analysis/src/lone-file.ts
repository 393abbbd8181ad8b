// A dataset that is one file has no history, so storing its cells as patches would only copy them. The file goes
// through the publisher like any other, and its cells then stay where the reader put them.
import { setImmediate as otherWork } from 'node:timers/promises';
import { DirectLog } from '@epistream/adapters/direct';
import {
  chunksOf,
  compareText,
  countValues,
  EMPTY_RUN,
  type Location,
  type Run,
  runEnd,
  sumOf,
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
const LOCATIONS_PER_CHUNK = 256;

/** A log that holds on to one file's locations and reports, and passes its other messages to the daily processor. */
export class LoneFileLog extends DirectLog {
  /** By location, then by metric. */
  readonly reports = new Map<string, ReadonlyMap<string, Run>>();
  readonly locations: Location[] = [];
  /** The file's vintages are a history, so nothing is held once they are known of. */
  isHolding = true;

  constructor(private readonly memory: Store) {
    super(memory, 1, []);
  }

  override append(messages: readonly Addressed[]): Promise<void> {
    if (!this.isHolding) return super.append(messages);
    const others: Addressed[] = [];
    for (const addressed of messages) {
      const { message } = addressed;
      if (message.type === 'reports') this.reports.set(message.location, message.runs);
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
    for (const metric of metadata.metrics) this.measure(metric);
    metadata.tally.added = metadata.tally.received = sumOf(metadata.metrics, ({ cells }) => cells);
    metadata.locations = this.locations.length;
    metadata.attributes = [...new Set(this.locations.flatMap(({ attributes }) => Object.keys(attributes)))];
    transaction.putJson(table, field, metadata);
    await transaction.commit();
  }

  private measure(metric: MetricExtent): void {
    for (const runs of this.reports.values()) {
      const run = runs.get(metric.name);
      if (!run) continue;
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
    return this.inChunks(metric.name, locations, (run) => run ?? EMPTY_RUN);
  }

  override patches(metric: string, locations: readonly Location[]): AsyncGenerator<[Location, Patch[]][]> {
    return this.inChunks(metric, locations, (run) => (run ? [{ version: ONLY_VERSION, ...run }] : []));
  }

  private async *inChunks<Found>(
    metric: string,
    locations: readonly Location[],
    present: (run: Run | undefined) => Found,
  ): AsyncGenerator<[Location, Found][]> {
    for (const chunk of chunksOf(locations, LOCATIONS_PER_CHUNK)) {
      yield chunk.map((location) => [location, present(this.held.reports.get(location.id)?.get(metric))]);
      await otherWork();
    }
  }
}
