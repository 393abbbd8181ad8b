import type { IngestionProgress, SourceStatus } from '@epistream/model';
import type { IngestionLabel } from '../messages';
import type { Store } from '../ports';
import { readJson } from '../storage/json-tables';
import { scopes } from '../storage/layout';
import type { Transaction } from '../storage/transaction';

export interface QueuedJob extends IngestionLabel {
  readonly dataset: string;
  readonly deletes: boolean;
  readonly progress: IngestionProgress;
}

/**
 * What only the ingestor knows, posted for the gateways. It is posted only once the daily processor has caught up
 * with the log, so a store without it is new or being rebuilt, and must not be answered from.
 */
export interface Board {
  readonly partitions: number;
  /** Accepted and not yet closed, in order. */
  readonly queue: readonly QueuedJob[];
  readonly sources: readonly SourceStatus[];
}

export function readBoard(store: Store): Promise<Board | undefined> {
  return readJson(store, scopes.ingestor, 'board', 'board');
}

export function writeBoard(transaction: Transaction, board: Board): Promise<void> {
  transaction.putJson('board', 'board', board);
  return transaction.commit();
}
