import {
  type Announcement,
  AWAITED_PROCESSORS,
  backoffMs,
  messageOf,
  pause,
  UnavailableError,
  VERSION,
  WakeSignal,
} from '@epistream/model';
import {
  alertsOutbox,
  type Channel,
  type Batch,
  type Change,
  ConflictError,
  type DatasetStatus,
  isAtRest,
  isCaughtUp,
  partitionOf,
  type Processor,
  readIngestorStatus,
  readJson,
  readSignalsStart,
  readStatuses,
  scopes,
  SIGNALS_STATE_FIELD,
  type SignalsState,
  STARTED_FIELD,
  type Store,
  tables,
  Transaction,
} from '@epistream/store';
import { deliver } from './delivery';
import { Refresh, type RefreshParts } from './refresh';

/** A notice of a commit can be lost, so the store is also polled this often. */
const POLL_MS = 2000;
/** The awaited processors get the machine first, but one that is down holds up the signals no longer than this. */
const COURTESY_MS = 3000;
/** An ingestion sends a dozen notices, and its client then fetches the tables. One look afterwards serves them all. */
const GATHERING_MS = 300;
const MAX_RETRY_MS = 5 * 60_000;

export interface SignalsParts extends RefreshParts {
  readonly store: Store;
  /** Whether this replica has the partition now. */
  readonly holds: (partition: number) => boolean;
}

/**
 * Keeps the default `situation`, `alerts` and `outlook` current, and announces what is new in them.
 *
 * Their methods need every location at once, so it works from the stored reports and not from one partition's changes.
 * The changes tell it when to look, and share the datasets among its replicas: each belongs to one partition. The work
 * is done in `run`, apart from the batches, so that nothing upstream ever waits for it. A backfill is the same work.
 */
export class SignalsProcessor implements Processor<Change> {
  readonly name = 'signals';
  private readonly refreshDue = new WakeSignal();
  /** By dataset: since when it has waited for the awaited processors. */
  private readonly waitingSince = new Map<string, number>();
  /** By task and dataset, for those that are failing. */
  private readonly retries = new Map<string, { failures: number; at: number }>();

  constructor(private readonly partitions: number) {}

  async process(transaction: Transaction, { entries, end }: Batch<Change>): Promise<void> {
    await transaction.commit(end);
    if (entries.some(({ message }) => message.last)) this.refreshDue.notify();
  }

  /** `run` finds what is left to do from the store alone. */
  recover(): Promise<void> {
    return Promise.resolve();
  }

  /** Resolves after the signal. Each channel has a loop of its own, so one that is down holds up nothing else. */
  async run(parts: SignalsParts, signal: AbortSignal): Promise<void> {
    const { store, channels } = parts;
    const deliveriesDue = channels.map(() => new WakeSignal());
    const stopWatching = store.watch((scope) => {
      if (scope.startsWith(scopes.results('signals', ''))) for (const due of deliveriesDue) due.notify();
      // The ingestor's status and the rollups' results are the last to change in an ingestion.
      else if (!scopes.processorOf(scope)) this.refreshDue.notify();
    });
    const repeat = async (task: string, due: WakeSignal, pass: () => Promise<void>, gatheringMs = 0): Promise<void> => {
      while (!signal.aborted) {
        await this.attempt(task, undefined, parts, signal, pass);
        await due.wait(POLL_MS, signal);
        await pause(gatheringMs, signal);
      }
    };
    await Promise.all([
      repeat('signals', this.refreshDue, () => this.refreshAll(parts, signal), GATHERING_MS),
      ...channels.map((channel, i) =>
        repeat(channel.name, deliveriesDue[i]!, () => this.deliverAll(channel, parts, signal)),
      ),
    ]).finally(stopWatching);
  }

  private owns(dataset: string, { holds }: SignalsParts, signal: AbortSignal): boolean {
    return !signal.aborted && holds(partitionOf(dataset, '', this.partitions));
  }

