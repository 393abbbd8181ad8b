import type { Logger } from '@epistream/model';
import { SignalsProcessor } from '@epistream/processors';
import { LOGGER, runSignals, SETTINGS, type Settings, STORE, Supervisor } from '@epistream/service';
import type { Store } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';

/** Runs the signals processor beside the log, as the one replica of the one partition. */
@Injectable()
export class EmbeddedSignals {
  constructor(
    @Inject(STORE) store: Store,
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) logger: Logger,
    @Inject(Supervisor) supervisor: Supervisor,
  ) {
    const parts = { store, holds: () => true, channels: [] };
    supervisor.add((signal) => runSignals(new SignalsProcessor(1), parts, { settings, logger, signal }));
  }
}
