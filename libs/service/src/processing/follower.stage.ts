import { ChangeIntake, type Topics } from '@epistream/adapters/kafka';
import type { FollowerName, Logger } from '@epistream/model';
import { TOPOLOGY } from '@epistream/processors';
import type { Change } from '@epistream/store';
import type { Provider } from '@nestjs/common';
import { Backends } from '../backends';
import { LOGGER } from '../tokens';
import { type OpenStage, Stage } from './stage';

class FollowerStage extends Stage<Change> {
  constructor(
    private readonly name: FollowerName,
    private readonly topics: Topics,
    private readonly logger: Logger,
  ) {
    super();
  }

  protected create(partitions: number): OpenStage<Change> {
    return { processor: TOPOLOGY[this.name]({ partitions }), intake: new ChangeIntake(this.topics, this.logger) };
  }
}

/** Provides the stage in which the topology's processor of that name follows the topic of changes. */
export function followerStage(name: FollowerName): Provider<Stage<Change>> {
  return {
    provide: Stage,
    inject: [Backends, LOGGER],
    useFactory: ({ topics }: Backends, logger: Logger) => new FollowerStage(name, topics, logger),
  };
}