  /** Deleted ones too. */
  private datasets(store: Store): Promise<string[]> {
    return store.fields(scopes.partition('daily', 0), tables.datasets);
  }

  private async refreshAll(parts: SignalsParts, signal: AbortSignal): Promise<void> {
    const { store } = parts;
    const startedAt = await markStart(store);
    const datasets = await this.datasets(store);
    // `rebuild` may run with no ingestor.
    const ingestorStatus = (await readIngestorStatus(store)) ?? { partitions: this.partitions, queue: [], sources: [] };
    const statuses = await readStatuses(store, ingestorStatus);
    for (const dataset of datasets) {
      if (!this.owns(dataset, parts, signal)) continue;
      await this.attempt('signals', dataset, parts, signal, async () => {
        const status = statuses.get(dataset);
        const state = await readJson<Pick<SignalsState, 'release'>>(
          store,
          scopes.results('signals', dataset),
          tables.results,
          SIGNALS_STATE_FIELD,
        );
        if (!status?.applied.daily.ingestion) return state && forget(store, dataset);
        const isCurrent = isCaughtUp(status, 'signals') && state?.release === VERSION;
        if (!isCurrent && this.isDue(status)) await Refresh.run(status, startedAt, parts);
      });
    }
  }

  /** The steps of a paced replay and the vintages of a file are history, so only their end is looked at. */
  private isDue(status: DatasetStatus): boolean {
    const { id } = status;
    if (!isAtRest(status)) return false;
    const since = this.waitingSince.get(id) ?? Date.now();
    const waits = Date.now() - since < COURTESY_MS && !AWAITED_PROCESSORS.every((name) => isCaughtUp(status, name));
    if (waits) this.waitingSince.set(id, since);
    else this.waitingSince.delete(id);
    return !waits;
  }

  private async deliverAll(channel: Channel<Announcement>, parts: SignalsParts, signal: AbortSignal): Promise<void> {
    for (const dataset of await this.datasets(parts.store)) {
      const mayGoOn = (): boolean => this.owns(dataset, parts, signal);
      if (mayGoOn())
        await this.attempt(channel.name, dataset, parts, signal, () =>
          deliver(parts.store, dataset, alertsOutbox(dataset), channel, mayGoOn),
        );
    }
  }

  /** One dataset's failure, even from a bug, must stop neither the others nor an embedded server. It is tried again. */
  private async attempt(
    task: string,
    dataset: string | undefined,
    { logger }: SignalsParts,
    signal: AbortSignal,
    work: () => Promise<void>,
  ): Promise<void> {
    const key = `${task} ${dataset ?? ''}`;
    const { failures, at } = this.retries.get(key) ?? { failures: 0, at: 0 };
    if (Date.now() < at) return;
    try {
      await work();
      this.retries.delete(key);
    } catch (error) {
      if (signal.aborted || error instanceof ConflictError) return;
      // A pass fails as a whole only while the store is out of reach, and must go on as soon as it is back.
      const delayMs = dataset === undefined ? 0 : backoffMs(failures + 1, POLL_MS / 2, MAX_RETRY_MS);
      this.retries.set(key, { failures: failures + 1, at: Date.now() + delayMs });
      if (!(error instanceof UnavailableError))
        logger.error({ task, dataset, err: error }, 'failed, and will try again');
      else if (failures === 0) logger.warn({ task, dataset, cause: messageOf(error) }, 'waiting to try again');
    }
  }
}

/** When the processor first ran on this store, or since the store was last emptied. */
async function markStart(store: Store): Promise<string> {
  const transaction = await Transaction.open(store, scopes.signals);
  const marked = await readSignalsStart(store);
  if (marked) return marked;
  const now = new Date().toISOString();
  transaction.putJson(tables.started, STARTED_FIELD, now);
  await transaction.commit();
  return now;
}

async function forget(store: Store, dataset: string): Promise<void> {
  const transaction = await Transaction.open(store, scopes.results('signals', dataset));
  transaction.drop(tables.results);
  transaction.drop(tables.announcements);
  await transaction.commit();
}
