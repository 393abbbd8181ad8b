import { AWAITED_PROCESSORS, formatDay, type Ingestion, range } from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import { type IngestionEntry, publishedDayOf } from '../format/daily-state';
import { tables } from '../format/layout';
import { readNumberedRows } from '../format/numbered-rows';
import type { IngestionFacts } from '../ports/messages';
import type { DatasetStatus } from './dataset-status';
import type { QueuedJob } from './ingestor-status';
import { readVersionFacts, type VersionFacts } from './version-metadata';

const FEW_REVISIONS = 1000;
const MOSTLY_REVISED =
  'the file revised most of the stored cells that it has; if it holds another metric, ' +
  'ingest the right file again, and this one with --as NAME';

/** Of those numbers, the ingestions that have been closed or refused, in the order asked. */
export async function readIngestionEntries(
  { daily, lastIngestion }: Pick<DatasetStatus, 'daily' | 'lastIngestion'>,
  numbers: readonly number[] = range(1, lastIngestion + 1),
): Promise<IngestionEntry[]> {
  const reached = numbers.filter((number) => number <= lastIngestion);
  const rows = await readNumberedRows(daily.store, daily.scopes[0]!, tables.ingestions(daily.dataset), reached);
  return rows.flatMap((bytes) => (bytes ? bytesToJson<IngestionEntry>(bytes) : []));
}

function running(dataset: string, facts: Omit<IngestionFacts, 'warnings'>): Ingestion {
  const { ingestion, source, acceptedAt, last, reading } = facts;
  const counts = { added: 0, revised: 0, withdrawn: 0, unchanged: 0 };
  return {
    dataset,
    ingestion,
    status: 'running',
    ...counts,
    warnings: [],
    source,
    acceptedAt,
    published: formatDay(publishedDayOf(facts)),
    ...(last && { last }),
    ...(reading && { reading: reading.summary }),
  };
}

export function describeQueued(job: QueuedJob): Ingestion {
  return { ...running(job.dataset, job), progress: job.progress };
}

function describeEntry(status: DatasetStatus, entry: IngestionEntry, metadata: VersionFacts | undefined): Ingestion {
  const base = { ...running(status.id, entry), warnings: entry.warnings };
  if (entry.error) return { ...base, status: 'failed', error: entry.error };
  const applying = { progress: { phase: 'applying', done: 0, total: 0 } } as const;
  if (!metadata)
    return { ...base, progress: status.queue.find(({ job }) => job === entry.job)?.progress ?? applying.progress };

  const { added, revised, withdrawn, received } = metadata.tally;
  const unchanged = Math.max(0, (entry.cells ?? received) - added - revised);
  const applied = AWAITED_PROCESSORS.every((processor) => status.applied[processor].version >= metadata.version);
  // A vintage may hold nothing but revisions.
  const suspect =
    entry.cells !== undefined && entry.published === undefined && revised > Math.max(unchanged, FEW_REVISIONS);
  if (suspect) base.warnings = [...entry.warnings, MOSTLY_REVISED];
  return { ...base, added, revised, withdrawn, unchanged, ...(applied ? { status: 'applied' } : applying) };
}

/** Those numbers, or all, oldest first. Numbers that the dataset has not reached are left out. */
export async function readIngestions(status: DatasetStatus, numbers?: readonly number[]): Promise<Ingestion[]> {
  const entries = await readIngestionEntries(status, numbers);
  // A client that polls the number it was given must not find it applied while the rest of its file is on the way.
  const applied = Math.min(...AWAITED_PROCESSORS.map((processor) => status.applied[processor].ingestion));
  const closed = entries.flatMap(({ version, last = 0 }) =>
    version && version <= status.applied.daily.version && last <= applied ? version : [],
  );
  const latest = status.applied.daily;
  const earlier = await readVersionFacts(
    status.daily,
    closed.filter((version) => version !== latest.version),
  );
  const known = closed.includes(latest.version) ? [...earlier, latest] : earlier;
  const versions = new Map(known.map((metadata) => [metadata.version, metadata]));
  return [
    ...entries.map((entry) => describeEntry(status, entry, versions.get(entry.version ?? 0))),
    ...status.queue
      .filter(({ ingestion }) => ingestion > status.lastIngestion && (numbers?.includes(ingestion) ?? true))
      .map(describeQueued),
  ];
}

/** When the oldest ingestion that some service has yet to apply was accepted. A replay that is being paced is not late. */
export async function oldestUnapplied(status: DatasetStatus): Promise<string | null> {
  const applied = Math.min(...AWAITED_PROCESSORS.map((processor) => status.applied[processor].ingestion));
  const closed = await readIngestionEntries(status, range(applied + 1, status.lastIngestion + 1));
  const queued = status.queue.some(({ paced }) => paced) ? [] : status.queue;
  return [...closed.filter(({ error }) => !error), ...queued][0]?.acceptedAt ?? null;
}
