// A live producer makes tens of thousands of ingestions a day. Whatever goes by the day of publication needs only the
// last of each day's, and must not pay for the others.
import { range } from '@epistream/model';
import { type IngestionEntry, publishedDayOf } from '../format/daily-state';
import type { Barrier, IngestionLabel } from '../ports/messages';
import type { DatasetStatus } from './dataset-status';
import { readIngestionEntries } from './ingestions';

/** Up to this many, the ingestions of a run are all given. They are also read this many at a time. */
const SHORT_RUN = 128;

/** The `runFrom` of an ingestion of outside records that follows that barrier. */
export function runStartAfter(previous: Barrier | null, label: IngestionLabel): number {
  if (previous?.closes !== 'ingestion' || previous.ingestion !== label.ingestion - 1) return label.ingestion;
  return publishedDayOf(previous) === publishedDayOf(label) ? (previous.runFrom ?? label.ingestion) : label.ingestion;
}

/** The dataset's ingestions in order, but of each long run of outside records only the first and the last few. */
export async function readMilestones(
  status: Pick<DatasetStatus, 'daily' | 'lastIngestion'>,
): Promise<IngestionEntry[]> {
  const stretches: IngestionEntry[][] = [];
  for (let last = status.lastIngestion; last > 0;) {
    const first = Math.max(1, last + 1 - SHORT_RUN);
    const entries = await readIngestionEntries(status, range(first, last + 1));
    const runFrom = entries.at(-1)?.runFrom ?? Infinity;
    // Only the newest run keeps its last few, since the signals follow those one by one.
    const isLong = runFrom < first;
    stretches.unshift(isLong && stretches.length > 0 ? entries.slice(-1) : entries);
    last = isLong ? runFrom : first - 1;
  }
  return stretches.flat();
}
