import { type FeedParts, ProcessorConsumer } from '@epistream/adapters/kafka';
import type { ProcessorName } from '@epistream/model';
import { type CustomTransportStrategy, Server } from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';

export const PROCESS = 'process';
export const RECOVER = 'recover';

/** A Nest transport that hands over whole batches. Nest's own for Kafka delivers one record at a time. */
export class BatchTransport<Message> extends Server implements CustomTransportStrategy {
  readonly consumer: ProcessorConsumer<Message>;

  constructor(name: ProcessorName, parts: Omit<FeedParts<Message>, 'processor'>) {
    super();
    this.consumer = new ProcessorConsumer({
      ...parts,
      processor: {
        name,
        process: (transaction, batch) => this.dispatch(PROCESS, { transaction, batch }),
        recover: (...args) => this.dispatch(RECOVER, args),
      },
    });
  }

  /** The service runs the consumer itself, so that a fault in it ends the process. */
  listen(callback: () => void): void {
    callback();
  }

  close(): void {}

  on(): never {
    throw new Error('this transport has no events');
  }

  unwrap<Consumer>(): Consumer {
    return this.consumer as Consumer;
  }

  /** A handler that throws resolves to a failing Observable, which has to be awaited for the batch to fail. */
  private async dispatch(pattern: string, payload: object): Promise<void> {
    const outcome = this.getHandlerByPattern(pattern)!(payload);
    await lastValueFrom(this.transformToObservable(await outcome), { defaultValue: undefined });
  }
}
