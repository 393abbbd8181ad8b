import { AnnouncementTopic, ChangeIntake } from '@epistream/adapters/kafka';
import { type Logger, untilAvailable } from '@epistream/model';
import { SignalsProcessor } from '@epistream/processors';
import {
  Backends,
  collectGarbageEarly,
  LOGGER,
  type OpenStage,
  runSignals,
  SETTINGS,
  type Settings,
  Stage,
} from '@epistream/service';
import type { Change } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';

/** Puts the signals processor between the topic of changes and those of announcements. */
@Injectable()
export class SignalsStage extends Stage<Change> {
  constructor(
    @Inject(Backends) private readonly backends: Backends,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    super();
    collectGarbageEarly();
  }

  protected create(partitions: number): OpenStage<Change> {
    const { settings, logger } = this;
    const { topics, store } = this.backends;
    const processor = new SignalsProcessor(partitions);
    return {
      processor,
      intake: new ChangeIntake(topics, logger),
      async alongside(holds, signal) {
        await untilAvailable(() => topics.ensureAnnouncements(topics.alerts), logger, signal);
        await untilAvailable(() => topics.ensureAnnouncements(topics.watch), logger, signal);
        await runSignals(
          processor,
          {
            store,
            holds,
            channels: [new AnnouncementTopic(topics, topics.alerts, 'topic')],
            topic: new AnnouncementTopic(topics, topics.watch, 'watch-topic'),
          },
          { settings, logger, signal },
        );
      },
    };
  }
}
