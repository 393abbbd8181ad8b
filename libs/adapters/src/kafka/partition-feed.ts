import { type Logger, Mutex, UnavailableError } from '@epistream/model';
import { type Batch, type Processor, readJson, scopes, type Store, tables, Transaction } from '@epistream/store';
import { failedFetches } from './kafkajs';
import {
  type Anchor,
  ANCHOR_FIELD,
  anchorIn,
  assertSameLog,
  assertUnbroken,
  LogError,
  openTransaction,
  scan,
} from './log-checks';
import type { Peeked } from './log-reader';
import { type FetchedBatch, FetchedRecords } from './records/fetched-records';
import type { Topics } from './topics';

/** A check of the log holds for a little longer than the consumer takes from one to the next. */
const CHECK_HOLDS_MS = 3000;
/** Another producer's transaction counts as a stall once it has held up a partition for this long. */
const LONGEST_TRANSACTION_MS = 10_000;

/**
 * In the daily processor's `log` table: where the topic of changes ended when the processor started on the partition
 * from nothing. It publishes every change again from there, and those before may stem from a log that is gone.
 */
const CHANGES_FROM_FIELD = 'changes-from';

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
 *
 * Observations that are lost, damaged or of another log stop the feed, since nothing can stand in for them. Changes
 * in that state are passed over, and the follower backfills.
 */
export class PartitionFeed<Message> {
  readonly scope: string;
  /** The stored offset when it was last seen. */
  position: number | undefined;
  /** The group's committed offset, once it is known. */
  seenUpTo: number | undefined;
  private readonly mutex = new Mutex();
  private readonly readsObservations: boolean;
  /** Where the last fetch that was applied ended, which is between two batches. */
  private boundary = 0;
  /** The last time that the log was found to be the store's own. */
  private verified: { readonly at: number; readonly failedFetches: number } | undefined;
  /** The stored offset at the last check, and since when it has been that. */
  private resting: { readonly offset: number; readonly since: number } | undefined;

  constructor(
    private readonly parts: FeedParts<Message>,
    private readonly partition: number,
    private readonly seek: (offset: number) => void,
  ) {
    this.scope = scopes.partition(parts.processor.name, partition);
    this.readsObservations = parts.intake.topic === parts.topics.observations;
  }

  /** `batches` hold all that there is from the offset `from` up to `end`. False when the fetch has to be redone. */
  apply(from: number, end: number, batches: readonly FetchedBatch[]): Promise<boolean> {
    return this.step(async (transaction) => {
      const { intake, processor, onApplied } = this.parts;
      const { partition } = this;
      if (!(await this.begin(transaction))) throw new UnavailableError('waiting for the daily service to start');
      if (from !== transaction.offset || !this.isVerified()) await this.verify(transaction);
      const stored = transaction.offset;
      if (from > stored) return this.goOnFrom(stored);
      if (end > stored) {
        assertUnbroken(intake.topic, partition, from, batches, from === this.boundary);
        const fresh = new FetchedRecords(batches, stored);
        const batch = await intake.read({ partition, records: fresh, end, seenUpTo: await this.groupOffset() });
        const anchor = anchorIn(batches);
        if (anchor) transaction.putJson(tables.log, ANCHOR_FIELD, anchor);
        await processor.process(transaction, {
          ...batch,
          // Judged by state that has since moved, or been lost, good records would be set aside.
          reject: (rejections) => transaction.assertCurrent().then(() => batch.reject(rejections)),
        });
        this.boundary = end;
        onApplied(fresh.count);
      }
      this.position = transaction.offset;
      return true;
    });
  }

  /** Finishes what a crash left half done, follows the store when it has lost state, and throws the cause of a stall. */
  check(): Promise<boolean> {
    return this.step(async (transaction) => {
      const { topics, intake, processor } = this.parts;
      await this.begin(transaction);
      if (this.readsObservations) await topics.audit();
      const peeked = this.readsObservations || !this.isVerified() ? await this.verify(transaction) : undefined;
      const { offset } = transaction;
      if (this.position === undefined || offset < this.position) this.goOnFrom(offset);
      await this.groupOffset();
      await processor.recover(transaction, this.partition, async () => {
        const { end } = (await topics.bounds(intake.topic))[this.partition]!;
        await this.assertNotStuck(transaction.offset, { stableEnd: end, end });
        return transaction.offset >= end;
      });
      if (peeked && this.readsObservations) await this.assertNotStuck(offset, peeked);
      return true;
    });
  }

