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
  describeLoss,
  holdsData,
  isAtRest,
  isCaughtUp,
  type IngestorStatus,
  lossIn,
  readDailyStates,
  readIngestorStatus,
  readReports,
  readStatuses,
  type Store,
  summarise,
  writeReports,
} from '@epistream/store';
import type { Command } from 'commander';
import { APPLICATIONS } from '../applications';
import { givenFlags } from '../flags';
import { REBUILD_OPTIONS } from '../options';
import { note, print } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';

const POLL_MS = 200;
/** A running service may repeat its report of a stall for a dozen seconds after clearing has mended the cause. */
const REPORT_GRACE_MS = 20_000;

/** A processor that is not awaited leaves a dataset alone in the middle of an ingestion, which may never end here. */
function isRestored(status: DatasetStatus, processor: ProcessorName): boolean {
  return isCaughtUp(status, processor) || (!AWAITED_PROCESSORS.includes(processor) && !isAtRest(status));
}

/** What the ingestor would post with an empty queue, for when it is not running. */
async function statusWithoutIngestor(store: Store, partitions: number): Promise<IngestorStatus> {
  const losses = [...(await readDailyStates(store, partitions))].flatMap(([id, states]) => {
    const loss = lossIn(states, []);
    return loss ? [[id, loss] as const] : [];
  });
  return { partitions, queue: [], sources: [], losses: Object.fromEntries(losses) };
}

/** By dataset: its last ingestion. Nothing when the store cannot say, as when it is damaged. */
async function ingestionsHeld({ store }: Backends): Promise<Map<string, number>> {
  try {
    const ingestorStatus = await readIngestorStatus(store);
    const statuses = ingestorStatus ? await readStatuses(store, ingestorStatus) : [];
    return new Map([...statuses].map(([id, { applied }]) => [id, applied.daily.ingestion]));
  } catch {
    return new Map();
  }
}

/** A log can be sound, and yet lack what Redis held before it was cleared. */
function lossesOf(statuses: readonly DatasetStatus[], before: ReadonlyMap<string, number>): string[] {
  const shortened = [...before].flatMap(([id, held]) => {
    const status = statuses.find((other) => other.id === id);
    const left = status?.applied.daily.ingestion ?? 0;
    if (status?.loss || left >= held) return [];
    return `the log has only ${left} of the ${held} ingestions of ${id}: import a backup, or ingest the later files again`;
  });
  return [...statuses.flatMap(({ id, loss }) => (loss ? describeLoss(id, loss) : [])), ...shortened];
}

function describe(status: DatasetStatus): string {
  const { id, cells, ingestion } = summarise(status);
  return `${id}: ${formatCount(cells)} cells, up to ingestion ${ingestion}\n`;
}

/** Resolves when all that the log held at the start is applied, by whichever replicas. */
async function awaitWhole(
  { log, store }: Backends,
  processors: readonly ProcessorName[],
  signal: AbortSignal,
): Promise<DatasetStatus[]> {
  const followers = processors.filter((name) => name !== 'daily');
  const bar = new ProgressBar();
  const total = (await log.lag()).daily;
  const progress = setInterval(() => {
    log.lag().then(({ daily }) => bar.show({ source: '', phase: 'rebuilding', done: total - daily, total }), bar.clear);
  }, POLL_MS);
  await log.settle(signal).finally(() => clearInterval(progress));
  for (;;) {
    const ingestorStatus = (await readIngestorStatus(store)) ?? (await statusWithoutIngestor(store, log.partitions));
    const statuses = [...(await readStatuses(store, ingestorStatus)).values()];
    const lag = await log.lag();
    if (followers.every((name) => lag[name] === 0 && statuses.every((status) => isRestored(status, name)))) {
      bar.clear();
      return statuses.filter(holdsData);
    }
    await pause(POLL_MS, signal);
    signal.throwIfAborted();
  }
}

/** Someone is waiting at a terminal, so a fault that needs an operator ends the command. */
async function failOnStall(backends: Backends, isCleared: boolean, signal: AbortSignal): Promise<void> {
  const trustedFrom = isCleared ? Date.now() + REPORT_GRACE_MS : 0;
  while (!signal.aborted) {
    const cause =
      backends.stall ??
      (await Promise.resolve()
        .then(() => (Date.now() < trustedFrom ? undefined : backends.log.stall()))
        .catch(() => undefined));
    if (cause !== undefined) throw new PermanentError(cause);
    await pause(POLL_MS, signal);
  }
}

/**
 * Takes away the reports of earlier stalls, which come again if they still hold, and all state if that is asked for,
 * of which `before` gets the last ingestions.
 * Gives the processors to run: a deployment that has never had signals must not come to expect them.
 */
async function prepare(
  backends: Backends,
  clear: boolean,
  before: Map<string, number>,
): Promise<readonly ProcessorName[]> {
  try {
    const reported = [...(await readReports(backends.redis, 'stalls')).keys()];
    await writeReports(
      backends.redis,
      'stalls',
      reported.map((scope) => [scope, undefined]),
    );
    if (clear) {
      for (const [id, ingestion] of await ingestionsHeld(backends)) before.set(id, ingestion);
      await clearState(backends);
    }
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
  const before = new Map<string, number>();
  try {
    const processors = await untilAvailable(() => prepare(backends, clear, before), logger, context.signal);
    const replicas = processors.map((name) => async (signal: AbortSignal) => {
      await runApplication(await APPLICATIONS[name](), { settings, logger, signal }, { http: false });
    });
    const watch = (signal: AbortSignal): Promise<void> => failOnStall(backends, clear, signal);
    await runTogether(AbortSignal.any([context.signal, done.signal]), ...replicas, watch, async (signal) => {
      await backends.connect(signal);
      const statuses = await untilAvailable(() => awaitWhole(backends, processors, signal), logger, signal);
      await print(statuses.length > 0 ? statuses.map(describe) : ['the log holds no dataset\n']);
      for (const loss of lossesOf(statuses, before)) note(loss);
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
