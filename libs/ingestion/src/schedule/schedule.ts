import { READ_OPTIONS } from '@epistream/files';
import {
  backoffMs,
  DownloadError,
  InputError,
  type Logger,
  MS_PER_DAY,
  pause,
  pickOptions,
  type RawOptions,
  readOptions,
  type SchemaDocument,
  type SourceStatus,
  UnavailableError,
  untilAvailable,
} from '@epistream/model';
import { APPLY_OPTIONS } from '../intake';
import type { Ingestor } from '../queue/ingestor';
import { requireDataset, submitContents } from '../queue/local-intake';
import { QueueFullError } from '../queue/capacity';
import { asPlaces, namingFile, withSchema } from '../sources/content';
import { PUBLISHED_OPTIONS } from '../sources/dated-files';
import { contentsOf, obtain } from '../sources/obtain';
import { builtInOf, keepsOwnDataset, NAMED_SOURCES, type Source } from '../sources/source';
import { type SourceRecord, SourceRecords } from './source-records';

export type SourceEvent = 'failed' | 'stale' | 'recovered';
export type SourceListener = (event: SourceEvent, status: SourceStatus) => Promise<void>;

const LONGEST_RETRY_MS = 60 * 60_000;
/** No `Retry-After` keeps a source from being asked for longer than this. */
const LONGEST_ASKED_WAIT_MS = MS_PER_DAY;
const DEFAULT_STALE_AFTER_DAYS = 2;
/** Timers do not count the time that a machine sleeps, so the clock is read at least this often. */
const LONGEST_WAIT_MS = 60_000;

export interface ScheduleSettings {
  readonly sources: readonly Source[];
  /** The options of `APPLY_OPTIONS` and `READ_OPTIONS` with which each of its files is ingested. */
  readonly options: RawOptions;
  /** What the user says of the schema of each of its files. */
  readonly schema?: SchemaDocument | undefined;
  /** The agency's own table of places for the first source's dataset. It is followed like the sources, after them. */
  readonly places?: Source | undefined;
  readonly dataset: string | undefined;
  /** In the order of the sources, the dataset that each has been given for itself, if any. */
  readonly ownDatasets?: readonly (string | undefined)[] | undefined;
  /** Named by the user just now: they all feed the first one's dataset, even if that has been deleted. */
  readonly fromCommandLine: boolean;
  /** The first scheduled time after the one given; undefined when there is none. */
  readonly nextRun: (after: number) => number | undefined;
  readonly firstRetryMs: number;
  readonly idleTimeoutMs: number;
  /** Undefined for what suits each source. */
  readonly staleAfterMs: number | undefined;
}

export interface ScheduleParts {
  readonly ingestor: Ingestor;
  readonly folder: string;
  readonly logger: Logger;
  readonly onEvent?: SourceListener | undefined;
  /** Called when every source has been tried once, with what went wrong. */
  readonly onFirstRound?: ((failures: { source: Source; error: Error }[]) => void) | undefined;
}

interface Feed {
  readonly source: Source;
  /** The one that the user has chosen. */
  readonly dataset: string | undefined;
  readonly record: SourceRecord;
  dueAt: number | undefined;
  readonly holdsPlaces?: true;
  /** Of a table of places: how many locations the dataset had once that was applied. */
  locations?: number;
}

function formatTime(time: number | null | undefined): string | null {
  return typeof time === 'number' ? new Date(time).toISOString() : null;
}

/** Keeps sources loaded. Each is fetched at the start, which makes up for any downtime, and then on schedule. */
export class Schedule {
  private feeds: Feed[] = [];

  constructor(
    private readonly settings: ScheduleSettings,
    private readonly parts: ScheduleParts,
  ) {}

  get statuses(): SourceStatus[] {
    return this.feeds.map((feed) => this.statusOf(feed));
  }