  private step(work: (transaction: Transaction) => Promise<boolean>): Promise<boolean> {
    return this.mutex.runExclusive(async () => {
      const transaction = await Transaction.open(this.parts.store, this.scope);
      try {
        return await work(transaction);
      } catch (error) {
        if (!(error instanceof LogError)) throw error;
        this.verified = undefined;
        if (this.readsObservations) throw error;
        return this.passOverChanges(transaction);
      }
    });
  }

  private goOnFrom(offset: number): false {
    this.position = offset;
    this.seek(offset);
    return false;
  }

  /** Prepares a partition that has read nothing yet. False for a follower that cannot know yet where to start. */
  private async begin(transaction: Transaction): Promise<boolean> {
    if (transaction.offset > 0) return true;
    const { topics, store } = this.parts;
    const daily = scopes.partition('daily', this.partition);
    const hasBegun = (await store.head(daily)) !== undefined;
    if (this.readsObservations && !hasBegun) {
      transaction.putJson(
        tables.log,
        CHANGES_FROM_FIELD,
        (await topics.reader.ends(topics.changes))[this.partition] ?? 0,
      );
      await transaction.commit();
    } else if (!this.readsObservations && hasBegun) {
      await transaction.commit((await readJson<number>(store, daily, tables.log, CHANGES_FROM_FIELD)) ?? 0);
      if (transaction.offset > 0) this.goOnFrom(transaction.offset);
    }
    return hasBegun || this.readsObservations;
  }

  /** A topic cannot be replaced under a consumer without a failed fetch, unless the consumer was paused meanwhile. */
  private isVerified(): boolean {
    const { verified } = this;
    if (verified?.failedFetches !== failedFetches()) return false;
    return !this.readsObservations || Date.now() - verified.at < CHECK_HOLDS_MS;
  }

  private async verify(transaction: Transaction): Promise<Peeked | undefined> {
    const { topics, intake } = this.parts;
    const { partition } = this;
    const { offset } = transaction;
    const verified = { at: Date.now(), failedFetches: failedFetches() };
    const anchor = await transaction.readJson<Anchor>(tables.log, ANCHOR_FIELD);
    const peeked = await assertSameLog(topics, { topic: intake.topic, partition, offset, anchor });
    if (!peeked && (await topics.bounds(intake.topic))[partition]!.start > offset) {
      throw new LogError(intake.topic, partition, 'has expired unread');
    }
    // A store of format 1 has no anchor, and takes the log that it finds for its own.
    const adopted = !anchor && offset > 0 && anchorIn(peeked?.batches ?? [], offset - 1);
    if (adopted) transaction.putJson(tables.log, ANCHOR_FIELD, adopted);
    await transaction.commit();
    this.verified = verified;
    return peeked;
  }

  /** A consumer gets nothing at all from a partition that is held up, or whose next batch the broker cannot find. */
  private async assertNotStuck(offset: number, peeked: Pick<Peeked, 'stableEnd' | 'end'>): Promise<void> {
    const { topics, intake } = this.parts;
    if (offset >= peeked.end) this.resting = undefined;
    else if (this.resting?.offset !== offset) this.resting = { offset, since: Date.now() };
    else if (offset < peeked.stableEnd) await scan(topics, intake.topic, this.partition, offset).next();
    else if (Date.now() - this.resting.since > LONGEST_TRANSACTION_MS) {
      throw openTransaction(intake.topic, this.partition, peeked)!;
    }
  }

  private async passOverChanges(transaction: Transaction): Promise<false> {
    const { topics, logger } = this.parts;
    const { partition } = this;
    const end = (await topics.reader.ends(topics.changes))[partition]!;
    logger.warn({ partition }, 'changes have expired or been lost unread, and will be backfilled');
    transaction.put(tables.log, ANCHOR_FIELD, undefined);
    await transaction.commit(end);
    // The record before the new offset may be the damaged one, so the log is not looked at again.
    this.verified = { at: Date.now(), failedFetches: failedFetches() };
    this.boundary = end;
    return this.goOnFrom(end);
  }

  private async groupOffset(): Promise<number> {
    const { topics, intake, processor } = this.parts;
    return (this.seenUpTo ??= (await topics.groupOffsets(processor.name, intake.topic)).get(this.partition) ?? -1);
  }
}
