import type { Intake } from '@epistream/ingestion';
import type { Logger } from '@epistream/model';
import { INTAKE, LOGGER, openRedis, READ_LAG, SETTINGS, type Settings, STORE, withChecksums } from '@epistream/service';
import type { Store } from '@epistream/store';
import { Global, Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { ApiModule } from './api.module';
import { RemoteIntake } from './ingestions/remote-intake';
import { RUNTIME } from './status/status.controller';

/** Short, so that a Redis that has frozen gives a 503 rather than a wait. */
const REDIS_TIMEOUT_MS = 3000;

/** The API as a service of its own. It reads Redis, and leaves writes and Kafka to the ingestor. */
@Global()
@Module({
  imports: [ApiModule],
  providers: [
    {
      provide: STORE,
      inject: [SETTINGS, LOGGER],
      useFactory: (settings: Settings, logger: Logger) => withChecksums(openRedis(settings, logger, REDIS_TIMEOUT_MS)),
    },
    { provide: INTAKE, useClass: RemoteIntake },
    { provide: READ_LAG, inject: [INTAKE], useFactory: (intake: Intake) => () => intake.lag() },
    { provide: RUNTIME, useValue: 'kafka' },
  ],
  exports: [STORE, INTAKE, READ_LAG, RUNTIME],
})
export class GatewayModule implements OnApplicationShutdown {
  constructor(@Inject(STORE) private readonly store: Store) {}

  onApplicationShutdown(): Promise<void> {
    return this.store.close();
  }
}
