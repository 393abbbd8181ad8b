import type { Intake } from '@epistream/ingestion';
import type { SystemStatus } from '@epistream/model';
import type { Store } from '@epistream/store';
import { HttpServer, type Metrics, type ServiceContext } from '@epistream/service';
import { DatasetsController } from './datasets/datasets.controller';
import { StatusWatcher } from './datasets/status-watcher';
import { SystemService } from './datasets/system.service';
import { EventFeed } from './events/event-feed';
import { EventsController } from './events/events.controller';
import { IngestionsController } from './ingestions/ingestions.controller';
import { IngestionsService } from './ingestions/ingestions.service';
import { Assets } from './pages/assets';
import { PagesController } from './pages/pages.controller';
import { limitRate } from './rate-limit';
import { ResultsController } from './results/results.controller';
import { ResultsService } from './results/results.service';

export interface GatewayParts {
  readonly runtime: SystemStatus['runtime'];
  readonly store: Store;
  readonly intake: Intake;
  readonly metrics: Metrics;
  /** What else must hold for /readyz. */
  readonly assertReady?: () => void;
}

/** The public HTTP API and the dashboard, the same in both runtimes. */
export class Gateway {
  private constructor(
    private readonly server: HttpServer,
    readonly watcher: StatusWatcher,
    private readonly events: EventFeed,
  ) {}

  static async listen(context: ServiceContext, parts: GatewayParts): Promise<Gateway> {
    const { settings, logger } = context;
    const watcher = new StatusWatcher(parts.store, logger);
    const events = new EventFeed(watcher);
    const services = [
      watcher,
      events,
      new ResultsService(watcher),
      new IngestionsService(watcher, parts.intake),
      new SystemService(watcher, parts, settings),
      Assets.load(),
    ];
    const server = await HttpServer.listen(context, {
      metrics: parts.metrics,
      controllers: [DatasetsController, IngestionsController, ResultsController, EventsController, PagesController],
      providers: services.map((service) => ({ provide: service.constructor, useValue: service })),
      configure: (fastify) => limitRate(fastify, settings.RATE_LIMIT),
      vitals: {
        lastTickAt: () => watcher.lastTickAt,
        async assertReady() {
          await watcher.refresh();
          parts.assertReady?.();
        },
      },
    });
    return new Gateway(server, watcher, events);
  }

  get url(): string {
    return this.server.url;
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      await this.watcher.run(signal);
    } finally {
      this.events.close();
      await this.server.close();
    }
  }
}
