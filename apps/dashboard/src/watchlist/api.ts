import type {
  AcceptedRules,
  Announcement,
  ItemMark,
  ListedItem,
  ResultMeta,
  RulesDocument,
  WatchAnnouncement,
} from '@epistream/model';
import { authorisation, read, request, type Token } from '../app/api';
import { datasetPath } from '../figures/ask';

export type Item = ListedItem & { readonly dataset: string };

export interface MergedList extends Pick<ResultMeta, 'notes' | 'complete'> {
  readonly items: readonly Item[];
  readonly datasets: readonly (Pick<ResultMeta, 'dataset' | 'lastDate' | 'notes' | 'noteCodes'> & {
    readonly hasEnded: boolean;
  })[];
  /** The names of the channels that the server has. */
  readonly channels: readonly string[];
}

async function write<Answer>(method: string, path: string, body: object, token: Token): Promise<Answer> {
  const headers = { ...authorisation(token), 'content-type': 'application/json' };
  return (await (await request(path, { method, headers, body: JSON.stringify(body) })).json()) as Answer;
}

export async function readWatchlist(): Promise<MergedList> {
  return (await read<{ meta: MergedList }>('v1/watchlist')).meta;
}

/** The newest first. */
export async function readAnnouncements(): Promise<(Announcement | WatchAnnouncement)[]> {
  return (await read<{ data: (Announcement | WatchAnnouncement)[] }>('v1/announcements')).data;
}

export function markItem({ dataset, id }: Item, mark: Omit<ItemMark, 'at'>, token: Token): Promise<ListedItem> {
  return write('POST', `${datasetPath(dataset)}/watchlist/${encodeURIComponent(id)}`, mark, token);
}

export function readRules(dataset: string): Promise<RulesDocument> {
  return read(`${datasetPath(dataset)}/rules`);
}

export function writeRules(dataset: string, document: RulesDocument, token: Token): Promise<AcceptedRules> {
  return write('PUT', `${datasetPath(dataset)}/rules`, document, token);
}
