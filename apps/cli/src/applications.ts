import type { ServiceName } from '@epistream/model';
import type { ApplicationModule } from '@epistream/service';

/** The module of each service. A process loads only those that it runs. */
export const APPLICATIONS: Readonly<Record<ServiceName, () => Promise<ApplicationModule>>> = {
  ingestor: async () => (await import('../../ingestor/src/ingestor.module')).IngestorModule,
  daily: async () => (await import('../../daily/src/daily.module')).DailyModule,
  weekly: async () => (await import('../../weekly/src/weekly.module')).WeeklyModule,
  monthly: async () => (await import('../../monthly/src/monthly.module')).MonthlyModule,
  signals: async () => (await import('../../signals/src/signals.module')).SignalsModule,
  gateway: async () => (await import('../../gateway/src/gateway.module')).GatewayModule,
};
