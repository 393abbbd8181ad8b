import { type Announcement, AWAITED_PROCESSORS, type Logger } from '@epistream/model';
import {
  type Channel,
  CHANNELS_FIELD,
  type DatasetStatus,
  isAtRest,
  isCaughtUp,
  readIngestorStatus,
  scopes,
  STARTED_FIELD,
  StatusFollower,
  type Store,
  tables,
  Transaction,
} from '@epistream/store';
import { Attempts } from './attempts';
import { areAnswersCurrent, Refresh } from './refresh';
import { type Ask, beginStep } from './step';
import { isWatchCurrent, type WatchParts, WatchRefresh } from './watch-refresh';

/** The awaited processors get the machine first, but one that is down holds up the signals no longer than this. */
const COURTESY_MS = 3000;

export interface SignalsParts extends WatchParts {
  readonly store: Store;
  /** Whether this replica has the partition now. */
  readonly holds: (partition: number) => boolean;
  readonly ask: Ask;
  /** Where the default metric's alarms and rises go. */
  readonly channels: readonly Channel<Announcement>[];
  readonly logger: Logger;
}

interface Owner {
  owns(dataset: string): boolean;
  /** One of the dataset's outboxes is now as the latest version leaves it. */
  onCurrent(dataset: string): void;
}

/** Goes round this replica's datasets, and brings up to date those that have changed. The others cost nothing. */
export class Rounds {
  private follower: StatusFollower | undefined;
  /** By dataset: the status that it has been brought to, or null for a deletion. The longest unchecked is first. */
  private readonly done = new Map<string, DatasetStatus | null>();
  /** By dataset: since when it has waited for the awaited processors. */
  private readonly waitingSince = new Map<string, number>();
  private readonly watching: Attempts;
  private readonly answering: Attempts;

  constructor(
    private readonly partitions: number,
    private readonly parts: SignalsParts,
    private readonly owner: Owner,
    signal: AbortSignal,
  ) {
    this.watching = new Attempts('watchlist', parts.logger, signal);
    this.answering = new Attempts('signals', parts.logger, signal);
  }

  hear(scope: string): void {
    this.follower?.hear(scope);
  }

  async make(): Promise<void> {
    const { done, owner } = this;
    const startedAt = await this.markStart();
    const statuses = await this.readStatuses();
    // Damaged results are discarded unannounced, so each round looks again at one dataset that seems done.
    done.delete(done.keys().next().value ?? '');
    for (const [dataset, status] of statuses) {
      if (!owner.owns(dataset)) done.delete(dataset);
      else if (done.get(dataset) !== status && (await this.visit(dataset, status, startedAt)))
        done.set(dataset, status);
    }
  }

  /** Null for a dataset that is deleted, or has yet to get an ingestion. */
  private async readStatuses(): Promise<Map<string, DatasetStatus | null>> {
    const { partitions, parts } = this;
    const follower = this.follower ?? new StatusFollower(parts.store, partitions);
    // After a failure the store may come back with other data, so the follower is kept only when it succeeds.
    this.follower = undefined;
    // `rebuild` may run with no ingestor.
    const statuses = await follower.read(
      (await readIngestorStatus(parts.store)) ?? { partitions, queue: [], sources: [] },
    );
    this.follower = follower;
    return new Map([
      ...[...follower.deleted].map((id) => [id, null] as const),
      ...[...statuses].map(([id, status]) => [id, status.applied.daily.ingestion > 0 ? status : null] as const),
    ]);
  }

  /** Whether nothing is left to do. The watchlist comes first, since people wait for it. */
  private async visit(dataset: string, status: DatasetStatus | null, startedAt: string): Promise<boolean> {
    const { parts, owner } = this;
    if (!status) return this.answering.make(dataset, () => forget(parts.store, dataset));
    if (!this.isDue(status)) return false;
    let begun: ReturnType<typeof beginStep> | undefined;
    const step = (): ReturnType<typeof beginStep> => (begun ??= beginStep(status, startedAt, parts.ask, parts.logger));
    const isWatched = await this.watching.make(dataset, async () => {
      if (!(await isWatchCurrent(status))) await WatchRefresh.run(await step(), parts);
      owner.onCurrent(dataset);
    });
    const isAnswered = await this.answering.make(dataset, async () => {
      if (await areAnswersCurrent(status)) return;
      await Refresh.run(await step(), parts.channels);
      owner.onCurrent(dataset);
    });
    return isWatched && isAnswered;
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

  /**
   * When the processor first ran on this store, or since the store was last emptied. The channels' names are posted
   * beside it, since the gateways need not have their addresses.
   */
  private async markStart(): Promise<string> {
    const transaction = await Transaction.open(this.parts.store, scopes.signals);
    const marked = await transaction.readJson<string>(tables.started, STARTED_FIELD);
    if (marked && this.follower) return marked;
    const startedAt = marked ?? new Date().toISOString();
    transaction.putJson(tables.started, STARTED_FIELD, startedAt);
    transaction.putJson(tables.started, CHANNELS_FIELD, [...this.parts.named.keys()]);
    await transaction.commit();
    this.done.clear();
    return startedAt;
  }
}

async function forget(store: Store, dataset: string): Promise<void> {
  for (const scope of [scopes.results('signals', dataset), scopes.watch(dataset)]) {
    const transaction = await Transaction.open(store, scope);
    if ((await store.fields(scope, tables.results)).length === 0) continue;
    transaction.drop(tables.results);
    transaction.drop(tables.announcements);
    await transaction.commit();
  }
}
