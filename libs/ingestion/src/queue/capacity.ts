import { formatCount, InputError, LIMITS, UnavailableError } from '@epistream/model';
import type { DailyState } from '@epistream/store';
import type { DatasetQueues } from './dataset-queues';

/** The queue is at one of its limits. Unlike an outage, this can last for as long as a replay does. */
export class QueueFullError extends UnavailableError {}

/**
 * The dataset is undefined while the file's layout has yet to tell it. One paced dataset too many is refused, since
 * waiting for another's replay would hold up the files behind it.
 */
export function checkQueueCapacity(queues: DatasetQueues, dataset: string | undefined, paced: boolean): void {
  if (queues.jobs.length >= LIMITS.queuedIngestions) {
    throw new QueueFullError(`${LIMITS.queuedIngestions} ingestions are waiting already`);
  }
  if (!paced || dataset === undefined) return;
  const others = queues.pacedDatasets().filter((other) => other !== dataset);
  if (others.length < LIMITS.pacedDatasets) return;
  throw new QueueFullError(
    `the limit is ${LIMITS.pacedDatasets} paced replays at once: wait for one of ${others.join(', ')}, or leave out pace`,
  );
}

/** Of the datasets with no job, and the highest number of each, the first that only ever got refused files. */
export function spareName(idle: ReadonlyMap<string, number>, states: ReadonlyMap<string, DailyState[]>): string {
  for (const [dataset, lastNumber] of idle) {
    const own = states.get(dataset);
    if (lastNumber === 0 || own?.[0]!.lastIngestion !== lastNumber) continue;
    if (own.every(({ holds }) => holds.ingestion === 0 && !holds.definition)) return dataset;
  }
  throw new InputError(`the limit is ${formatCount(LIMITS.datasets)} datasets: delete one first`);
}
