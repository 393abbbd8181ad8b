import { weeklyRollup } from '@epistream/processors';
import { processorService, rollupStage, type Service } from '@epistream/service';

export const run: Service = processorService(rollupStage(weeklyRollup));
