import { type Refusal, UnavailableError } from '@epistream/model';
import { type Barrier, type IngestionLabel, type ObservationLog, partitionOf, type Store } from '@epistream/store';
import { DatasetHead } from './dataset-head';
import type { LocationMessage } from './differences';

/** One attempt at one job. It may be made again after any failure, and the job ends as if it had run once. */
export interface Attempt {
  readonly dataset: string;
  readonly label: IngestionLabel;
  readonly signal: AbortSignal;
  /** Throws if the store has lost state since the attempt began, as what was read from it may then be wrong. */
  assertIntact(): Promise<void>;
}

/** The steps in which any job writes to the log: begin, send messages, and close a version or record a refusal. */
export class LogWriter {
  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
  ) {}

  /** The dataset with all of the log applied; undefined when that shows the job to be done already. */
  async begin(attempt: Attempt): Promise<DatasetHead | undefined> {
    await this.log.settle(attempt.signal);
    const head = await this.readHead(attempt);
    const missing = head.missingBarriers();
    if (missing.length === 0) return head.states[0]!.lastJob === attempt.label.job ? undefined : head;
    await attempt.assertIntact();
    await this.log.append(missing);
    return this.begin(attempt);
  }

  async send({ dataset, signal }: Attempt, messages: readonly LocationMessage[]): Promise<void> {
    signal.throwIfAborted();
    const { partitions } = this.log;
    await this.log.append(
      messages.map((message) => ({ partition: partitionOf(dataset, message.location, partitions), message })),
    );
  }

  /** Gives the dataset as the barrier leaves it. */
  async close(attempt: Attempt, head: DatasetHead, barrier: Barrier): Promise<DatasetHead> {
    await attempt.assertIntact();
    await this.log.append(head.toEveryPartition({ type: 'marker', dataset: attempt.dataset, marker: barrier }));
    await this.log.settleOwn(attempt.signal);
    const after = await this.readHead(attempt);
    if (after.states.every((state) => state.version === barrier.version && state.marker?.job === barrier.job))
      return after;
    throw new UnavailableError(`version ${barrier.version} of ${attempt.dataset} did not close on every partition`);
  }

  async refuse({ dataset, label, signal }: Attempt, error: Refusal): Promise<void> {
    await this.log.append([{ partition: 0, message: { type: 'refusal', dataset, label, error } }]);
    await this.log.settleOwn(signal);
  }

  private readHead({ dataset }: Attempt): Promise<DatasetHead> {
    return DatasetHead.read(this.store, dataset, this.log.partitions);
  }
}
