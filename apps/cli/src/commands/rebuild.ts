import {
  AWAITED_PROCESSORS,
  formatCount,
  pause,
  PermanentError,
  type ProcessorName,
  PROCESSORS,
  readOptions,
  untilAvailable,
} from '@epistream/model';
import { Backends, clearState, runApplication, runProcess, runTogether, type ServiceContext } from '@epistream/service';
import {
  type DatasetStatus,
  holdsData,
  isAtRest,
  isCaughtUp,
  readIngestorStatus,
  readReports,
  readStatuses,
  summarise,
  writeReports,
} from '@epistream/store';
import type { Command } from 'commander';
import { APPLICATIONS } from '../applications';
import { givenFlags } from '../flags';
import { REBUILD_OPTIONS } from '../options';
import { print } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';

const POLL_MS = 200;

/** A processor that is not awaited leaves a dataset alone in the middle of an ingestion, which may never end here. */
function isRestored(status: DatasetStatus, processor: ProcessorName): boolean {
  return isCaughtUp(status, processor) || (!AWAITED_PROCESSORS.includes(processor) && !isAtRest(status));
}

/** Resolves when all that the log held at the start is applied, by whichever replicas. */
async function awaitWhole(
  { log, store }: Backends,
  processors: readonly ProcessorName[],
  signal: AbortSignal,
): Promise<string[]> {
  const followers = processors.filter((name) => name !== 'daily');
  const bar = new ProgressBar();
  const total = (await log.lag()).daily;
  const progress = setInterval(() => {
    log.lag().then(({ daily }) => bar.show({ source: '', phase: 'rebuilding', done: total - daily, total }), bar.clear);
  }, POLL_MS);
  await log.settle(signal).finally(() => clearInterval(progress));
  for (;;) {
    const ingestorStatus = (await readIngestorStatus(store)) ?? { partitions: log.partitions, queue: [], sources: [] };
    const statuses = [...(await readStatuses(store, ingestorStatus)).values()];
    const lag = await log.lag();
    if (followers.every((name) => lag[name] === 0 && statuses.every((status) => isRestored(status, name)))) {
      bar.clear();
      const datasets = statuses.filter(holdsData).map(summarise);
      return datasets.map(
        ({ id, cells, ingestion }) => `${id}: ${formatCount(cells)} cells, up to ingestion ${ingestion}\n`,
      );
    }
    await pause(POLL_MS, signal);
    signal.throwIfAborted();
  }
}

/** Someone is waiting at a terminal, so a fault that needs an operator ends the command. */
async function failOnStall(backends: Backends, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const cause =
      backends.stall ??
      (await Promise.resolve()
        .then(() => backends.log.stall())
        .catch(() => undefined));
    if (cause !== undefined) throw new PermanentError(cause);
    await pause(POLL_MS, signal);
  }
}

/**
 * Takes away the reports of earlier stalls, which come again if they still hold, and all state if that is asked for.
 * Gives the processors to run: a deployment that has never had signals must not come to expect them.
 */
async function prepare(backends: Backends, clear: boolean): Promise<readonly ProcessorName[]> {
  try {
    const reported = [...(await readReports(backends.redis, 'stalls')).keys()];
    await writeReports(
      backends.redis,
      'stalls',
      reported.map((scope) => [scope, undefined]),
    );
    if (clear) await clearState(backends);
    return (await backends.topics.hasAlerts()) ? PROCESSORS : AWAITED_PROCESSORS;
  } catch (error) {
    throw error instanceof PermanentError ? new Error(error.message, { cause: error }) : error;
  }
}

/** Runs each processor's application as one more replica, so it works whether or not the services are running. */
async function rebuildState(context: ServiceContext, clear: boolean): Promise<void> {
  const { settings, logger } = context;
  const backends = new Backends(settings, logger);
  const done = new AbortController();
  try {
    const processors = await untilAvailable(() => prepare(backends, clear), logger, context.signal);
    const replicas = processors.map((name) => async (signal: AbortSignal) => {
      await runApplication(await APPLICATIONS[name](), { settings, logger, signal }, { http: false });
    });
    const watch = (signal: AbortSignal): Promise<void> => failOnStall(backends, signal);
    await runTogether(AbortSignal.any([context.signal, done.signal]), ...replicas, watch, async (signal) => {
      await backends.connect(signal);
      const lines = await untilAvailable(() => awaitWhole(backends, processors, signal), logger, signal);
      await print(lines.length > 0 ? lines : ['the log holds no dataset\n']);
      done.abort();
    });
  } finally {
    await backends.onApplicationShutdown();
  }
  if (!done.signal.aborted) throw new Error('the rebuild was interrupted; running it again goes on from here');
}

export function rebuild(command: Command): Promise<void> {
  const { clear } = readOptions(REBUILD_OPTIONS, givenFlags(command, REBUILD_OPTIONS));
  return runProcess('rebuild', { EPISTREAM_LOG_LEVEL: 'warn', ...process.env }, (context) =>
    rebuildState(context, clear),
  );
}
