import type { ProcessorName } from '@epistream/model';
import type { Transaction } from './transaction';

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
  /**
   * Finishes whatever a crash left half done, and backfills what the log no longer has. Safe to call at any time
   * between batches. `isDrained` says whether the partition has read all that its log holds at that moment.
   */
  recover(transaction: Transaction, partition: number, isDrained: () => Promise<boolean>): Promise<void>;
}
