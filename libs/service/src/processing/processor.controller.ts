import type { Batch, Processor, Transaction } from '@epistream/store';
import { Catch, Controller, Inject, type RpcExceptionFilter, UseFilters } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { type Observable, throwError } from 'rxjs';
import { PROCESS, RECOVER } from './batch.transport';

export const PROCESSOR = Symbol('processor');

/** Nest would replace the error with a bare "Internal server error", and the consumer goes by its kind. */
@Catch()
class KeepErrorFilter implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}

@Controller()
@UseFilters(new KeepErrorFilter())
export class ProcessorController<Message> {
  constructor(@Inject(PROCESSOR) private readonly processor: () => Processor<Message>) {}

  @EventPattern(PROCESS)
  process(@Payload() { transaction, batch }: { transaction: Transaction; batch: Batch<Message> }): Promise<void> {
    return this.processor().process(transaction, batch);
  }

  @EventPattern(RECOVER)
  recover(@Payload() args: Parameters<Processor<Message>['recover']>): Promise<void> {
    return this.processor().recover(...args);
  }
}
