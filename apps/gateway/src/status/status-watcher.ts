import { WakeSignal, type Logger, NotFoundError, suggestion, Mutex, UnavailableError } from '@epistream/model';
import { LOGGER, STORE, Supervisor, Vitals } from '@epistream/service';
import {
  type DatasetStatus,
  describeLoss,
  holdsData,
  type IngestorStatus,
  assertCurrentFormat,
  isSameIncarnation,
  readIngestorStatus,
  scopes,
  StatusFollower,
  type Store,
} from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';
import { Stalls } from './stalls';

/** A notice of a commit can be lost, so the store is also polled this often. */
const POLL_MS = 1000;
/** The daily processor commits many times for each version, and a rollup's commit soon follows the one that counts. */
const DAILY_GATHERING_MS = 100;
/** Every start begins with a moment of waiting, which is not worth a warning. */
const QUIET_START_MS = 3000;

export interface Overview {
  readonly ingestorStatus: IngestorStatus;
  readonly statuses: ReadonlyMap<string, DatasetStatus>;
}

type Listener = (overview: Overview) => Promise<void> | void;

/** Keeps every dataset's status in memory, so that a request needs no trip to the store to know what is current. */
@Injectable()
export class StatusWatcher {
  private lastTickAt = Date.now();
  private latest: Overview | UnavailableError = new UnavailableError('the gateway is starting');
  private follower: StatusFollower | undefined;
  private stopped = false;
  private loggedCause: string | undefined;
  private quietUntil = Date.now() + QUIET_START_MS;
  private readonly mutex = new Mutex();
  private readonly listeners: Listener[] = [];
  private readonly waiters = new Set<() => void>();

  constructor(
    @Inject(STORE) private readonly store: Store,
    @Inject(LOGGER) private readonly logger: Logger,
    @Inject(Stalls) private readonly stalls: Stalls,
    @Inject(Supervisor) supervisor: Supervisor,
    @Inject(Vitals) vitals: Vitals,
  ) {
    supervisor.add((signal) => this.run(signal));
    vitals.add({ lastTickAt: () => this.lastTickAt, assertReady: () => this.refresh() });
  }

  /** Throws while the store cannot be answered from. */
  get overview(): Overview {
    if (this.latest instanceof Error) throw new UnavailableError(this.latest.message);
    return this.latest;
  }

  /** With `orRefused`, also a name that only refused files were sent to, or of which nothing is whole. */
  dataset(id: string, orRefused = false): DatasetStatus {
    const { statuses } = this.overview;
    const status = statuses.get(id);
    // An empty answer would say that there were no cases.
    if (status?.loss?.lastWhole === 0 && !orRefused) throw new UnavailableError(describeLoss(id, status.loss));
    if (status && (orRefused || holdsData(status))) return status;
    const known = [...statuses.values()].filter(holdsData).map((other) => other.id);
    throw new NotFoundError(`there is no dataset ${JSON.stringify(id)}${suggestion(id, known)}`);
  }

  /** The listener is awaited after each reading of the store. */
  listen(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** What the store holds at some moment after the call. */
  async refresh(): Promise<Overview> {
    await this.readSoon();
    return this.overview;
  }

  /** Asks again after each reading until the check gives a value, or throws when the signal ends the wait. */
  async until<Value>(
    check: (overview: Overview) => Promise<Value | undefined> | Value | undefined,
    signal: AbortSignal,
  ): Promise<Value> {
    const wakeSignal = new WakeSignal();
    this.waiters.add(wakeSignal.notify);
    try {
      await this.readSoon();
      for (;;) {
        const value = await check(this.overview);
        if (value !== undefined) return value;
        if (this.stopped || signal.aborted) throw new UnavailableError('the gateway has stopped waiting');
        await wakeSignal.wait(Infinity, signal);
      }
    } finally {
      this.waiters.delete(wakeSignal.notify);
    }
  }

  private async run(signal: AbortSignal): Promise<void> {
    const wakeSignal = new WakeSignal();
    let gathering: NodeJS.Timeout | undefined;
    const stopWatching = this.store.watch((scope) => {
      this.follower?.hear(scope);
      const processor = scopes.processorOf(scope);
      if (!processor) wakeSignal.notify();
      else if (processor === 'daily') gathering ??= setTimeout(wakeSignal.notify, DAILY_GATHERING_MS);
    });
    try {
      while (!signal.aborted) {
        clearTimeout(gathering);
        gathering = undefined;
        await this.readSoon();
        this.lastTickAt = Date.now();
        await wakeSignal.wait(POLL_MS, signal);
      }
    } finally {
      stopWatching();
      this.stopped = true;
      for (const wake of this.waiters) wake();
    }
  }

  /** Reads the store. Calls that come during one read all wait for the same next one. */
  private readSoon(): Promise<void> {
    return this.mutex.share('read', async () => {
      try {
        const overview = (this.latest = await this.read());
        this.quietUntil = 0;
        this.loggedCause = undefined;
        for (const listener of this.listeners) await listener(overview);
      } catch (error) {
        if (!(error instanceof UnavailableError)) throw error;
        this.noteOutage(error);
      }
      for (const wake of this.waiters) wake();
    });
  }

  private noteOutage(error: UnavailableError): void {
    this.latest = error;
    // The store may come back with other data.
    this.follower = undefined;
    if (error.message === this.loggedCause || Date.now() < this.quietUntil) return;
    this.loggedCause = error.message;
    this.logger.warn({ cause: error.message }, 'answering 503');
  }

  private async read(): Promise<Overview> {
    const [ingestorStatus] = await Promise.all([readIngestorStatus(this.store), assertCurrentFormat(this.store)]);
    let cause = 'the store is new or being rebuilt';
    if (ingestorStatus) {
      const { partitions } = ingestorStatus;
      if (this.follower?.partitions !== partitions) this.follower = new StatusFollower(this.store, partitions);
      const statuses = await this.follower.read(ingestorStatus);
      // A store that was emptied in the middle would seem to have no datasets.
      const [stillPosted, incarnation] = await Promise.all([
        readIngestorStatus(this.store),
        this.store.incarnation?.(),
      ]);
      if (!isSameIncarnation(ingestorStatus.incarnation, incarnation))
        cause = 'Redis has restarted, and may be behind Kafka';
      else if (stillPosted) return { ingestorStatus, statuses };
    }
    throw new UnavailableError(`${cause}: ${this.stalls.cause ?? 'waiting for the ingestor and the daily service'}`);
  }
}
