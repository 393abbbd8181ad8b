import { pause, PermanentError, UnavailableError, untilAvailable, WakeSignal } from '@epistream/model';
import { readOffsets, scopes, writeReports } from '@epistream/store';
import type { Consumer, EachBatchPayload } from 'kafkajs';
import { QUICK_RETRY } from './client';
import { kafkaFault } from './faults';
import { batchesOf } from './kafkajs';
import { type FeedParts, PartitionFeed } from './partition-feed';

const CHECK_INTERVAL_MS = 2000;
/** After this long with no batch and no fault, only the stored offsets are checked that often, and the rest this often. */
const RESTING_MS = 10_000;
const RETRY_MS = 500;
/** A batch that has failed comes again far sooner than this, unless the feed has no more need of it. */
const BATCH_FAULT_HOLDS_MS = 10_000;
/** These bound memory. Within that, larger fetches mean fewer writes to the store. Observations unpack to 15 times as much. */
const FETCH_OF_CHANGES = { maxBytes: 16 * 1024 * 1024, maxBytesPerPartition: 2 * 1024 * 1024 };
const FETCH_OF_OBSERVATIONS = { maxBytes: 2 * 1024 * 1024, maxBytesPerPartition: 256 * 1024 };

/** Why a partition's last batch, and its last check, failed. A check that passes says nothing of the batch. */
interface Faults {
  apply?: UnavailableError | undefined;
  check?: UnavailableError | undefined;
  /** When the last batch was done with, applied or not. */
  appliedAt?: number;
}

/** One member of a processor's consumer group. It rejoins after any outage, and fails on any other error. */
export class ProcessorConsumer<Message> {
  /** When the loop last showed life, which it does while waiting for a dependency too. */
  lastTickAt = Date.now();
  private readonly groupId: string;
  private readonly wakeSignal = new WakeSignal();
  private feeds = new Map<number, PartitionFeed<Message>>();
  private sessionFault: string | undefined = 'the consumer has not joined its group yet';
  private readonly faults = new WeakMap<PartitionFeed<Message>, Faults>();
  /** When there was last a batch, a fault or a new assignment, and when the partitions were last checked in full. */
  private stirredAt = Date.now();
  private checkedAt = 0;
  private loggedCause: string | undefined;
  private ending: Error | undefined;

  constructor(private readonly parts: FeedParts<Message>) {
    this.groupId = parts.topics.groupOf(parts.processor.name);
  }

  /** Resolves after the signal, once the batches in hand are stored and the group is left. */
  async run(signal: AbortSignal): Promise<void> {
    await untilAvailable(() => this.session(signal), this.parts.logger, signal).catch((error: unknown) => {
      if (error !== signal.reason) throw error;
    });
  }

  assertReady(): void {
    const fault =
      this.sessionFault ?? [...this.feeds.values()].map((feed) => this.faultOf(feed)).find(Boolean)?.message;
    if (fault !== undefined) throw new UnavailableError(fault);
  }

  holds(partition: number): boolean {
    return this.feeds.has(partition);
  }

  get assignedPartitions(): number {
    return this.feeds.size;
  }

  private async session(signal: AbortSignal): Promise<void> {
    const consumer = this.create();
    try {
      await this.join(consumer, signal);
      while (!signal.aborted) {
        this.lastTickAt = Date.now();
        if (this.ending) throw this.ending;
        if (!(await this.mayRest())) await this.checkPartitions(consumer);
        await this.wakeSignal.wait(CHECK_INTERVAL_MS, signal);
      }
      await this.commitGroupOffsets(consumer);
    } catch (error) {
      if (error instanceof UnavailableError) this.sessionFault = error.message;
      // With no partition of its own, a member reports under the first, whose owner withdraws the report.
      if (error instanceof PermanentError) await this.report([[scopes.partition(this.parts.processor.name, 0), error]]);
      throw error;
    } finally {
      await consumer.disconnect().catch(() => undefined);
      this.feeds = new Map();
      this.lastTickAt = Date.now();
    }
  }

