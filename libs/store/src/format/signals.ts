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
import { bytesToJson } from './bytes';
import { readJson } from './json-tables';
import { scopes, tables } from './layout';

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

/** The versions whose announcements the dataset's outbox still holds, in order. */
export async function readAnnouncingVersions(store: Store, dataset: string): Promise<number[]> {
  const fields = await store.fields(scopes.results('signals', dataset), tables.announcements);
  return fields.map(Number).sort((a, b) => a - b);
}

/** What the outbox holds of the versions after the given one, in order. */
export async function readAnnouncements(
  store: Store,
  dataset: string,
  afterVersion: number,
): Promise<{ version: number; announcements: Announcement[] }[]> {
  const versions = (await readAnnouncingVersions(store, dataset)).filter((version) => version > afterVersion);
  if (versions.length === 0) return [];
  const rows = await store.read(scopes.results('signals', dataset), tables.announcements, versions.map(String));
  return rows.flatMap((bytes, i) =>
    bytes ? { version: versions[i]!, announcements: bytesToJson<Announcement[]>(bytes) } : [],
  );
}
