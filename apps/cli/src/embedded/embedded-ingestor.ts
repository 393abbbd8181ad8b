import type { Server } from 'node:http';
import { NAMED_SOURCES, type Source, type ScheduleParts } from '@epistream/ingestion';
import {
  type DatasetSummary,
  InputError,
  type Logger,
  pause,
  type RulesDocument,
  UnavailableError,
  untilAvailable,
} from '@epistream/model';
import {
  type Feeds,
  IngestionRuntime,
  LOGGER,
  Metrics,
  SETTINGS,
  type Settings,
  STORE,
  Supervisor,
  urlOf,
  Vitals,
} from '@epistream/service';
import {
  holdsData,
  type ObservationLog,
  readIngestorStatus,
  readStatuses,
  type Store,
  summarise,
} from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { StatusWatcher } from '../../../gateway/src/status/status-watcher';

export interface Started {
  readonly url: string;
  readonly folder: string;
  readonly datasets: readonly DatasetSummary[];
}

export interface EmbeddedOptions {
  readonly feeds: Feeds;
  readonly ifEmpty: readonly Source[];
  /** For the datasets that the sources feed. */
  readonly rules: RulesDocument | undefined;
  readonly onStarted: (started: Started) => void;
}

export const EMBEDDED_PARTS = Symbol('embedded parts');

export interface EmbeddedParts extends Omit<EmbeddedOptions, 'ifEmpty'> {
  readonly folder: string;
  readonly log: ObservationLog;
  readonly assertUndamaged: () => Promise<void>;
}

const STALL_POLL_MS = 200;

type Failures = Parameters<NonNullable<ScheduleParts['onFirstRound']>>[0];

/** The feeds as given, or the fallback sources if there is nothing else to show. Each of those keeps its own dataset. */
export async function feedsFor(store: Store, { feeds, ifEmpty }: EmbeddedOptions): Promise<Feeds> {
  if (ifEmpty.length === 0 || feeds.sources.length > 0) return feeds;
  const ingestorStatus = await readIngestorStatus(store);
  if (ingestorStatus && [...(await readStatuses(store, ingestorStatus)).values()].some(holdsData)) return feeds;
  const ownDatasets = ifEmpty.map(
    ({ label }) => feeds.dataset ?? NAMED_SOURCES.find(({ name }) => name === label)?.dataset,
  );
  return { ...feeds, sources: ifEmpty, ownDatasets, fromCommandLine: true };
}

/** Runs the ingestor beside the API, and says when there is something to see. */
@Injectable()
export class EmbeddedIngestor {
  readonly runtime: IngestionRuntime;
  private started = false;

  constructor(
    @Inject(EMBEDDED_PARTS) private readonly parts: EmbeddedParts,
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(HttpAdapterHost) private readonly http: HttpAdapterHost,
    @Inject(STORE) store: Store,
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Metrics) metrics: Metrics,
    @Inject(Supervisor) supervisor: Supervisor,
    @Inject(Vitals) vitals: Vitals,
  ) {
    let onFirstRound!: (failures: Failures) => void;
    const firstRound = new Promise<Failures>((resolve) => (onFirstRound = resolve));
    this.runtime = new IngestionRuntime(
      { settings, logger },
      { ...parts, store, metrics, shared: false, onFirstRound },
    );
    supervisor.add((signal) => this.runtime.run(signal));
    supervisor.add((signal) => this.reportStart(firstRound, signal));
    vitals.add({ assertReady: () => this.assertReady() });
  }

  private async assertReady(): Promise<void> {
    await this.parts.assertUndamaged();
    await this.runtime.intake.assertUnstalled();
    this.runtime.ingestor.assertReady();
    if (!this.started) throw new UnavailableError('the sources are being loaded');
  }

  /** What is stored can be read while nothing can be written, as on a full disk. */
  private async whenStalled(signal: AbortSignal): Promise<void> {
    while (!this.started && !signal.aborted && !this.runtime.ingestor.stall) await pause(STALL_POLL_MS, signal);
  }

  private async setRules(): Promise<void> {
    const { rules: document, feeds } = this.parts;
    if (!document) return;
    for (const { id, sources } of (await this.watcher.refresh()).statuses.values()) {
      if (sources.length > 0 || id === feeds.dataset) await this.runtime.intake.watch(id, { document });
    }
  }

  /** Fails if a source that the command line named is refused. */
  private async reportStart(firstRound: Promise<Failures>, signal: AbortSignal): Promise<void> {
    const { feeds, folder, onStarted } = this.parts;
    const loaded = Promise.race([firstRound, pause(Infinity, signal)]).then((failures) => {
      const refused = failures?.find(({ error }) => feeds.fromCommandLine && error instanceof InputError);
      if (refused) throw new InputError(`${refused.source.label}: ${refused.error.message}`);
      return signal.aborted ? undefined : this.setRules();
    });
    // Local files are there to be seen when the address shows. A download or a paced replay is there to be watched.
    const slow = feeds.options.pace !== undefined || feeds.sources.some(({ kind }) => kind === 'remote');
    await Promise.race([loaded, this.whenStalled(signal), ...(slow ? [this.runtime.ingestor.whenReady(signal)] : [])]);
    if (signal.aborted) return;
    const { statuses } = await untilAvailable(() => this.watcher.refresh(), this.logger, signal);
    this.started = true;
    const url = urlOf(this.http.httpAdapter.getHttpServer() as Server);
    onStarted({ url, folder, datasets: [...statuses.values()].filter(holdsData).map(summarise) });
    await loaded;
  }
}
