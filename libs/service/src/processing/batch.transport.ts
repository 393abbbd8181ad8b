import { ProcessorConsumer } from '@epistream/adapters/kafka';
import type { Logger } from '@epistream/model';
import type { Processor } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';
import { type CustomTransportStrategy, Server } from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import { Backends } from '../backends';
import { Metrics } from '../metrics';
import { runTogether, Supervisor } from '../supervisor';
import { LOGGER } from '../tokens';
import { Vitals } from '../vitals';
import { Stage } from './stage';

/** The patterns of the transport's events: a batch has come, and a partition is due for its check. */
export const PROCESS = 'process';
export const RECOVER = 'recover';

/** An event's payload: the arguments of the processor's method of that name. */
export type ProcessorEvent<Pattern extends typeof PROCESS | typeof RECOVER> = Parameters<Processor<unknown>[Pattern]>;

/**
 * A Nest transport that is one member of a stage's consumer group, from `listen` until `close`. It hands over whole
 * batches, whereas Nest's own for Kafka delivers one record at a time.
 */
@Injectable()
export class BatchTransport<Message> extends Server implements CustomTransportStrategy {
  private readonly closing = new AbortController();
  private consuming: Promise<void> | undefined;
  private consumer: ProcessorConsumer<Message> | undefined;

  constructor(
    @Inject(Stage) private readonly stage: Stage<Message>,
    @Inject(Backends) private readonly backends: Backends,
    @Inject(Metrics) private readonly metrics: Metrics,
    @Inject(Supervisor) private readonly supervisor: Supervisor,
    @Inject(LOGGER) private readonly serviceLogger: Logger,
    @Inject(Vitals) vitals: Vitals,
  ) {
    super();
    metrics.gauge('assigned_partitions', 'Partitions that this replica has', [], () => [
      [{}, this.consumer?.assignedPartitions ?? 0],
    ]);
    vitals.add({
      lastTickAt: () => this.consumer?.lastTickAt,
      assertReady: () => backends.log.probe().then(() => this.consumer?.assertReady()),
    });
  }

  /** Kafka and Redis may come later, so this does not wait for them. Until they do, the service is not ready. */
  listen(callback: () => void): void {
    this.consuming = this.backends
      .use(this.closing.signal, ({ partitions }) => this.consume(partitions))
      .catch(this.supervisor.fail);
    callback();
  }

  /** Resolves once the batches in hand are stored and the group is left. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.consuming;
  }

  on(): never {
    throw new Error('this transport has no events of its own');
  }

  unwrap<Consumer>(): Consumer {
    return this.consumer as Consumer;
  }

  private consume(partitions: number): Promise<void> {
    const { processor, intake, alongside } = this.stage.open(partitions);
    const consumer = new ProcessorConsumer<Message>({
      topics: this.backends.topics,
      store: this.backends.store,
      intake,
      logger: this.serviceLogger,
      onApplied: (records) => this.metrics.records.inc(records),
      processor: {
        name: processor.name,
        process: (...args) => this.dispatch(PROCESS, args),
        recover: (...args) => this.dispatch(RECOVER, args),
      },
    });
    this.consumer = consumer;
    return runTogether(
      this.closing.signal,
      (signal) => consumer.run(signal),
      async (signal) => alongside?.((partition) => consumer.holds(partition), signal),
    );
  }

  /** A handler that throws resolves to a failing Observable, which has to be awaited for the batch to fail. */
  private async dispatch(pattern: string, event: ProcessorEvent<typeof PROCESS | typeof RECOVER>): Promise<void> {
    const outcome = this.getHandlerByPattern(pattern)!(event);
    await lastValueFrom(this.transformToObservable(await outcome), { defaultValue: undefined });
  }
}
