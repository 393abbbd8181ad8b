import { NAMED_SOURCES } from '@epistream/ingestion';
import { type ProcessorName, PROCESSORS, type SystemStatus, VERSION } from '@epistream/model';
import { READ_LAG, type ReadLag, SETTINGS, type Settings, STORE, writeAccess } from '@epistream/service';
import { readDeployedProcessors, type Store } from '@epistream/store';
import { Controller, Get, Inject } from '@nestjs/common';
import { StatusWatcher } from './status-watcher';

export const RUNTIME = Symbol('runtime');

/** However many clients ask, Kafka is asked about lag no more often than this. */
const LAG_CACHED_MS = 500;

@Controller('v1')
export class StatusController {
  private lag: { at: number; value: Promise<Record<ProcessorName, number> | undefined> } | undefined;

  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(RUNTIME) private readonly runtime: SystemStatus['runtime'],
    @Inject(READ_LAG) private readonly readLag: ReadLag,
    @Inject(STORE) private readonly store: Store,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get('status')
  async status(): Promise<SystemStatus> {
    const { sources } = this.watcher.overview.ingestorStatus;
    if (!this.lag || Date.now() - this.lag.at > LAG_CACHED_MS) {
      this.lag = { at: Date.now(), value: this.readLag().catch(() => undefined) };
    }
    const [lag, deployed] = await Promise.all([this.lag.value, readDeployedProcessors(this.store)]);
    return {
      version: VERSION,
      runtime: this.runtime,
      reads: this.settings.READ_TOKEN === undefined ? 'open' : 'token',
      writes: writeAccess(this.settings),
      services: PROCESSORS.map((name) => ({ name, lag: deployed.includes(name) ? (lag?.[name] ?? null) : null })),
      builtInSources: NAMED_SOURCES,
      sources,
    };
  }
}
