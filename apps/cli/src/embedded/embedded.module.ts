import { INTAKE, READ_LAG, runApplication, type ServiceContext, STORE } from '@epistream/service';
import type { Store } from '@epistream/store';
import { type DynamicModule, Module } from '@nestjs/common';
import { ApiModule } from '../../../gateway/src/api.module';
import { RUNTIME } from '../../../gateway/src/status/status.controller';
import {
  EMBEDDED_PARTS,
  EmbeddedIngestor,
  type EmbeddedOptions,
  type EmbeddedParts,
  feedsFor,
} from './embedded-ingestor';
import { EmbeddedSignals } from './embedded-signals';
import { withFolder } from './open-folder';

/** Every service in one application: the log is direct calls, and the store is a file. */
@Module({ imports: [ApiModule], providers: [EmbeddedIngestor, EmbeddedSignals] })
class EmbeddedModule {
  static over(store: Store, parts: EmbeddedParts): DynamicModule {
    const providers = [
      { provide: EMBEDDED_PARTS, useValue: parts },
      { provide: STORE, useValue: store },
      { provide: READ_LAG, useValue: () => parts.log.lag() },
      { provide: INTAKE, inject: [EmbeddedIngestor], useFactory: ({ runtime }: EmbeddedIngestor) => runtime.intake },
      { provide: RUNTIME, useValue: 'embedded' },
    ];
    return { module: EmbeddedModule, global: true, providers, exports: providers };
  }
}

/** Holds the data folder for as long as the application runs. */
export function runEmbedded(context: ServiceContext, options: EmbeddedOptions): Promise<void> {
  return withFolder(context.settings.DATA, context.logger, async ({ store, ...opened }) => {
    const parts = {
      ...opened,
      feeds: await feedsFor(store, options),
      rules: options.rules,
      onStarted: options.onStarted,
    };
    await runApplication(EmbeddedModule.over(store, parts), context);
  });
}
