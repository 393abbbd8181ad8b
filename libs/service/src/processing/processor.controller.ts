import { Catch, Controller, type RpcExceptionFilter, UseFilters } from '@nestjs/common';
import { EventPattern, Payload } from '@nestjs/microservices';
import { type Observable, throwError } from 'rxjs';
import { PROCESS, type ProcessorEvent, RECOVER } from './batch.transport';

/** Nest would replace the error with a bare "Internal server error", and the consumer goes by its kind. */
@Catch()
class KeepErrorFilter implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}

@Controller()
@UseFilters(new KeepErrorFilter())
export class ProcessorController {
  @EventPattern(PROCESS)
  process(@Payload() { processor, args }: ProcessorEvent<typeof PROCESS>): Promise<void> {
    return processor.process(...args);
  }

  @EventPattern(RECOVER)
  recover(@Payload() { processor, args }: ProcessorEvent<typeof RECOVER>): Promise<void> {
    return processor.recover(...args);
  }
}