  private create(): Consumer {
    const { sessionTimeoutMs } = this.parts.topics.settings;
    const beatMs = Math.min(1000, Math.floor(sessionTimeoutMs / 4));
    const consumer = this.parts.topics.client.consumer({
      ...(this.parts.intake.topic === this.parts.topics.changes ? FETCH_OF_CHANGES : FETCH_OF_OBSERVATIONS),
      groupId: this.groupId,
      sessionTimeout: sessionTimeoutMs,
      heartbeatInterval: beatMs,
      // Heartbeats go out only between fetches, so an idle fetch must end well within the session.
      maxWaitTimeInMs: beatMs,
      allowAutoTopicCreation: false,
      retry: { ...QUICK_RETRY, restartOnFailure: () => Promise.resolve(false) },
    });
    let crashed = false;
    this.ending = undefined;
    consumer.on(consumer.events.CRASH, ({ payload }) => {
      if (!crashed) this.end(kafkaFault(payload.error));
      crashed = true;
    });
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) => {
      this.assign(consumer, payload.memberAssignment[this.parts.intake.topic] ?? []);
    });
    return consumer;
  }

  private async join(consumer: Consumer, signal: AbortSignal): Promise<void> {
    try {
      await consumer.connect();
      await consumer.subscribe({ topics: [this.parts.intake.topic], fromBeginning: true });
      // This resolves even when the join has failed, which the CRASH event then tells.
      await consumer.run({
        autoCommit: false,
        eachBatchAutoResolve: false,
        partitionsConsumedConcurrently: 8,
        eachBatch: (payload) => this.handle(payload, signal),
      });
    } catch (error) {
      throw kafkaFault(error);
    }
  }

  private assign(consumer: Consumer, partitions: readonly number[]): void {
    const { topic } = this.parts.intake;
    this.parts.logger.info({ group: this.groupId, partitions }, 'joined the consumer group');
    const feeds = partitions.map((partition) => {
      const seek = (offset: number): void => {
        if (this.feeds.get(partition) === feed) consumer.seek({ topic, partition, offset: String(offset) });
      };
      const feed: PartitionFeed<Message> = new PartitionFeed(this.parts, partition, seek);
      return [partition, feed] as const;
    });
    this.feeds = new Map(feeds);
    this.stirredAt = Date.now();
    this.wakeSignal.notify();
  }

  private async handle(payload: EachBatchPayload, signal: AbortSignal): Promise<void> {
    const batch = payload.batch as EachBatchPayload['batch'] & { fetchedOffset: string };
    const feed = this.feeds.get(batch.partition);
    if (!feed || payload.isStale()) return;
    // kafkajs sends no heartbeat of its own while a batch is in hand.
    const heartbeats = setInterval(() => void payload.heartbeat().catch(() => undefined), RETRY_MS);
    const applied = await this.attempt(feed, 'apply', () =>
      feed.apply(Number(batch.fetchedOffset), Number(batch.lastOffset()) + 1, batchesOf(batch.messages)),
    );
    clearInterval(heartbeats);
    this.stirredAt = this.lastTickAt = Date.now();
    this.faults.set(feed, { ...this.faults.get(feed), appliedAt: this.lastTickAt });
    if (applied) payload.resolveOffset(batch.lastOffset());
    else if (applied === undefined) await pause(RETRY_MS, signal);
  }

  private async mayRest(): Promise<boolean> {
    const feeds = [...this.feeds.values()];
    if (Date.now() - this.stirredAt < RESTING_MS || Date.now() - this.checkedAt >= RESTING_MS) return false;
    const offsets = await readOffsets(
      this.parts.store,
      feeds.map(({ scope }) => scope),
    ).catch(() => []);
    return feeds.every(({ position }, i) => position !== undefined && position === offsets[i]);
  }

  private async checkPartitions(consumer: Consumer): Promise<void> {
    this.checkedAt = Date.now();
    const feeds = [...this.feeds.values()];
    await Promise.all(feeds.map((feed) => this.attempt(feed, 'check', () => feed.check())));
    if (!this.ending) this.sessionFault = undefined;
    const faults = feeds.map((feed) => [feed.scope, this.faultOf(feed)] as const);
    if (faults.every(([, fault]) => !fault)) this.loggedCause = undefined;
    else this.stirredAt = Date.now();
    await this.report(faults);
    await this.commitGroupOffsets(consumer);
  }

  private faultOf(feed: PartitionFeed<Message>): UnavailableError | undefined {
    const { check, apply: last, appliedAt = 0 } = this.faults.get(feed) ?? {};
    const apply = Date.now() - appliedAt < BATCH_FAULT_HOLDS_MS ? last : undefined;
    return [apply, check].find((fault) => fault instanceof PermanentError) ?? apply ?? check;
  }

  /**
   * Tells the other services of the faults that need an operator, and withdraws what is mended. Every check does it,
   * against what the store holds, so no report outlives its cause whoever wrote it and whichever write failed.
   */
  private async report(faults: readonly (readonly [scope: string, fault: Error | undefined])[]): Promise<void> {
    const stalls = faults.map(
      ([scope, fault]) => [scope, fault instanceof PermanentError ? fault.message : undefined] as const,
    );
    await writeReports(this.parts.store, 'stalls', stalls).catch(() => undefined);
  }

  /** Only for Kafka's own lag tools, and to tell a rebuild what has been seen before. They never go back. */
  private async commitGroupOffsets(consumer: Consumer): Promise<void> {
    const { topic } = this.parts.intake;
    const moved = [...this.feeds].flatMap(([partition, feed]) => {
      const { position = 0, seenUpTo = Infinity } = feed;
      return position > Math.max(0, seenUpTo) ? { feed, position, partition } : [];
    });
    if (moved.length === 0) return;
    await consumer
      .commitOffsets(moved.map(({ partition, position }) => ({ topic, partition, offset: String(position) })))
      .then(() => moved.forEach(({ feed, position }) => (feed.seenUpTo = position)))
      .catch(() => undefined);
  }

  /** Runs the work and notes any failure, in which case it gives undefined. */
  private async attempt(
    feed: PartitionFeed<Message>,
    step: 'apply' | 'check',
    work: () => Promise<boolean>,
  ): Promise<boolean | undefined> {
    const { position } = feed;
    try {
      const outcome = await work();
      // A batch that failed does not come again once the feed has gone elsewhere.
      this.faults.set(feed, {
        ...this.faults.get(feed),
        [step]: undefined,
        ...(feed.position !== position && { apply: undefined }),
      });
      return outcome;
    } catch (error) {
      if (!(error instanceof UnavailableError)) {
        this.end(error as Error);
        return undefined;
      }
      const isNews = ![this.loggedCause, this.faults.get(feed)?.[step]?.message].includes(error.message);
      if (isNews) this.parts.logger.warn({ cause: error.message }, 'waiting to try again');
      this.loggedCause = error.message;
      this.faults.set(feed, { ...this.faults.get(feed), [step]: error });
      return undefined;
    }
  }

  private end(error: Error): void {
    this.ending ??= error;
    this.wakeSignal.notify();
  }
}
