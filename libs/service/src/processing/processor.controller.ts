import { Catch, Controller, Inject, type RpcExceptionFilter, UseFilters } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { type Observable, throwError } from 'rxjs';
import { PROCESS, type ProcessorEvent, RECOVER } from './batch.transport';
import { Stage } from './stage';

/** Nest would replace the error with a bare "Internal server error", and the consumer goes by its kind. */
@Catch()
class KeepErrorFilter implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}

/** Hands the transport's events to the application's processor. */
@Controller()
@UseFilters(new KeepErrorFilter())
export class ProcessorController {
  constructor(@Inject(Stage) private readonly stage: Stage<unknown>) {}

  @EventPattern(PROCESS)
  process(@Payload() [transaction, batch]: ProcessorEvent<typeof PROCESS>): Promise<void> {
    return this.stage.processor.process(transaction, batch);
  }

  @EventPattern(RECOVER)
  recover(@Payload() [transaction, partition, isDrained]: ProcessorEvent<typeof RECOVER>): Promise<void> {
    return this.stage.processor.recover(transaction, partition, isDrained);
  }
}
