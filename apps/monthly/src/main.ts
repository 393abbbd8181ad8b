import { monthlyRollup } from '@epistream/processors';
import { processorService, rollupStage, type Service } from '@epistream/service';

export const run: Service = processorService(rollupStage(monthlyRollup));
