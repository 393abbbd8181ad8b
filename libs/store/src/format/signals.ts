// What the signals processor stores for each dataset. All of it is in the dataset's results scope, so the answers and
// the announcements that follow from them are one write.
import {
  type Announcement,
  AWAITED_PROCESSORS,
  type Cell,
  type ProcessorName,
  PROCESSORS,
  type ResultMeta,
} from '@epistream/model';
import type { Store } from '../ports/store';
import { readJson } from './json-tables';
import { scopes, tables } from './layout';
import type { Outbox } from './outbox';

/** The queries whose default answers are materialised. The first reads the most history, which the others then share. */
export const MATERIALISED_SIGNALS: readonly string[] = ['alerts', 'situation', 'outlook'];

/** Beside the answers in the results table. No query has these names. */
export const SIGNALS_STATE_FIELD = 'state';
/** The announcements that have been raised, and can still be withdrawn. */
export const STANDING_FIELD = 'standing';
/** In the table of the same name in the scope of signals. */
export const STARTED_FIELD = 'started';

export interface MaterialisedAnswer {
  /** Another release may have other methods, so its answers are made again. */
  readonly release: string;
  readonly meta: ResultMeta;
  readonly rows: readonly (readonly Cell[])[];
}

export interface SignalsState {
  readonly release: string;
  /** The job of the dataset's first ingestion. It tells the dataset from a deleted one of the same name. */
  readonly firstJob: string;
  /** The ingestion that the answers reflect. */
  readonly ingestion: number;
}

/** When the processor first ran on this store; undefined in a deployment that has never had it. */
export function readSignalsStart(store: Store): Promise<string | undefined> {
  return readJson(store, scopes.signals, tables.started, STARTED_FIELD);
}

/** A deployment that has never had signals is not behind with them, so no lag is reported for them there. */
export async function readDeployedProcessors(store: Store): Promise<readonly ProcessorName[]> {
  return (await readSignalsStart(store)) ? PROCESSORS : AWAITED_PROCESSORS;
}

/** Its entries are numbered by version. */
export function alertsOutbox(dataset: string): Outbox<Announcement> {
  return { scope: scopes.results('signals', dataset) };
}
