import { ProcessorConsumer } from '@epistream/adapters/kafka';
import { formatCount, pause, sumOf, untilAvailable } from '@epistream/model';
import { monthlyRollup, weeklyRollup } from '@epistream/processors';
import { holdsData, readStatuses, summarise } from '@epistream/store';
import {
  Backends,
  dailyStage,
  Metrics,
  rollupStage,
  runTogether,
  type ServiceContext,
  type Stage,
} from '@epistream/service';
import { print } from '../terminal/output';
import { ProgressBar } from '../terminal/progress-bar';
import { runService } from './run-service';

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
    const behind = sumOf(
      statuses,
      ({ applied }) => 2 * applied.daily.version - applied.weekly.version - applied.monthly.version,
    );
    if (behind === 0) {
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

/** Joins each consumer group as one more replica, so it works whether or not the services are running. */
async function rebuildState(context: ServiceContext): Promise<void> {
  const { logger } = context;
  const backends = new Backends(context);
  const done = new AbortController();
  try {
    const { topics, store } = backends;
    const log = await backends.connect(context.signal);
    const parts = { topics, partitions: log.partitions, logger, metrics: new Metrics(store, () => log.lag()) };
    const consume =
      <Message>(stage: Stage<Message>) =>
      (signal: AbortSignal): Promise<void> =>
        new ProcessorConsumer({ ...stage(parts), topics, store, logger, onApplied: () => undefined }).run(
          AbortSignal.any([signal, done.signal]),
        );
    await runTogether(
      context.signal,
      consume(dailyStage),
      consume(rollupStage(weeklyRollup)),
      consume(rollupStage(monthlyRollup)),
      async (signal) => {
        const lines = await untilAvailable(() => awaitWhole(backends, signal), logger, signal);
        await print(lines.length > 0 ? lines : ['the log holds no dataset\n']);
        done.abort();
      },
    );
  } finally {
    await backends.close();
  }
  if (!done.signal.aborted) throw new Error('the rebuild was interrupted; running it again goes on from here');
}

export function rebuild(): Promise<void> {
  return runService('rebuild', { EPISTREAM_LOG_LEVEL: 'warn', ...process.env }, rebuildState);
}
