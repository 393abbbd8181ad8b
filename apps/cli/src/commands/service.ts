import type { Service } from '@epistream/service';
import type { Command } from 'commander';
import type { ServiceName } from '../options';
import { listenFlags, runService } from './run-service';

/** The default ports differ, so that all five can run on one machine as they are. */
const SERVICES: Record<ServiceName, { port: number; load: () => Promise<{ run: Service }> }> = {
  gateway: { port: 3000, load: () => import('../../../gateway/src/main') },
  ingestor: { port: 3001, load: () => import('../../../ingestor/src/main') },
  daily: { port: 3002, load: () => import('../../../daily/src/main') },
  weekly: { port: 3003, load: () => import('../../../weekly/src/main') },
  monthly: { port: 3004, load: () => import('../../../monthly/src/main') },
};

export async function service(name: ServiceName, command: Command): Promise<void> {
  const { port, load } = SERVICES[name];
  const EPISTREAM_PORT = process.env.EPISTREAM_PORT || String(port);
  await runService(name, { ...process.env, EPISTREAM_PORT, ...listenFlags(command) }, (await load()).run);
}
