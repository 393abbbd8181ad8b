import { Mutex, UnavailableError } from '@epistream/model';
import {
  ConflictError,
  ensureFormat,
  type IngestorStatus,
  isSameIncarnation,
  LEASE_FIELD,
  type ObservationLog,
  scopes,
  type Store,
  tables,
  Transaction,
  withdrawIngestorStatus,
  writeIngestorStatus,
} from '@epistream/store';

/** An ingestor renews its lease far more often than this. */
const LEASE_EXPIRES_AFTER_MS = 20_000;

export const ANOTHER_INGESTOR = 'another ingestor, with another data folder, is at work: run only one';

/** One unbroken stretch of holding the lease. */
interface Term {
  /** Open on the ingestor's scope. Its commits fail once anyone else writes there, or the store loses the scope. */
  readonly transaction: Transaction;
  readonly incarnation: string | undefined;
  /** The daily processor has caught up with the log during this term, and the status has been posted. */
  active: boolean;
}

/**
 * The ingestor's exclusive right to number and publish ingestions.
 *
 * The ingestor publishes only what differs from the store, so it must know two things: that no other ingestor is at
 * work, and that the store has lost nothing since it caught up with the log. One check gives both. Only the holder
 * writes to the ingestor's scope, so while that scope's head is the one that the holder last wrote, nobody has taken
 * over and the store has not been emptied. When the head differs the term is over, and `acquire` starts another. So it
 * is when the store's server has restarted, since any scope may then have come back from an older file.
 */
export class Lease {
  private term: Term | undefined;
  /** A term has ended without being released, so the posted status no longer vouches for the store. */
  private isStatusStale = false;
  /** The scope's head while another ingestor holds the lease, and when this process first saw that head. */
  private otherHolder: { readonly head: string | undefined; readonly seenAt: number } | undefined;
  /** Commits on one transaction must not overlap. */
  private readonly mutex = new Mutex();

  /** `id` belongs to the ingestor's folder, so after a restart it takes up its own lease without waiting. */
  constructor(
    private readonly store: Store,
    private readonly log: ObservationLog,
    private readonly id: string,
    private readonly currentStatus: () => IngestorStatus,
  ) {}

  /** Whether this ingestor may publish. */
  get isActive(): boolean {
    return this.term?.active ?? false;
  }

  /** Whether the last attempt to acquire the lease found another ingestor holding it. */
  get isHeldByAnother(): boolean {
    return this.otherHolder !== undefined;
  }

  /**
   * Takes the lease, waits for the daily processor to catch up with the log, and calls `onCaughtUp`. Only then does it
   * post the status, since gateways take a posted status to mean that the store is whole.
   */
  async acquire(signal: AbortSignal, onCaughtUp: () => Promise<void>): Promise<void> {
    await ensureFormat(this.store, this.log.partitions);
    const transaction = await Transaction.open(this.store, scopes.ingestor);
    await this.assertFree(transaction);
    const term: Term = { transaction, incarnation: await this.store.incarnation?.(), active: false };
    if (this.isStatusStale) withdrawIngestorStatus(transaction);
    this.term = term;
    await this.renew();
    await this.log.settle(signal);
    await onCaughtUp();
    await this.duringTerm((present) => this.writeStatus(present));
    term.active = true;
    this.isStatusStale = false;
  }

  /** Shows the queue and the sources to the gateways. Does nothing until the lease is active. */
  postStatus(): Promise<void> {
    return this.duringTerm(async (term) => {
      if (term.active) await this.writeStatus(term);
    });
  }

  async renew(): Promise<void> {
    const { term } = this;
    if (term && !isSameIncarnation(term.incarnation, await this.store.incarnation?.()) && term === this.term)
      this.end();
    await this.writeHolder(this.id);
  }

  /** Ends the term, because the store may have lost something since it began. */
  end(): void {
    this.term = undefined;
    this.isStatusStale = true;
  }

  /** Lets another ingestor start at once, without waiting for the lease to expire. */
  release(): Promise<void> {
    return this.writeHolder(null);
  }

  /** A check that throws once the present term is over. What was read from the store before it passes is sound. */
  fence(): () => Promise<void> {
    const fenced = this.term;
    return () =>
      this.duringTerm((term) => {
        if (term !== fenced || !term.active) throw new ConflictError(scopes.ingestor);
        return term.transaction.assertCurrent();
      });
  }

  private writeStatus({ transaction, incarnation }: Term): Promise<void> {
    return writeIngestorStatus(transaction, { ...this.currentStatus(), incarnation });
  }

  private writeHolder(id: string | null): Promise<void> {
    return this.duringTerm(({ transaction }) => {
      transaction.putJson(tables.lease, LEASE_FIELD, id);
      return transaction.commit();
    });
  }

  /** Runs the work in its turn, and ends the term if the work shows that the lease has been lost. */
  private duringTerm(work: (term: Term) => Promise<void>): Promise<void> {
    return this.mutex.runExclusive(async () => {
      const { term } = this;
      if (!term) throw new UnavailableError('the ingestor is waiting for the store to catch up with the log');
      try {
        await work(term);
      } catch (error) {
        const isLost = error instanceof ConflictError && !(await term.transaction.isCurrent().catch(() => false));
        if (isLost && term === this.term) this.end();
        throw error;
      }
    });
  }

  /**
   * Throws while another ingestor holds the lease. Each renewal changes the scope's head, so a lease has expired when
   * this process has seen the same head for long enough. No two machines' clocks are compared.
   */
  private async assertFree(transaction: Transaction): Promise<void> {
    const holder = await transaction.readJson<string | null>(tables.lease, LEASE_FIELD);
    if (holder && holder !== this.id) {
      const head = await this.store.head(scopes.ingestor);
      if (!this.otherHolder || this.otherHolder.head !== head) this.otherHolder = { head, seenAt: performance.now() };
      if (performance.now() - this.otherHolder.seenAt <= LEASE_EXPIRES_AFTER_MS)
        throw new UnavailableError(ANOTHER_INGESTOR);
    }
    this.otherHolder = undefined;
  }
}
