import type { IngestionProgress, SourceStatus } from '@epistream/model';
import { readJson } from '../format/json-tables';
import { scopes, tables } from '../format/layout';
import type { IngestionLabel } from '../ports/messages';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';
import type { Loss } from './losses';

const STATUS_FIELD = 'board';
export const LEASE_FIELD = 'owner';

/** A file, a deletion or a batch of outside records that the ingestor has accepted and not finished. */
export interface QueuedJob extends IngestionLabel {
  readonly dataset: string;
  readonly deletes: boolean;
  readonly paced?: boolean;
  readonly progress: IngestionProgress;
}

/**
 * What only the ingestor knows, posted for the gateways. It is posted only once the daily processor has caught up
 * with the log, so a store without it is new or being rebuilt, and must not be answered from.
 */
export interface IngestorStatus {
  readonly partitions: number;
  /** The jobs that have been accepted and not yet closed, in the order of acceptance. */
  readonly queue: readonly QueuedJob[];
  readonly sources: readonly SourceStatus[];
  /** The store's incarnation that has caught up with the log. A later one may have come back from an older file. */
  readonly incarnation?: string;
  /** By dataset: a version that every partition has closed. A store that has less has lost some of its state. */
  readonly versions?: Readonly<Record<string, number>>;
  /** By dataset, for those of which the log has lost a part. */
  readonly losses?: Readonly<Record<string, Loss>>;
}

/** A dataset's entry in one of the status's records. A dataset may be named `constructor`. */
export function entryOf<Value>(
  record: Readonly<Record<string, Value>> | undefined,
  dataset: string,
): Value | undefined {
  return record && Object.hasOwn(record, dataset) ? record[dataset] : undefined;
}

/** Whether the store is still the run of the server that was checked. Empty means that the server does not say. */
export function isSameIncarnation(checked: string | undefined, present: string | undefined): boolean {
  return !checked || !present || checked === present;
}

export function readIngestorStatus(store: Store): Promise<IngestorStatus | undefined> {
  return readJson(store, scopes.ingestor, tables.ingestorStatus, STATUS_FIELD);
}

export function writeIngestorStatus(transaction: Transaction, ingestorStatus: IngestorStatus): Promise<void> {
  transaction.putJson(tables.ingestorStatus, STATUS_FIELD, ingestorStatus);
  return transaction.commit();
}

/** Takes effect with the transaction's next commit. */
export function withdrawIngestorStatus(transaction: Transaction): void {
  transaction.put(tables.ingestorStatus, STATUS_FIELD, undefined);
}
