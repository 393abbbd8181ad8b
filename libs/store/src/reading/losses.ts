// Kafka's own recovery drops the end of a partition from the first damaged batch on. A store that is built from such a
// log is sound in each partition, and only a comparison of the partitions shows that one of them lacks versions.
import type { DailyState } from '../format/daily-state';

/** What the log has lost of one dataset. */
export interface Loss {
  /** Those that end too early. */
  readonly partitions: readonly number[];
  /** The last ingestion that every partition has; 0 for none. */
  readonly lastWhole: number;
  /** The last ingestion that any partition has. */
  readonly lastKnown: number;
}

/**
 * Give it the states of a store that has caught up with the log, and the jobs in the queue. Such a job may have sent
 * its barrier to only some partitions, and will send it to the others.
 */
export function lossIn(states: readonly DailyState[], queuedJobs: readonly string[]): Loss | undefined {
  const latest = states.reduce((a, b) => (b.version > a.version ? b : a));
  const earliest = states.reduce((a, b) => (b.version < a.version ? b : a));
  const behind = latest.version - earliest.version;
  // Nothing is lost of a dataset that was deleted in the end.
  if (behind === 0 || latest.since === latest.version) return undefined;
  if (behind === 1 && queuedJobs.includes(latest.marker!.job)) return undefined;
  return {
    partitions: states.flatMap(({ version }, partition) => (version < latest.version ? partition : [])),
    lastWhole: earliest.version > latest.since ? earliest.holds.ingestion : 0,
    lastKnown: latest.holds.ingestion + Number(latest.holds.partial),
  };
}

/** Says what is lost, and ends with the remedy. */
export function describeLoss(dataset: string, { partitions, lastWhole, lastKnown }: Loss): string {
  const lost = lastKnown > lastWhole + 1 ? `ingestions ${lastWhole + 1} to ${lastKnown}` : `ingestion ${lastKnown}`;
  const where = `${partitions.length > 1 ? 'partitions' : 'partition'} ${partitions.join(', ')}`;
  const finding = `the log was cut short on ${where}, and has lost part of ${lost} of ${dataset}`;
  const [archive, remove] = [`${dataset}.epistream.gz`, `\`epistream delete ${dataset}\``];
  if (lastWhole === 0) return `${finding}. Run ${remove}, and then import a backup or ingest its files again`;
  return (
    `${finding}, which answers as of ingestion ${lastWhole} and takes no file. ` +
    `Run \`epistream export ${dataset} --out ${archive}\` unless you have a later backup, then ${remove} and ` +
    `\`epistream import ${archive}\`, and ingest the later files again`
  );
}