  async run(signal: AbortSignal): Promise<void> {
    const { ingestor, logger, folder, onFirstRound } = this.parts;
    const { sources, options, ownDatasets, schema, places } = this.settings;
    try {
      await ingestor.whenReady(signal);
      const records = await SourceRecords.open(folder);
      const save = (): Promise<void> => untilAvailable(() => records.save(), logger, signal);
      this.feeds = sources.map((source, i) => {
        const dataset = ownDatasets?.[i] ?? this.settings.dataset;
        const record = records.of(source, [i, [options, dataset, sources.length, ...(schema ? [schema] : [])]]);
        return { source, dataset, record, dueAt: record.notBefore ?? 0 };
      });
      if (places) {
        const { dataset } = this.settings;
        const record = records.of(places, ['places', dataset, sources[0]?.label]);
        this.feeds.push({ source: places, dataset, record, dueAt: 0, holdsPlaces: true });
      }
      for (const { record } of this.feeds) this.forgetIfLost(record);
      for (let round = 0; round === 0 || this.feeds.length > 0; round++) {
        const failures = [];
        for (const feed of this.feeds) {
          if ((feed.dueAt ?? Infinity) > Date.now()) continue;
          const error = await untilAvailable(() => this.refresh(feed, records, signal), logger, signal);
          await this.conclude(feed, error);
          await save();
          if (error) failures.push({ source: feed.source, error });
        }
        for (const feed of this.feeds) if (await this.noteStaleness(feed)) await save();
        ingestor.showSources(this.statuses);
        if (round === 0) onFirstRound?.(failures);
        const dueAt = Math.min(...this.feeds.map((feed) => feed.dueAt ?? Infinity));
        if (this.feeds.length > 0) await pause(Math.max(0, Math.min(LONGEST_WAIT_MS, dueAt - Date.now())), signal);
        signal.throwIfAborted();
      }
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }

  /** An unchanged file is normally passed over, which must not leave its dataset missing for ever. */
  private forgetIfLost(record: SourceRecord): void {
    const { ingestor } = this.parts;
    const { fromCommandLine } = this.settings;
    if (record.dataset === null) return;
    const present = fromCommandLine ? ingestor.has(record.dataset) : ingestor.hasEverHad(record.dataset);
    if (!present || (fromCommandLine && record.refusal)) Object.assign(record, { validators: [], refusal: null });
  }

  /** The dataset of the first source that was named together with this one. */
  private sharedDataset(feed: Feed): string | null {
    if (feed.holdsPlaces) return this.feeds[0]!.record.dataset;
    if (!this.settings.fromCommandLine || keepsOwnDataset(feed.source)) return null;
    const first = this.feeds.find(({ source }) => !keepsOwnDataset(source))!;
    return first === feed ? null : first.record.dataset;
  }

  private isSoleFeed(feed: Feed): boolean {
    const isOneFile = feed.source.kind !== 'remote' || feed.source.urls.length === 1;
    return (
      isOneFile &&
      this.feeds.every((other) => other === feed || other.holdsPlaces || other.record.dataset !== feed.record.dataset)
    );
  }

  /** Of two sources of one dataset the later wins, so it has to follow the earlier again. A table of places need follow only a file that has changed which places there are. */
  private async repeatThoseAfter(feed: Feed): Promise<void> {
    const locations = this.settings.places && (await this.parts.ingestor.countLocations(feed.record.dataset!));
    if (feed.holdsPlaces) feed.locations = locations;
    for (const later of this.feeds.slice(this.feeds.indexOf(feed) + 1)) {
      if (later.record.dataset !== feed.record.dataset || later.dueAt === undefined) continue;
      if (later.holdsPlaces && later.locations === locations) continue;
      Object.assign(later.record, { validators: [], refusal: null });
      later.dueAt = 0;
    }
  }

  /** Gives the reason why the source could not be loaded, if it could not. */
  private async refresh(feed: Feed, records: SourceRecords, signal: AbortSignal): Promise<Error | undefined> {
    const { source, dataset, record } = feed;
    const { ingestor } = this.parts;
    const { schema, idleTimeoutMs } = this.settings;
    const options = feed.holdsPlaces ? {} : this.settings.options;
    record.lastAttemptAt = Date.now();
    try {
      await this.awaitJobs(feed, records);
      await ingestor.spool.receive(async (newPath) => {
        // Files that were refused are fetched in full, since a body that was cut off unnoticed has the whole one's ETag.
        // When any has changed they all go again, so that a change in a good one does not pass for a bad one's mending.
        const known = record.refusal ? [] : record.validators;
        const how = { options: pickOptions(READ_OPTIONS, options), known, copy: true };
        const obtained = await obtain(source, { ...how, newPath, idleTimeoutMs, signal });
        const isAsBefore = obtained.every(({ validators }, i) => validators?.sha256 === record.validators[i]?.sha256);
        if (record.refusal && isAsBefore) return;
        const contents = contentsOf(obtained).map((one) =>
          feed.holdsPlaces ? asPlaces(one) : withSchema(one, schema),
        );
        if (contents.length === 0) return;
        if (feed.holdsPlaces && !ingestor.has(dataset ?? this.sharedDataset(feed) ?? '')) {
          throw new DownloadError('the places wait for their dataset to be loaded');
        }
        // A source stays with the dataset that it has filled, whatever its file turns into.
        const filled = record.lastChangeAt === null ? null : record.dataset;
        record.dataset = dataset ?? this.sharedDataset(feed) ?? filled ?? (await requireDataset(contents[0]!));
        const applying = readOptions(
          { ...APPLY_OPTIONS, ...PUBLISHED_OPTIONS },
          { ...pickOptions(APPLY_OPTIONS, options), ...(source.published && { published: source.published }) },
        );
        // A day of publication can only be that of the file which the user had in hand.
        const published = record.lastChangeAt === null ? applying.published : undefined;
        // One of several files may rightly find only the others' metrics, as after a deletion.
        const following = { continues: filled !== null && this.isSoleFeed(feed), unattended: filled !== null };
        const jobs = await submitContents(ingestor, record.dataset, contents, { ...applying, published }, following);
        record.validators = obtained.map(({ validators }) => validators);
        record.awaited = jobs.map(({ job, ingestion }) => ({ job, name: ingestion.source }));
        record.refusal = null;
        await records.save();
      });
      await this.awaitJobs(feed, records);
      return record.refusal ? new InputError(record.refusal) : undefined;
    } catch (error) {
      if (signal.aborted) throw new UnavailableError('the ingestor is stopping');
      if (error instanceof InputError || error instanceof DownloadError || error instanceof QueueFullError)
        return error;
      throw error;
    }
  }

  /** Records how the source's jobs end, those that were accepted before the last start included. */
  private async awaitJobs(feed: Feed, records: SourceRecords): Promise<void> {
    const { source, record } = feed;
    const { ingestor } = this.parts;
    if (record.awaited.length === 0) return;
    ingestor.showSources(this.statuses);
    const outcomes = await Promise.all(record.awaited.map(({ job }) => ingestor.outcomeOf(record.dataset!, job)));
    if (outcomes.some(({ status }) => status === 'interrupted')) throw new UnavailableError('the ingestor is stopping');
    // Files that a deletion overtook have changed nothing, and must not bring the dataset back.
    if (!outcomes.some(({ status }) => status === 'deleted')) {
      const hasSeveral = source.kind === 'remote' && source.urls.length > 1;
      const [refusal] = outcomes.flatMap((outcome, i) => {
        if (outcome.status !== 'refused') return [];
        return hasSeveral ? namingFile(record.awaited[i]!.name, outcome.refusal) : outcome.refusal;
      });
      if (refusal) record.refusal = refusal.message;
      else record.lastChangeAt = Date.now();
      await this.repeatThoseAfter(feed);
    }
    record.awaited = [];
    await records.save();
  }

  private async conclude(feed: Feed, error: Error | undefined): Promise<void> {
    const { record, source } = feed;
    const { failures: failuresBefore, error: causeBefore } = record;
    const now = Date.now();
    Object.assign(
      record,
      error ? { failures: failuresBefore + 1, error: error.message } : { failures: 0, error: null },
    );
    if (!error) record.lastSuccessAt = now;

    const scheduled = this.settings.nextRun(now);
    const retry = now + backoffMs(record.failures, this.settings.firstRetryMs, LONGEST_RETRY_MS);
    const isOver = source.kind === 'stdin' || (source.kind === 'sample' && !(error instanceof QueueFullError));
    const askedMs = error instanceof DownloadError ? error.retryAfterMs : undefined;
    record.notBefore = askedMs === undefined ? undefined : now + Math.min(askedMs, LONGEST_ASKED_WAIT_MS);
    if (isOver) feed.dueAt = undefined;
    else feed.dueAt = error ? Math.max(record.notBefore ?? 0, Math.min(retry, scheduled ?? Infinity)) : scheduled;

    if (error && error.message !== causeBefore) await this.tell('failed', feed);
    if (!error && failuresBefore > 0) await this.tell('recovered', feed);
  }

  /** Records whether the source has gone stale, and gives true when that has changed. */
  private async noteStaleness(feed: Feed): Promise<boolean> {
    const { stale } = this.statusOf(feed);
    if (stale === feed.record.reportedStale) return false;
    feed.record.reportedStale = stale;
    if (stale) await this.tell('stale', feed);
    return true;
  }

  private async tell(event: SourceEvent, feed: Feed): Promise<void> {
    const status = this.statusOf(feed);
    const fields = { source: status.source, cause: status.error ?? undefined };
    if (event === 'recovered') this.parts.logger.info(fields, 'a source has recovered');
    else this.parts.logger.warn(fields, event === 'stale' ? 'a source is stale' : 'a source could not be loaded');
    await this.parts.onEvent?.(event, status);
  }

  private statusOf({ source, dataset, record, dueAt, holdsPlaces }: Feed): SourceStatus {
    const staleAfterMs =
      this.settings.staleAfterMs ?? (builtInOf(source)?.staleAfterDays ?? DEFAULT_STALE_AFTER_DAYS) * MS_PER_DAY;
    const isFeed = !holdsPlaces && (source.kind === 'remote' || source.kind === 'path');
    return {
      source: source.label,
      dataset: record.dataset ?? dataset ?? NAMED_SOURCES.find(({ name }) => name === source.label)?.dataset ?? null,
      lastAttemptAt: formatTime(record.lastAttemptAt),
      lastSuccessAt: formatTime(record.lastSuccessAt),
      lastChangeAt: formatTime(record.lastChangeAt),
      nextAttemptAt: formatTime(dueAt === 0 ? Date.now() : dueAt),
      failures: record.failures,
      error: record.error,
      stale: isFeed && Date.now() - (record.lastChangeAt ?? record.addedAt) > staleAfterMs,
    };
  }
}
