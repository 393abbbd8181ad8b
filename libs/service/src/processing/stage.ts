import type { RecordIntake } from '@epistream/adapters/kafka';
import type { Processor } from '@epistream/store';

/**
 * A processor with the topic that feeds it: all that tells one processor's application from another's. The number
 * of partitions is known only once Kafka answers, and the application must be up before that to say so.
 */
export abstract class Stage<Message> {
  private opened: OpenStage<Message> | undefined;

  /** No batch comes before the stage is open. */
  get processor(): Processor<Message> {
    if (!this.opened) throw new Error('the stage is not open yet');
    return this.opened.processor;
  }

  open(partitions: number): OpenStage<Message> {
    return (this.opened ??= this.create(partitions));
  }

  protected abstract create(partitions: number): OpenStage<Message>;
}

export interface OpenStage<Message> {
  readonly processor: Processor<Message>;
  readonly intake: RecordIntake<Message>;
  /** Work that goes on beside the batches until the signal, for the partitions that this replica holds. */
  readonly alongside?: (holds: (partition: number) => boolean, signal: AbortSignal) => Promise<void>;
}
