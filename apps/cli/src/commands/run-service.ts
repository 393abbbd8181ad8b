import { readOptions } from '@epistream/model';
import { createLogger, readSettings, type Service, unknownSettings } from '@epistream/service';
import type { Command } from 'commander';
import { givenFlags } from '../flags';
import { LISTEN_OPTIONS } from '../options';

/** Just under the half minute that Kubernetes and the compose file allow. Nothing is lost by ending early. */
const LONGEST_DRAIN_MS = 25_000;

/** Flags win over variables. */
export function listenFlags(command: Command): Record<string, string> {
  const given = Object.entries(readOptions(LISTEN_OPTIONS, givenFlags(command, LISTEN_OPTIONS)));
  return Object.fromEntries(
    given.flatMap(([name, value]) => (value === undefined ? [] : [[`EPISTREAM_${name.toUpperCase()}`, String(value)]])),
  );
}

/** Runs the service until SIGTERM or Ctrl-C. */
export async function runService(name: string, environment: NodeJS.ProcessEnv, service: Service): Promise<void> {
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
    }, LONGEST_DRAIN_MS);
  };
  process.on('SIGTERM', drain).on('SIGINT', drain);
  await service({ settings, logger, signal: stop.signal }).catch((error: unknown) => {
    if (error !== stop.signal.reason) throw error;
  });
}
