import { type IngestionProgress, InputError } from '@epistream/model';
import type { ObservationLog, Store } from '@epistream/store';
import type { LocationMessage } from '../publishing/differences';
import { type Attempt, LogWriter } from '../publishing/log-writer';
import type { ArchiveLine } from './format';
import { readArchive, runOf } from './read-archive';

/** Sent at once. It bounds the memory that their runs and records take. */
const DAYS_AT_ONCE = 100_000;

export interface Import {
  /** Of an archive that has been verified. */
  readonly path: string;
  readonly ingestions: number;
  onProgress(progress: IngestionProgress): void;
}

function messagesOf(line: Extract<ArchiveLine, { location: string }>, dataset: string): LocationMessage[] {
  if (line.type === 'location') return [{ ...line, dataset }];
  const { location, metric, values } = line;
  const run = runOf(line);
  const days = line.days.filter((_, i) => values[i] === null);
  const messages: LocationMessage[] = [];
  if (run) messages.push({ type: 'reports', dataset, location, runs: new Map([[metric, run]]) });
  if (days.length > 0) messages.push({ type: 'withdrawal', dataset, location, metric, days });
  return messages;
}

/**
 * Writes an archive's ingestions to the log again, each under its own number. After a failure it goes on with the first
 * that is not closed. Gives a refusal, with nothing written, when the dataset has ingestions of another job.
 */
export async function importArchive(
  store: Store,
  log: ObservationLog,
  attempt: Attempt,
  archive: Import,
): Promise<InputError | undefined> {
  const { dataset } = attempt;
  const { job } = attempt.label;
  const writer = new LogWriter(store, log);
  let head = await writer.begin(attempt);
  if (!head) return undefined;
  const done = await head.ingestions();
  await attempt.assertIntact();
  if (done.some((entry) => entry.job !== job)) return new InputError(`dataset ${dataset} was filled meanwhile`);

  let messages: LocationMessage[] = [];
  let [ended, days] = [0, 0];
  const flush = async (): Promise<void> => {
    await writer.send(attempt, messages);
    [messages, days] = [[], 0];
  };
  for await (const line of readArchive(archive.path)) {
    if ('format' in line) continue;
    if (ended < done.length) {
      if (line.type === 'ingestion') ended++;
    } else if (line.type === 'watch') {
      await log.append([{ partition: 0, message: { ...line, dataset, at: new Date(0).toISOString() } }]);
    } else if (line.type === 'statement') {
      await log.append([{ partition: 0, message: { ...line, dataset, ingestion: ended + 1 } }]);
    } else if (line.type === 'metrics' || line.type === 'schema' || line.type === 'removal') {
      await flush();
      await log.append(head.toEveryPartition({ ...line, dataset }));
    } else if (line.type === 'ingestion') {
      await flush();
      const { type, error, ...facts } = line;
      const label = { ...facts, job, lastImported: archive.ingestions };
      if (error) await writer.refuse({ ...attempt, label }, error);
      else head = await writer.close(attempt, head, { ...label, version: head.openVersion, closes: 'ingestion' });
      archive.onProgress({ phase: 'publishing', done: ++ended, total: archive.ingestions });
    } else {
      messages.push(...messagesOf(line, dataset));
      days += line.type === 'cells' ? line.days.at(-1)! - line.days[0]! + 1 : 1;
      if (days >= DAYS_AT_ONCE) await flush();
    }
  }
  return undefined;
}
