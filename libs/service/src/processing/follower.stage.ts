import { ChangeIntake } from '@epistream/adapters/kafka';
import type { FollowerName, Logger } from '@epistream/model';
import { TOPOLOGY } from '@epistream/processors';
import type { Change } from '@epistream/store';
import type { Provider } from '@nestjs/common';
import { Backends } from '../backends';
import { LOGGER } from '../tokens';
import { Stage } from './stage';

/** Provides the stage in which the topology's processor of that name follows the topic of changes. */
export function followerStage(name: FollowerName): Provider<Stage<Change>> {
  return {
    provide: Stage,
    inject: [Backends, LOGGER],
    useFactory: ({ topics }: Backends, logger: Logger) => ({
      open: (partitions) => ({ processor: TOPOLOGY[name]({ partitions }), intake: new ChangeIntake(topics, logger) }),
    }),
  };
}
