import { AWAITED_PROCESSORS, formatDay, type Ingestion, range } from '@epistream/model';
import { bytesToJson } from '../format/bytes';
import { type IngestionEntry, publishedDayOf } from '../format/daily-state';
import { tables } from '../format/layout';
import { readNumberedRows } from '../format/numbered-rows';
import type { IngestionFacts } from '../ports/messages';
import { undoersOf } from '../undo/standing';
import type { DatasetStatus } from './dataset-status';
import type { QueuedJob } from './ingestor-status';
import { readVersionFacts, type VersionFacts } from './version-metadata';

/** Earlier releases stored only the text of a warning. */
const UNCODED_WARNING = { code: 'earlier-release', params: {} };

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
  const { ingestion, source, acceptedAt, last, reading, suspect, anew, undoes, undoesFrom } = facts;
  const counts = { added: 0, revised: 0, withdrawn: 0, unchanged: 0 };
  return {
    dataset,
    ingestion,
    status: 'running',
    ...counts,
    warnings: [],
    warningCodes: [],
    source,
    acceptedAt,
    published: formatDay(publishedDayOf(facts)),
    ...(last && { last }),
    ...(reading && { reading: reading.summary }),
    ...(suspect && { suspect }),
    ...(anew && { anew }),
    ...(undoes && { undoes }),
    ...(undoesFrom && { undoesFrom }),
  };
}

export function describeQueued(job: QueuedJob): Ingestion {
  return { ...running(job.dataset, job), progress: job.progress };
}

function describeEntry(status: DatasetStatus, entry: IngestionEntry, metadata: VersionFacts | undefined): Ingestion {
  const { warnings, warningCodes = warnings.map(() => UNCODED_WARNING) } = entry;
  const base = { ...running(status.id, entry), warnings, warningCodes };
  if (entry.error) return { ...base, status: 'failed', error: entry.error };
  const applying = { progress: { phase: 'applying', done: 0, total: 0 } } as const;
  if (!metadata)
    return { ...base, progress: status.queue.find(({ job }) => job === entry.job)?.progress ?? applying.progress };

  const { added, revised, withdrawn, received } = metadata.tally;
  const unchanged = Math.max(0, (entry.cells ?? received) - added - revised);
  const applied = AWAITED_PROCESSORS.every((processor) => status.applied[processor].version >= metadata.version);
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
  // Only a later ingestion can have undone one.
  const later = range((entries[0]?.ingestion ?? Infinity) + 1, (status.applied.daily.lastUndo ?? 0) + 1);
  const undoers = undoersOf(later.length > 0 ? await readIngestionEntries(status, later) : []);
  return [
    ...entries.map((entry) => ({
      ...describeEntry(status, entry, versions.get(entry.version ?? 0)),
      ...(undoers.has(entry.ingestion) && { undoneBy: undoers.get(entry.ingestion) }),
    })),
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
