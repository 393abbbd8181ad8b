import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { lockFolder } from '@epistream/adapters/lmdb';
import type { LocalIntake } from '@epistream/ingestion';
import { UnavailableError } from '@epistream/model';
import { Backends, feedsOf, HttpServer, IngestionRuntime, Metrics, type Service } from '@epistream/service';
import { INTAKE, IntakeController } from './intake.controller';

export const run: Service = async (context) => {
  // This process holds a whole file. On a large machine V8 would let garbage grow to four times the live heap on top.
  setFlagsFromString('--heap-growing-percent=30');
  const { settings, signal } = context;
  const feeds = feedsOf(settings);
  const folder = join(settings.DATA, 'ingestor');
  const unlock = lockFolder(folder);
  const backends = new Backends(context);
  const { store, topics } = backends;
  const metrics = new Metrics(store, () => backends.log.lag());
  let runtime: IngestionRuntime | undefined;
  const intake = (): LocalIntake => {
    if (backends.log && runtime) return runtime.intake;
    throw new UnavailableError('the ingestor is starting');
  };
  const server = await HttpServer.listen(context, {
    metrics,
    controllers: [IntakeController],
    providers: [{ provide: INTAKE, useValue: intake }],
    vitals: {
      lastTickAt: () => runtime?.ingestor.lastTickAt ?? Date.now(),
      assertReady: () => intake().assertAvailable(),
    },
  });
  try {
    await backends.use(async (log) => {
      await topics.warnOfRetention();
      runtime = new IngestionRuntime(context, { store, log, folder, metrics, feeds, shared: true });
      await runtime.run(signal);
    });
  } finally {
    await server.close();
    await backends.close();
    await unlock();
  }
};
