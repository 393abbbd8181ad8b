import { existsSync } from 'node:fs';
import { parse as parseQueryString } from 'node:querystring';
import { READ_OPTIONS } from '@epistream/files';
import {
  APPLY_OPTIONS,
  Ingestor,
  LocalIntake,
  parseSource,
  Schedule,
  type ScheduleParts,
  type ScheduleSettings,
} from '@epistream/ingestion';
import { DATASET_ID, InputError, messageOf, type RawOptions, readOptions } from '@epistream/model';
import type { ObservationLog, Store } from '@epistream/store';
import { Cron } from 'croner';
import { sourceWebhook } from './channels/webhook';
import type { Metrics } from './metrics';
import { openSandbox } from './sandbox';
import type { ServiceContext } from './service';
import type { Settings } from './settings';
import { runTogether } from './supervisor';

export type Feeds = Pick<
  ScheduleSettings,
  'sources' | 'options' | 'schema' | 'places' | 'dataset' | 'ownDatasets' | 'fromCommandLine'
>;

/** Reads `DATASET=SOURCE`, unless that is the name of a file. */
function splitDataset(text: string): { dataset?: string; source: string } {
  const [, dataset = '', source = ''] = /^([^=]*)=(.+)$/.exec(text) ?? [];
  return DATASET_ID.test(dataset) && source !== '-' && !existsSync(text) ? { dataset, source } : { source: text };
}

/** The sources that the settings name. */
export function feedsOf({ SOURCE, SOURCE_OPTIONS, DATASET }: Settings): Feeds {
  const options: RawOptions = { ...parseQueryString(SOURCE_OPTIONS) };
  try {
    readOptions({ ...APPLY_OPTIONS, ...READ_OPTIONS }, options);
  } catch (error) {
    throw new InputError(`EPISTREAM_SOURCE_OPTIONS: ${messageOf(error)}`);
  }
  const named = SOURCE.map(splitDataset);
  return {
    sources: named.map(({ source }) => parseSource(source)),
    ownDatasets: named.map(({ dataset }) => dataset),
    options,
    dataset: DATASET,
    fromCommandLine: false,
  };
}

function timingOf(settings: Settings): Omit<ScheduleSettings, keyof Feeds> {
  const cron = settings.SCHEDULE === 'off' ? undefined : new Cron(settings.SCHEDULE, { timezone: 'UTC' });
  return {
    nextRun: (after) => cron?.nextRun(new Date(after))?.getTime(),
    firstRetryMs: settings.RETRY_SECONDS * 1000,
    idleTimeoutMs: settings.DOWNLOAD_TIMEOUT_SECONDS * 1000,
    staleAfterMs: settings.STALE_AFTER_HOURS && settings.STALE_AFTER_HOURS * 3_600_000,
  };
}

export interface IngestionParts extends Pick<ScheduleParts, 'folder' | 'onFirstRound'> {
  readonly store: Store;
  readonly log: ObservationLog;
  readonly metrics: Metrics;
  readonly feeds: Feeds;
  /** Other processes use the log and the store too. */
  readonly shared: boolean;
}

/** The ingestor with its schedule, the same in both runtimes. */
export class IngestionRuntime {
  readonly ingestor: Ingestor;
  readonly intake: LocalIntake;
  private readonly schedule: Schedule;

  constructor({ settings, logger }: Omit<ServiceContext, 'signal'>, parts: IngestionParts) {
    const { metrics } = parts;
    const ingestor = new Ingestor({
      ...parts,
      logger,
      openSandbox,
      onFinished: (outcome) => metrics.ingestions.inc({ outcome }),
    });
    metrics.gauge('queued_ingestions', 'Accepted and not yet published', [], () => [[{}, ingestor.queued]]);
    const onEvent = settings.WEBHOOK_URL ? sourceWebhook(settings.WEBHOOK_URL, logger) : undefined;
    this.ingestor = ingestor;
    const timing = timingOf(settings);
    this.intake = new LocalIntake(ingestor, parts.log, timing.idleTimeoutMs);
    this.schedule = new Schedule({ ...parts.feeds, ...timing }, { ...parts, ingestor, logger, onEvent });
  }

  run(signal: AbortSignal): Promise<void> {
    return runTogether(
      signal,
      (stop) => this.ingestor.run(stop),
      (stop) => this.schedule.run(stop),
    );
  }
}
