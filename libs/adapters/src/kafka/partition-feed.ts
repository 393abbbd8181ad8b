import { type Logger, Mutex, UnavailableError } from '@epistream/model';
import { type Batch, type Processor, scopes, type Store, Transaction } from '@epistream/store';
import { type FetchedBatch, FetchedRecords } from './records/fetched-records';
import type { Topics } from './topics';

export interface Fetched {
  readonly partition: number;
  readonly records: FetchedRecords;
  /** The offset to go on from afterwards. */
  readonly end: number;
  /** The consumer group has been through the records before this offset already. */
  readonly seenUpTo: number;
}

export interface RecordIntake<Message> {
  readonly topic: string;
  read(fetched: Fetched): Promise<Batch<Message>>;
}

export interface FeedParts<Message> {
  readonly topics: Topics;
  readonly store: Store;
  readonly intake: RecordIntake<Message>;
  readonly processor: Processor<Message>;
  readonly logger: Logger;
  readonly onApplied: (records: number) => void;
}

/**
 * Feeds one partition to a processor. The offset in the store is the only truth about where to go on: records before
 * it are dropped, and a fetch that starts after it is refused. So nothing depends on when a seek takes effect.
 */
export class PartitionFeed<Message> {
  /** The stored offset when it was last seen. */
  position: number | undefined;
  /** The group's committed offset, once it is known. */
  seenUpTo: number | undefined;
  private readonly mutex = new Mutex();

  constructor(
    private readonly parts: FeedParts<Message>,
    private readonly partition: number,
    private readonly seek: (offset: number) => void,
  ) {}

  /** `batches` hold all that there is from the offset `from` up to `end`. False when the fetch has to be redone. */
  apply(from: number, end: number, batches: readonly FetchedBatch[]): Promise<boolean> {
    return this.mutex.runExclusive(async () => {
      const { intake, processor, onApplied } = this.parts;
      const transaction = await this.open();
      const stored = transaction.offset;
      const needed = from > stored ? await this.firstNeeded(stored) : stored;
      if (from > needed) {
        this.position = stored;
        this.seek(needed);
        return false;
      }
      if (end > stored) {
        const fresh = new FetchedRecords(batches, Math.max(from, stored));
        const { partition } = this;
        const seenUpTo = await this.groupOffset();
        const batch = await intake.read({ partition, records: fresh, end, seenUpTo });
        await processor.process(transaction, {
          ...batch,
          // Judged by state that has since moved, or been lost, good records would be set aside.
          reject: (rejections) => transaction.assertCurrent().then(() => batch.reject(rejections)),
        });
        onApplied(fresh.count);
      }
      this.position = transaction.offset;
      return true;
    });
  }

  /** Finishes what a crash left half done, and follows the store when it has lost state. */
  check(): Promise<void> {
    return this.mutex.runExclusive(async () => {
      const transaction = await this.open();
      if (this.position === undefined || transaction.offset < this.position) {
        this.position = transaction.offset;
        this.seek(transaction.offset);
      }
      await this.groupOffset();
      await this.parts.processor.recover(transaction, this.partition, async () => {
        const { start, end } = (await this.parts.topics.bounds(this.parts.intake.topic))[this.partition]!;
        return Math.max(start, transaction.offset) >= end;
      });
    });
  }

  private async groupOffset(): Promise<number> {
    const { topics, intake, processor } = this.parts;
    return (this.seenUpTo ??= (await topics.groupOffsets(processor.name, intake.topic)).get(this.partition) ?? -1);
  }

  /** A batch may come before the first check, and must not be dropped on the word of an offset from another log. */
  private async open(): Promise<Transaction> {
    const { store, processor } = this.parts;
    const transaction = await Transaction.open(store, scopes.partition(processor.name, this.partition));
    if (this.position === undefined) await this.firstNeeded(transaction.offset);
    return transaction;
  }

  /** The stored offset, unless retention has removed that record. Throws when the log cannot go on from there. */
  private async firstNeeded(stored: number): Promise<number> {
    const { topics, intake, logger } = this.parts;
    const { start, end } = (await topics.bounds(intake.topic))[this.partition]!;
    assertWithinLog(intake.topic, stored, end);
    if (start <= stored) return stored;
    if (intake.topic === topics.observations) {
      // So that every check fails too.
      this.position = undefined;
      throw new UnavailableError(
        `${intake.topic} has lost records that the store lacks: its retention must be unlimited`,
      );
    }
    if (stored > 0) logger.warn({ partition: this.partition }, 'changes expired unread, and will be backfilled');
    return start;
  }
}

export function assertWithinLog(topic: string, stored: number, end: number): void {
  if (stored <= end) return;
  throw new UnavailableError(
    `Redis is ahead of ${topic}, which has been cut short or made anew: empty Redis to rebuild`,
  );
}
