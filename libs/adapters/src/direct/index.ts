import { AWAITED_PROCESSORS, byProcessor, groupBy, Mutex, type ProcessorName, range } from '@epistream/model';
import { type CreateFollower, DailyProcessor, TOPOLOGY } from '@epistream/processors';
import {
  type Addressed,
  type Change,
  type ChangeSink,
  type ObservationLog,
  type Processor,
  type Rejection,
  scopes,
  type Store,
  Transaction,
} from '@epistream/store';

/** An append waits for these. A server runs the others beside the log, and a one-shot command has no use for them. */
const AWAITED_FOLLOWERS = AWAITED_PROCESSORS.filter((name) => name !== 'daily').map((name) => TOPOLOGY[name]);

/** The ingestor checks all that it sends, and nothing else writes here. */
function rejectNothing([first]: readonly Rejection<unknown>[]): never {
  throw new Error(`a checked message was rejected: ${first?.reason}`);
}

/** The embedded runtime's log: appending calls the processors, and a message is durable once they have stored it. */
export class DirectLog implements ObservationLog {
  private readonly mutex = new Mutex();
  private readonly followers: readonly Processor<Change>[];
  private readonly daily: DailyProcessor;

  constructor(
    private readonly store: Store,
    readonly partitions: number = 1,
    followers: readonly CreateFollower[] = AWAITED_FOLLOWERS,
  ) {
    this.followers = followers.map((create) => create({ partitions }));
    const sink: ChangeSink = async (partition, change) => {
      for (const follower of this.followers) await this.deliver(follower, partition, [change]);
    };
    this.daily = new DailyProcessor(partitions, followers.length > 0 ? sink : undefined);
  }

  append(messages: readonly Addressed[]): Promise<void> {
    return this.mutex.runExclusive(async () => {
      for (const [partition, addressed] of groupBy(messages, (item) => item.partition)) {
        const batch = addressed.map(({ message }) => message);
        await this.deliver(this.daily, partition, batch);
      }
    });
  }

  /** Finishes what a crash left half done, and backfills a new processor. No record is kept, so none is unread. */
  settle(): Promise<void> {
    return this.mutex.runExclusive(async () => {
      for (const processor of [this.daily, ...this.followers]) {
        for (const partition of range(0, this.partitions)) {
          await processor.recover(await this.open(processor.name, partition), partition, () => Promise.resolve(true));
        }
      }
    });
  }

  /** An append that has succeeded is applied. */
  settleOwn(): Promise<void> {
    return this.mutex.runExclusive(() => undefined);
  }

  probe(): Promise<void> {
    return Promise.resolve();
  }

  lag(): Promise<Record<ProcessorName, number>> {
    return Promise.resolve(byProcessor(() => 0));
  }

  private open(processor: ProcessorName, partition: number): Promise<Transaction> {
    return Transaction.open(this.store, scopes.partition(processor, partition));
  }

  private async deliver<Message>(processor: Processor<Message>, partition: number, messages: Message[]): Promise<void> {
    const transaction = await this.open(processor.name, partition);
    const start = transaction.offset;
    const entries = messages.map((message, i) => ({ message, offset: start + i }));
    await processor.process(transaction, { partition, entries, end: start + entries.length, reject: rejectNothing });
  }
}
