import { join, resolve } from 'node:path';
import { DirectLog } from '@epistream/adapters/direct';
import { LmdbStore, lockFolder } from '@epistream/adapters/lmdb';
import { parseSource, type ScheduleParts } from '@epistream/ingestion';
import { type DatasetSummary, InputError, UnavailableError } from '@epistream/model';
import { ensureFormat, holdsData, readIngestorStatus, readStatuses, type Store, summarise } from '@epistream/store';
import { type Feeds, IngestionRuntime, Metrics, runTogether, type ServiceContext } from '@epistream/service';
import { Gateway } from '../../gateway/src/gateway';

export interface Started {
  readonly url: string;
  readonly folder: string;
  readonly datasets: readonly DatasetSummary[];
}

export interface EmbeddedOptions {
  readonly feeds: Feeds;
  readonly sampleIfEmpty: boolean;
  readonly onStarted: (started: Started) => void;
}

type Failures = Parameters<NonNullable<ScheduleParts['onFirstRound']>>[0];

async function isEmpty(store: Store): Promise<boolean> {
  const ingestorStatus = await readIngestorStatus(store);
  return !ingestorStatus || ![...(await readStatuses(store, ingestorStatus)).values()].some(holdsData);
}

async function serveStore(
  context: ServiceContext,
  store: Store,
  folder: string,
  options: EmbeddedOptions,
): Promise<void> {
  const log = new DirectLog(store);
  await ensureFormat(store, log.partitions);
  let { feeds } = options;
  if (options.sampleIfEmpty && feeds.sources.length === 0 && (await isEmpty(store))) {
    feeds = { ...feeds, sources: [parseSource('sample')], fromCommandLine: true };
  }

  let onFirstRound!: (failures: Failures) => void;
  const firstRound = new Promise<Failures>((resolve) => (onFirstRound = resolve));
  const metrics = new Metrics(store, () => log.lag());
  const ingestion = new IngestionRuntime(context, { store, log, folder, metrics, feeds, shared: false, onFirstRound });
  let started = false;
  const gateway = await Gateway.listen(context, {
    runtime: 'embedded',
    store,
    metrics,
    intake: ingestion.intake,
    assertReady() {
      ingestion.ingestor.assertReady();
      if (!started) throw new UnavailableError('the sources are being loaded');
    },
  });

  const announce = async (signal: AbortSignal): Promise<void> => {
    const stopped = new Promise<Failures>((resolve) => signal.addEventListener('abort', () => resolve([])));
    const loaded = Promise.race([firstRound, stopped]).then((failures) => {
      const refused = failures.find(({ error }) => feeds.fromCommandLine && error instanceof InputError);
      if (refused) throw new InputError(`${refused.source.label}: ${refused.error.message}`);
    });
    // Local files are there to be seen when the address shows. A download or a paced replay is there to be watched.
    const slow = feeds.options.pace !== undefined || feeds.sources.some(({ kind }) => kind === 'remote');
    await Promise.race([loaded, ...(slow ? [ingestion.ingestor.whenReady(signal)] : [])]);
    if (signal.aborted) return;
    const { statuses } = await gateway.watcher.refresh();
    started = true;
    options.onStarted({ url: gateway.url, folder, datasets: [...statuses.values()].filter(holdsData).map(summarise) });
    await loaded;
  };
  await runTogether(
    context.signal,
    (signal) => ingestion.run(signal),
    (signal) => gateway.run(signal),
    announce,
  );
}

/** Every service in one process: the log is direct calls, and the store is a file. */
export async function runEmbedded(context: ServiceContext, options: EmbeddedOptions): Promise<void> {
  const folder = resolve(context.settings.DATA);
  const unlock = lockFolder(folder);
  const store = new LmdbStore(join(folder, 'state.mdb'));
  try {
    await serveStore(context, store, folder, options);
  } finally {
    await store.close();
    await unlock();
  }
}
