import { InputError, type Logger, type QueryResult, type RawOptions } from '@epistream/model';
import { type DatasetStatus, type IngestionEntry, readMilestones } from '@epistream/store';

/** Answers a query from the stored reports, at the daily processor's version in the status. */
export type Ask = (status: DatasetStatus, query: string, options: RawOptions) => Promise<QueryResult>;

/** A dataset at the version to which the signals processor is bringing it. Versions in between are passed over. */
export interface Step {
  readonly status: DatasetStatus;
  /** The ingestions that were applied, oldest first. */
  readonly entries: readonly IngestionEntry[];
  /** The job of the first. It tells the dataset from a deleted one of the same name. */
  readonly firstJob: string;
  /** When the processor first ran on this store. What was accepted before is history. */
  readonly startedAt: string;
  /** Undefined when the query refuses the dataset. A client that asks is then told why. */
  readonly ask: (query: string, options?: RawOptions) => Promise<QueryResult | undefined>;
}

export async function beginStep(status: DatasetStatus, startedAt: string, ask: Ask, logger: Logger): Promise<Step> {
  const { version } = status.applied.daily;
  const entries = (await readMilestones(status)).filter((entry) => entry.version && entry.version <= version);
  return {
    status,
    entries,
    firstJob: entries[0]?.job ?? '',
    startedAt,
    ask: (query, options = {}) =>
      ask(status, query, options).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        logger.warn({ dataset: status.id, query, cause: error.message }, 'a signal has no answer');
        return undefined;
      }),
  };
}
