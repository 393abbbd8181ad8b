import {
  AWAITED_PROCESSORS,
  byProcessor,
  compareStrata,
  compareText,
  groupStrata,
  measureOf,
  type MetricSummary,
  periodOf,
  strataColumnsOf,
  type DatasetSummary,
  type Day,
  FOLLOWERS,
  formatDay,
  type ProcessorName,
  type SourceStatus,
  sumOf,
  UnavailableError,
} from '@epistream/model';
import { type DailyState, emptyDailyState, type MetricExtent } from '../format/daily-state';
import { readAllJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import { materialisedVersion } from '../format/results';
import type { Store } from '../ports/store';
import { entryOf, type IngestorStatus, type QueuedJob } from './ingestor-status';
import type { Loss } from './losses';
import { PartitionedDataset } from './partitioned-dataset';
import { daySpanOf, emptyVersionMetadata, readUncorrectedMetadata, type VersionMetadata } from './version-metadata';

/** Where a dataset stands with each processor, at one moment. */
export interface DatasetStatus {
  readonly id: string;
  readonly daily: PartitionedDataset;
  /** The latest version that each processor has applied in full. None is ahead of `daily`. */
  readonly applied: Readonly<Record<ProcessorName, VersionMetadata>>;
  /** Accepted ingestions that the daily processor has not seen the end of. */
  readonly queue: readonly QueuedJob[];
  /** Nothing has been accepted or received beyond what `daily` has applied. */
  readonly settled: boolean;
  /** The highest number that has been applied or refused. */
  readonly lastIngestion: number;
  /** When its rules or its marks last changed. */
  readonly watchChangedAt?: string | undefined;
  readonly sources: readonly SourceStatus[];
  /** Set when the log has lost part of it. `applied` is then the last version that is whole. */
  readonly loss?: Loss | undefined;
}

/** Each dataset's state in every partition, deleted datasets included. */
export async function readDailyStates(store: Store, partitions: number): Promise<Map<string, DailyState[]>> {
  const byPartition = await Promise.all(
    scopes.partitions('daily', partitions).map((scope) => readAllJson<DailyState>(store, scope, tables.datasets)),
  );
  const ids = new Set(byPartition.flatMap((states) => [...states.keys()]));
  return new Map([...ids].map((id) => [id, byPartition.map((states) => states.get(id) ?? emptyDailyState())]));
}

/** One dataset's state in every partition. */
export async function readStatesOf(daily: PartitionedDataset): Promise<DailyState[]> {
  return (await daily.states<DailyState>()).map((state) => state ?? emptyDailyState());
}

/** The last version that every partition has closed. It never goes back, not even in a deletion. */
export function closedVersion(states: readonly DailyState[]): number {
  return Math.min(...states.map(({ version }) => version));
}

function beingRebuilt(dataset: string): UnavailableError {
  return new UnavailableError(`the store has lost part of ${dataset}, and is being rebuilt`);
}

async function readStatus(
  daily: PartitionedDataset,
  ingestorStatus: IngestorStatus,
  states: readonly DailyState[],
  earlier: DatasetStatus | undefined,
): Promise<DatasetStatus | undefined> {
  const { store, dataset: id } = daily;
  const { lastJob, lastIngestion, watchChangedAt } = states[0]!;
  const version = closedVersion(states);
  if (version < (entryOf(ingestorStatus.versions, id) ?? 0)) throw beingRebuilt(id);
  const since = Math.max(...states.map((state) => state.since));
  const jobs = ingestorStatus.queue.filter((job) => job.dataset === id);
  const queue = jobs.slice(jobs.findIndex(({ job }) => job === lastJob) + 1);
  const loss = entryOf(ingestorStatus.losses, id);
  if (queue.some(({ deletes }) => deletes)) return undefined;
  if (!loss && (since > version || (version === since && lastIngestion === 0 && queue.length === 0))) return undefined;

  const known = new Map(Object.values(earlier?.applied ?? {}).map((metadata) => [metadata.version, metadata]));
  const metadataAt = async (wanted: number): Promise<VersionMetadata> => {
    if (wanted <= since) return emptyVersionMetadata(since);
    return known.get(wanted) ?? (await readUncorrectedMetadata(daily, [wanted]))[0]!;
  };
  const [latest, ...followed] = await Promise.all([
    metadataAt(version),
    ...FOLLOWERS.map((follower) => materialisedVersion(store, follower, id)),
  ]);
  known.set(version, latest);
  const applied = byProcessor(() => latest);
  for (const [i, follower] of FOLLOWERS.entries())
    applied[follower] = await metadataAt(Math.min(followed[i]!, version));
  return {
    id,
    daily,
    applied,
    queue,
    settled:
      queue.length === 0 &&
      !latest.partial &&
      states.every((state) => state.version === version && state.received === 0 && !state.closing),
    lastIngestion,
    watchChangedAt,
    sources: ingestorStatus.sources.filter(({ dataset }) => dataset === id),
    loss,
  };
}

/**
 * One dataset's status, or undefined if there is no such dataset. Read the ingestor's status before calling: a job
 * leaves its queue only after the daily processor has closed it, so in that order no job goes unseen. An `earlier`
 * answer saves reads.
 */
export async function readDatasetStatus(
  store: Store,
  ingestorStatus: IngestorStatus,
  id: string,
  earlier?: DatasetStatus,
): Promise<DatasetStatus | undefined> {
  const daily = new PartitionedDataset(store, 'daily', id, ingestorStatus.partitions);
  return readStatus(daily, ingestorStatus, await readStatesOf(daily), earlier);
}

/** The same for every dataset that exists, in id order. A loop should use a `StatusFollower` instead. */
export async function readStatuses(store: Store, ingestorStatus: IngestorStatus): Promise<Map<string, DatasetStatus>> {
  const { partitions, queue, versions = {} } = ingestorStatus;
  const states = await readDailyStates(store, partitions);
  const ids = [...new Set([...states.keys(), ...Object.keys(versions), ...queue.map(({ dataset }) => dataset)])];
  const statuses = await Promise.all(
    ids.sort(compareText).map((id) => {
      const daily = new PartitionedDataset(store, 'daily', id, partitions);
      return readStatus(daily, ingestorStatus, states.get(id) ?? [emptyDailyState()], undefined);
    }),
  );
  return new Map(statuses.flatMap((status) => (status ? [[status.id, status]] : [])));
}

/** Whether the dataset has data or is about to. It has none if every file sent to it was refused. */
export function holdsData({ applied, settled }: DatasetStatus): boolean {
  return applied.daily.ingestion > 0 || !settled;
}

export function isCaughtUp({ applied }: DatasetStatus, processor: ProcessorName): boolean {
  return applied[processor].version === applied.daily.version;
}

/** No ingestion is waiting or half done. Outside records may still be on their way to the next. */
export function isAtRest({ queue, applied }: DatasetStatus): boolean {
  return queue.length === 0 && !applied.daily.partial;
}

export function isComplete(status: DatasetStatus, processor: ProcessorName): boolean {
  return status.settled && isCaughtUp(status, processor);
}

/** The status for answers that come from the stored reports at one version, and so wait for no processor. */
export function statusAt(status: DatasetStatus, metadata: VersionMetadata): DatasetStatus {
  return { ...status, applied: byProcessor(() => metadata), settled: true };
}

export function formatOptionalDay(day: Day | null): string | null {
  return day === null ? null : formatDay(day);
}

function summariseStored({ firstDay, lastDay, summarised, ...metric }: MetricExtent): MetricSummary {
  const meaning = { period: periodOf(metric), measure: measureOf(metric) };
  return { ...metric, ...meaning, firstDate: formatOptionalDay(firstDay), lastDate: formatOptionalDay(lastDay) };
}

/** A metric with strata has the meaning of the preferred one, and the extent of them all. */
function summariseMetric(name: string, strata: readonly MetricExtent[]): MetricSummary {
  if (!strata.some(({ stratum }) => stratum)) return summariseStored(strata[0]!);
  const preferred = strata.reduce((a, b) => (compareStrata(b, a) < 0 ? b : a));
  const cells = sumOf(strata, (stratum) => stratum.cells);
  const locations = strata.reduce((most, stratum) => Math.max(most, stratum.locations), 0);
  return {
    ...summariseStored({ ...preferred, ...daySpanOf(strata), name, stratum: undefined, cells, locations }),
    strata: strataColumnsOf(strata),
    stored: strata.map(summariseStored),
  };
}

/** A status is summarised for each request and event, and its metadata may list a hundred thousand strata. */
const metricSummaries = new WeakMap<VersionMetadata, MetricSummary[]>();

function summariseMetrics(metadata: VersionMetadata): MetricSummary[] {
  if (!metricSummaries.has(metadata)) {
    metricSummaries.set(
      metadata,
      [...groupStrata(metadata.metrics)].map(([name, strata]) => summariseMetric(name, strata)),
    );
  }
  return metricSummaries.get(metadata)!;
}

export function summarise(status: DatasetStatus): DatasetSummary {
  const { daily } = status.applied;
  const span = daySpanOf(daily.metrics);
  return {
    id: status.id,
    title: daily.title ?? null,
    credit: daily.credit ?? null,
    generated: daily.generated,
    metrics: summariseMetrics(daily),
    schema: daily.schema,
    attributes: daily.attributes,
    locations: daily.locations,
    cells: sumOf(daily.metrics, ({ cells }) => cells),
    firstDate: formatOptionalDay(span.firstDay),
    lastDate: formatOptionalDay(span.lastDay),
    ingestion: Math.min(...AWAITED_PROCESSORS.map((processor) => status.applied[processor].ingestion)),
    complete: AWAITED_PROCESSORS.every((processor) => isComplete(status, processor)),
    updatedAt: daily.updatedAt,
    services: byProcessor((processor) => status.applied[processor].ingestion),
    sources: status.sources,
  };
}
