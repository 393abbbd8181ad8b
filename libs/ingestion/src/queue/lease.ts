import { Mutex, UnavailableError } from '@epistream/model';
import {
  ConflictError,
  ensureFormat,
  type IngestorStatus,
  type ObservationLog,
  scopes,
  type Store,
  Transaction,
  writeIngestorStatus,
} from '@epistream/store';

/** An ingestor renews its claim far more often than this. */
const LEASE_EXPIRES_AFTER_MS = 20_000;

export const RIVAL_AT_WORK = 'another ingestor, with another data folder, is at work: run only one';

/**
 * Holds the ingestor's scope, and posts the board there. Holding it proves two things: no other ingestor is at work,
 * and the store has lost nothing since the daily processor caught up with the log.
 */
export class Lease {
  private held: { readonly transaction: Transaction; caughtUp: boolean } | undefined;
  private rival: { readonly head: string | undefined; readonly seenAt: number } | undefined;
  private readonly mutex = new Mutex();

  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
    private readonly id: string,
    private readonly current: () => IngestorStatus,
  ) {}

  get isPosted(): boolean {
    return this.held?.caughtUp ?? false;
  }

  /** When it last looked, another ingestor held the scope. */
  get hasRival(): boolean {
    return this.rival !== undefined;
  }

  /** Claims the scope, waits for the daily processor, lets the caller look at the store, and only then posts. */
  async restore(signal: AbortSignal, onCaughtUp: () => Promise<void>): Promise<void> {
    const transaction = await Transaction.open(this.store, scopes.ingestor);
    await this.checkNoRival(transaction);
    this.rival = undefined;
    await ensureFormat(this.store, this.log.partitions);
    const held = (this.held = { transaction, caughtUp: false as boolean });
    await this.renew();
    await this.log.settle(signal);
    await onCaughtUp();
    await this.guarded(() => writeIngestorStatus(transaction, this.current()));
    held.caughtUp = true;
  }

  post(): Promise<void> {
    return this.guarded(async (transaction) => {
      if (this.isPosted) await writeIngestorStatus(transaction, this.current());
    });
  }

  /** A claim lapses when it goes unrenewed, or at once when it is renewed with no owner. */
  renew(owner: string | null = this.id): Promise<void> {
    return this.guarded((transaction) => {
      transaction.putJson('claim', 'owner', owner);
      return transaction.commit();
    });
  }

  /** A check that passes for as long as the present hold lasts. */
  watchHold(): () => Promise<void> {
    const { held } = this;
    return () =>
      this.guarded((transaction) => {
        if (this.held !== held || !this.isPosted) throw new ConflictError(scopes.ingestor);
        return transaction.assertCurrent();
      });
  }

  private guarded(work: (transaction: Transaction) => Promise<void>): Promise<void> {
    return this.mutex.runExclusive(async () => {
      const { held } = this;
      if (!held) throw new UnavailableError('the ingestor is waiting for the store to catch up with the log');
      try {
        await work(held.transaction);
      } catch (error) {
        if (error instanceof ConflictError && !(await this.stillHolds(held.transaction))) this.held = undefined;
        throw error;
      }
    });
  }

  private stillHolds(transaction: Transaction): Promise<boolean> {
    return transaction.assertCurrent().then(
      () => true,
      () => false,
    );
  }

  /** Watches for renewals rather than comparing clocks. */
  private async checkNoRival(transaction: Transaction): Promise<void> {
    const owner = await transaction.readJson<string | null>('claim', 'owner');
    if (!owner || owner === this.id) return;
    const head = await this.store.head(scopes.ingestor);
    if (!this.rival || this.rival.head !== head) this.rival = { head, seenAt: performance.now() };
    if (performance.now() - this.rival.seenAt > LEASE_EXPIRES_AFTER_MS) return;
    throw new UnavailableError(RIVAL_AT_WORK);
  }
}
