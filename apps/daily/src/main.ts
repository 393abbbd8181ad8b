import { dailyStage, processorService, type Service } from '@epistream/service';

export const run: Service = processorService(dailyStage);
