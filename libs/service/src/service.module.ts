import type { Store } from '@epistream/store';
import { type DynamicModule, Module, type Type } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { OperationsController } from './http/operations.controller';
import { Metrics } from './metrics';
import type { ServiceContext } from './service';
import { Supervisor } from './supervisor';
import { LOGGER, READ_LAG, type ReadLag, SETTINGS, STORE } from './tokens';
import { Vitals } from './vitals';

export type ApplicationModule = Type | DynamicModule;

/** The root of every application. It puts settings, logs, metrics and probes around the application's own module. */
@Module({ imports: [DiscoveryModule], controllers: [OperationsController] })
export class ServiceModule {
  static around(application: ApplicationModule, { settings, logger, signal }: ServiceContext): DynamicModule {
    const providers = [
      { provide: SETTINGS, useValue: settings },
      { provide: LOGGER, useValue: logger },
      { provide: Supervisor, useValue: new Supervisor(signal) },
      Vitals,
      {
        provide: Metrics,
        inject: [STORE, READ_LAG, Vitals],
        useFactory: (store: Store, readLag: ReadLag, vitals: Vitals) =>
          new Metrics(store, readLag, () => vitals.assertReady()),
      },
    ];
    return { module: ServiceModule, global: true, imports: [application], providers, exports: providers };
  }
}
