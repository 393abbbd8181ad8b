import { type ServiceName, SERVICES } from '@epistream/model';
import { DiscoveryService } from '@nestjs/core';
import { type CustomTransportStrategy, Server } from '@nestjs/microservices';
import { urlOf } from './http/address';
import { close, createServer, listen } from './http/http-server';
import { createLogger } from './logger';
import type { ServiceContext } from './service';
import type { ApplicationModule } from './service.module';
import { readSettings, unknownSettings } from './settings';
import { Supervisor } from './supervisor';

/** Just under the half minute that Kubernetes and the compose file allow. Nothing is lost by ending early. */
const LONGEST_DRAIN_MS = 25_000;

/**
 * Runs a module as a Nest application until the signal, with each transport that it provides as a microservice.
 * It waits out any dependency, and rejects only on a fault that waiting cannot mend.
 */
export async function runApplication(
  module: ApplicationModule,
  context: ServiceContext,
  { http = true } = {},
): Promise<void> {
  const app = await createServer(module, context);
  const supervisor = app.get(Supervisor);
  for (const { instance } of app.get(DiscoveryService).getProviders()) {
    if (instance instanceof Server) app.connectMicroservice({ strategy: instance as CustomTransportStrategy });
  }
  try {
    await app.init();
    if (http) {
      await listen(app, context);
      context.logger.info({ url: urlOf(app.getHttpServer()) }, 'listening');
    }
    await app.startAllMicroservices();
    await supervisor.run();
  } finally {
    await close(app);
  }
  supervisor.throwIfFailed();
}

/** Reads the settings, and gives the work a signal that aborts on SIGTERM or Ctrl-C. */
export async function runProcess(
  name: string,
  environment: NodeJS.ProcessEnv,
  work: (context: ServiceContext) => Promise<void>,
): Promise<void> {
  const settings = readSettings(environment);
  const logger = createLogger(name, settings);
  for (const warning of unknownSettings(environment)) logger.warn({}, warning);

  const stop = new AbortController();
  const drain = (signal: string): void => {
    if (stop.signal.aborted) return;
    logger.info({ signal }, 'stopping');
    stop.abort();
    setTimeout(() => {
      logger.error({}, 'could not stop in time');
      process.exit(1);
    }, LONGEST_DRAIN_MS).unref();
  };
  process.on('SIGTERM', drain).on('SIGINT', drain);
  await work({ settings, logger, signal: stop.signal }).catch((error: unknown) => {
    if (error !== stop.signal.reason) throw error;
  });
}

/** Runs one service as this process. The default ports differ, so that all can run on one machine as they are. */
export function bootstrap(
  name: ServiceName,
  module: ApplicationModule,
  overrides: NodeJS.ProcessEnv = {},
): Promise<void> {
  const port = name === 'gateway' ? 3000 : 3001 + SERVICES.indexOf(name);
  const environment = { ...process.env, EPISTREAM_PORT: process.env.EPISTREAM_PORT || String(port), ...overrides };
  return runProcess(name, environment, (context) => runApplication(module, context));
}
