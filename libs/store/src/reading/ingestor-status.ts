import type { IngestionProgress, SourceStatus } from '@epistream/model';
import { readJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { IngestionLabel } from '../ports/messages';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';

const STATUS_FIELD = 'board';
export const LEASE_FIELD = 'owner';

/** A file, a deletion or a batch of outside records that the ingestor has accepted and not finished. */
export interface QueuedJob extends IngestionLabel {
  readonly dataset: string;
  readonly deletes: boolean;
  readonly progress: IngestionProgress;
}

/**
 * What only the ingestor knows, posted for the gateways. It is posted only once the daily processor has caught up
 * with the log, so a store without it is new or being rebuilt, and must not be answered from.
 */
export interface IngestorStatus {
  readonly partitions: number;
  /** Accepted and not yet closed, in order. */
  readonly queue: readonly QueuedJob[];
  readonly sources: readonly SourceStatus[];
}

export function readIngestorStatus(store: Store): Promise<IngestorStatus | undefined> {
  return readJson(store, scopes.ingestor, tables.ingestorStatus, STATUS_FIELD);
}

export function writeIngestorStatus(transaction: Transaction, ingestorStatus: IngestorStatus): Promise<void> {
  transaction.putJson(tables.ingestorStatus, STATUS_FIELD, ingestorStatus);
  return transaction.commit();
}
