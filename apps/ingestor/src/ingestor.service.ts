import { join } from 'node:path';
import { lockFolder } from '@epistream/adapters/lmdb';
import type { LocalIntake } from '@epistream/ingestion';
import { type Logger, UnavailableError } from '@epistream/model';
import {
  Backends,
  collectGarbageEarly,
  feedsOf,
  IngestionRuntime,
  LOGGER,
  Metrics,
  repairDamage,
  runTogether,
  SETTINGS,
  type Settings,
  Supervisor,
  Vitals,
} from '@epistream/service';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';

/** Holds the queue's folder, and runs the queue and the schedule once Kafka and Redis answer. */
@Injectable()
export class IngestorService implements OnApplicationShutdown {
  private readonly unlock: () => Promise<void>;
  private runtime: IngestionRuntime | undefined;

  constructor(
    @Inject(Backends) private readonly backends: Backends,
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) logger: Logger,
    @Inject(Metrics) metrics: Metrics,
    @Inject(Supervisor) supervisor: Supervisor,
    @Inject(Vitals) vitals: Vitals,
  ) {
    collectGarbageEarly();
    const feeds = feedsOf(settings);
    const folder = join(settings.DATA, 'ingestor');
    this.unlock = lockFolder(folder);
    vitals.add({
      lastTickAt: () => this.runtime?.ingestor.lastTickAt,
      assertReady: () => this.intake.assertAvailable().then(() => this.intake.assertUnstalled()),
    });
    supervisor.add((signal) =>
      backends.use(signal, async (log) => {
        const { store, topics } = backends;
        for (const warning of await topics.warnings().catch(() => [])) logger.warn({}, warning);
        const runtime = new IngestionRuntime(
          { settings, logger },
          { store, log, folder, metrics, feeds, shared: true },
        );
        this.runtime = runtime;
        await runTogether(
          signal,
          (stop) => runtime.run(stop),
          (stop) => repairDamage(backends, logger, stop),
        );
      }),
    );
  }

  /** Throws, with the cause, until the queue runs. */
  get intake(): LocalIntake {
    if (this.backends.log && this.runtime) return this.runtime.intake;
    throw new UnavailableError('the ingestor is starting');
  }

  async stall(): Promise<string | undefined> {
    return this.backends.stall ?? this.runtime?.intake.stall();
  }

  onApplicationShutdown(): Promise<void> {
    return this.unlock();
  }
}
