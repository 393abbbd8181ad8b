import { type Intake, NAMED_SOURCES } from '@epistream/ingestion';
import { type ProcessorName, PROCESSORS, type SystemStatus, VERSION } from '@epistream/model';
import { type Settings, writeAccess } from '@epistream/service';
import type { StatusWatcher } from './status-watcher';

/** However many clients ask, Kafka is asked about lag no more often than this. */
const LAG_KEPT_MS = 500;

export class SystemService {
  private lag: { at: number; value: Promise<Record<ProcessorName, number> | undefined> } | undefined;

  constructor(
    private readonly watcher: StatusWatcher,
    private readonly parts: { readonly runtime: SystemStatus['runtime']; readonly intake: Intake },
    private readonly settings: Settings,
  ) {}

  async status(): Promise<SystemStatus> {
    const { sources } = this.watcher.overview.ingestorStatus;
    if (!this.lag || Date.now() - this.lag.at > LAG_KEPT_MS) {
      this.lag = { at: Date.now(), value: this.parts.intake.lag().catch(() => undefined) };
    }
    const lag = await this.lag.value;
    return {
      version: VERSION,
      runtime: this.parts.runtime,
      writes: writeAccess(this.settings),
      services: PROCESSORS.map((name) => ({ name, lag: lag?.[name] ?? null })),
      builtInSources: NAMED_SOURCES,
      sources,
    };
  }
}
