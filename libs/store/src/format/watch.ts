// How a dataset is watched. Its rules and marks come from the log, so the daily processor keeps them. What is found and
// announced follows from them and the figures, and the signals processor keeps that in a scope of its own.
import {
  type MarkedItem,
  NO_RULES,
  type Note,
  type RulesDocument,
  type WatchAnnouncement,
  type WatchChange,
  type WatchItem,
} from '@epistream/model';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';
import { readAllJson, readJson } from './json-tables';
import { scopes, tables } from './layout';
import type { Outbox } from './outbox';

const RULES_FIELD = 'rules';
export const FINDINGS_FIELD = 'findings';
/** In the scope of signals, beside its start: the names of the channels that its settings have. */
export const CHANNELS_FIELD = 'channels';

export interface WatchSettings {
  readonly document: RulesDocument;
  /** The latest mark of each item, oldest first. */
  readonly marks: readonly MarkedItem[];
}

/** What the default `watchlist` found in the figures of one version, before rules and marks. */
export interface Findings {
  /** Another release may have other methods, so its findings are made again. */
  readonly release: string;
  /** The job of the dataset's first ingestion. It tells the dataset from a deleted one of the same name. */
  readonly firstJob: string;
  readonly version: number;
  readonly items: readonly WatchItem[];
  readonly notes: readonly Note[];
  /** The items that a revision has lately undone. */
  readonly withdrawn: readonly { readonly item: WatchItem; readonly at: string }[];
}

/** The transaction is open on the daily processor's first partition. */
export function putWatchChange(transaction: Transaction, dataset: string, change: WatchChange): void {
  const field = 'document' in change ? RULES_FIELD : `item/${change.marked.item.id}`;
  transaction.putJson(tables.watch(dataset), field, change);
}

/** The changes that are still in force. Applying them in any order gives the same settings. */
export async function readWatchChanges(store: Store, dataset: string): Promise<WatchChange[]> {
  return [...(await readAllJson<WatchChange>(store, scopes.partition('daily', 0), tables.watch(dataset))).values()];
}

export async function readWatchSettings(store: Store, dataset: string): Promise<WatchSettings> {
  const changes = await readWatchChanges(store, dataset);
  const marks = changes.flatMap((change) => ('marked' in change ? change.marked : []));
  return {
    document: changes.find((change) => 'document' in change)?.document ?? NO_RULES,
    marks: marks.sort((a, b) => Date.parse(a.mark.at) - Date.parse(b.mark.at)),
  };
}

export function readFindings(store: Store, dataset: string): Promise<Findings | undefined> {
  return readJson(store, scopes.watch(dataset), tables.results, FINDINGS_FIELD);
}

export async function readChannelNames(store: Store): Promise<string[]> {
  return (await readJson<string[]>(store, scopes.signals, tables.started, CHANNELS_FIELD)) ?? [];
}

/** Its entries are numbered by the time at which they were made, since a rule can bring news with no new version. */
export function watchOutbox(dataset: string): Outbox<WatchAnnouncement> {
  return { scope: scopes.watch(dataset) };
}
