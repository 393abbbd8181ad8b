import type { ProcessorName } from '@epistream/model';
import type { Change, Observation } from './messages';
import type { Transaction } from './storage/transaction';

export interface Commit {
  /** The scope's head as the writer found it; undefined for a scope that did not exist. */
  readonly expectedHead: string | undefined;
  readonly head: string;
  /** Tables to empty before the writes. */
  readonly drops: readonly string[];
  /** By table, then field. Undefined removes the field. */
  readonly writes: ReadonlyMap<string, ReadonlyMap<string, Uint8Array | undefined>>;
}

/**
 * Tables of bytes, grouped in scopes. All that is in one scope changes together, guarded by the scope's head. Each
 * read of one table is atomic. Callers must not alter the bytes that they give or get.
 */
export interface Store {
  head(scope: string): Promise<string | undefined>;
  read(scope: string, table: string, fields: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  readAll(scope: string, table: string): Promise<Map<string, Uint8Array>>;
  fields(scope: string, table: string): Promise<string[]>;
  /** All or nothing. False, with nothing written, when the head is not the expected one. */
  commit(scope: string, commit: Commit): Promise<boolean>;
  /** Tells of commits by any process. A notice can be lost, so it may only hasten a poll. Returns the way to stop. */
  watch(listener: (scope: string) => void): () => void;
  close(): Promise<void>;
}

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
  /** How many records each processor has yet to read. */
  lag(): Promise<Record<ProcessorName, number>>;
}

/**
 * Hands a change on to the weekly and monthly processors, and resolves once that is durable. The memory of its values
 * is then reused.
 */
export type ChangeSink = (partition: number, change: Change) => Promise<void>;

export interface Entry<Message> {
  readonly message: Message;
  /** The offset of the first record behind the message. */
  readonly offset: number;
  /** Where a record stood before it was sent on to this partition. */
  readonly origin?: { readonly partition: number; readonly offset: number };
}

export interface Rejection<Message> {
  readonly entry: Entry<Message>;
  readonly reason: string;
}

/** The next messages of one partition. */
export interface Batch<Message> {
  readonly partition: number;
  readonly entries: readonly Entry<Message>[];
  /** The offset to go on from afterwards. */
  readonly end: number;
  /** Resolves once the messages are durably set aside. */
  reject(rejections: readonly Rejection<Message>[]): Promise<void>;
}

export interface Processor<Message> {
  readonly name: ProcessorName;
  /** Applies the batch and moves the offset with it. The transaction is open on the partition's scope. */
  process(transaction: Transaction, batch: Batch<Message>): Promise<void>;
  /** Finishes whatever a crash left half done. Safe to call at any time between batches. */
  recover(transaction: Transaction, partition: number): Promise<void>;
}
