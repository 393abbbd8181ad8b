import { resolve } from 'node:path';
import { DirectLog } from '@epistream/adapters/direct';
import { LmdbStore, lockFolder } from '@epistream/adapters/lmdb';
import { INTAKE, READ_LAG, runApplication, type ServiceContext, STORE } from '@epistream/service';
import { ensureFormat, type Store } from '@epistream/store';
import { type DynamicModule, Module } from '@nestjs/common';
import { ApiModule } from '../../../gateway/src/api.module';
import { RUNTIME } from '../../../gateway/src/status/status.controller';
import { DamageWatch } from './damage-watch';
import { DATASET_REMEDY, describeFault, inspectFolder, storePathIn } from './data-folder';
import {
  EMBEDDED_PARTS,
  EmbeddedIngestor,
  type EmbeddedOptions,
  type EmbeddedParts,
  feedsFor,
} from './embedded-ingestor';
import { EmbeddedSignals } from './embedded-signals';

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
export async function runEmbedded(context: ServiceContext, options: EmbeddedOptions): Promise<void> {
  const folder = resolve(context.settings.DATA);
  const unlock = lockFolder(folder);
  const { fault, damage } = await inspectFolder(folder);
  if (fault) throw new Error(describeFault(folder, fault));
  for (const found of damage) context.logger.error(found, `stored state is damaged: ${DATASET_REMEDY}`);
  const watch = new DamageWatch(new LmdbStore(storePathIn(folder)), damage.length > 0);
  const { store } = watch;
  try {
    const log = new DirectLog(store);
    await ensureFormat(store, log.partitions);
    const parts = {
      folder,
      log,
      assertUndamaged: () => watch.assertUndamaged(),
      feeds: await feedsFor(store, options),
      onStarted: options.onStarted,
    };
    await runApplication(EmbeddedModule.over(store, parts), context);
  } finally {
    await store.close();
    await unlock();
  }
}
