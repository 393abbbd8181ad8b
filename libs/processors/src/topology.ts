import type { FollowerName } from '@epistream/model';
import type { Change, Processor } from '@epistream/store';
import { monthlyRollup } from './rollups/monthly.rollup';
import { RollupProcessor } from './rollups/rollup.processor';
import { weeklyRollup } from './rollups/weekly.rollup';
import { SignalsProcessor } from './signals/signals.processor';

/** What a runtime gives to each processor that follows the daily one. */
export interface FollowerParts {
  readonly partitions: number;
}

export type CreateFollower = (parts: FollowerParts) => Processor<Change>;

/** What runs under each name in the model's list of processors. Every runtime makes its processors from this. */
export const TOPOLOGY: Readonly<Record<FollowerName, CreateFollower>> = {
  weekly: ({ partitions }) => new RollupProcessor(weeklyRollup, partitions),
  monthly: ({ partitions }) => new RollupProcessor(monthlyRollup, partitions),
  signals: ({ partitions }) => new SignalsProcessor(partitions),
};
