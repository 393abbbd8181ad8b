import { FOLLOWERS, formatCount, pause, PROCESSORS, untilAvailable } from '@epistream/model';
import { Backends, runApplication, runProcess, runTogether, type ServiceContext } from '@epistream/service';
import { holdsData, isCaughtUp, readStatuses, summarise } from '@epistream/store';
import { APPLICATIONS } from '../applications';
import { print } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';

const POLL_MS = 200;

/** Resolves when all that the log held at the start is applied, by whichever replicas. */
async function awaitWhole({ log, store }: Backends, signal: AbortSignal): Promise<string[]> {
  const bar = new ProgressBar();
  const total = (await log.lag()).daily;
  const progress = setInterval(() => {
    log.lag().then(({ daily }) => bar.show({ source: '', phase: 'rebuilding', done: total - daily, total }), bar.clear);
  }, POLL_MS);
  await log.settle(signal).finally(() => clearInterval(progress));
  for (;;) {
    const statuses = [...(await readStatuses(store, { partitions: log.partitions, queue: [], sources: [] })).values()];
    const lag = await log.lag();
    if (FOLLOWERS.every((name) => lag[name] === 0 && statuses.every((status) => isCaughtUp(status, name)))) {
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

/** Runs each processor's application as one more replica, so it works whether or not the services are running. */
async function rebuildState(context: ServiceContext): Promise<void> {
  const { settings, logger } = context;
  const backends = new Backends(settings, logger);
  const done = new AbortController();
  const replicas = PROCESSORS.map((name) => async (signal: AbortSignal) => {
    await runApplication(await APPLICATIONS[name](), { settings, logger, signal }, { http: false });
  });
  try {
    await backends.connect(context.signal);
    await runTogether(AbortSignal.any([context.signal, done.signal]), ...replicas, async (signal) => {
      const lines = await untilAvailable(() => awaitWhole(backends, signal), logger, signal);
      await print(lines.length > 0 ? lines : ['the log holds no dataset\n']);
      done.abort();
    });
  } finally {
    await backends.onApplicationShutdown();
  }
  if (!done.signal.aborted) throw new Error('the rebuild was interrupted; running it again goes on from here');
}

export function rebuild(): Promise<void> {
  return runProcess('rebuild', { EPISTREAM_LOG_LEVEL: 'warn', ...process.env }, rebuildState);
}
