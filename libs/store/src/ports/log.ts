import type { ProcessorName } from '@epistream/model';
import type { Change, Observation } from './messages';

export interface Addressed {
  readonly partition: number;
  readonly message: Observation;
}

/** The log of observations, as the ingestor sees it. */
export interface ObservationLog {
  readonly partitions: number;
  /** Keeps the order within each partition, and resolves once the messages are durable. */
  append(messages: readonly Addressed[]): Promise<void>;
  /** Resolves once the daily processor has applied all that the log held when this was called. */
  settle(signal: AbortSignal): Promise<void>;
  /** Likewise for only what this process has appended, which needs no question to the log. */
  settleOwn(signal: AbortSignal): Promise<void>;
  /** Throws, without delay, when the log or the store cannot be reached. */
  probe(): Promise<void>;
  /** Why a processor in another process cannot go on until an operator acts, if one cannot. */
  stall?(): Promise<string | undefined>;
  /** How many records each processor has yet to read. */
  lag(): Promise<Record<ProcessorName, number>>;
}

/**
 * Hands a change on to the weekly and monthly processors, and resolves once that is durable. The memory of its values
 * is then reused.
 */
export type ChangeSink = (partition: number, change: Change) => Promise<void>;
