import { json } from 'node:stream/consumers';
import {
  byState,
  type ListedItem,
  messageOf,
  noteOf,
  parseDay,
  problemOf,
  type QueryResult,
  codesOf,
  textsOf,
  type Note,
} from '@epistream/model';
import { type Answer, collect, findQuery, materialisedAnswer, parseRequest } from '@epistream/queries';
import { STORE } from '@epistream/service';
import { type DatasetStatus, readChannelNames, type Store } from '@epistream/store';
import { Inject, Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { HeavyQueries } from '../results/heavy-queries';
import { watchStampOf } from '../results/stamps';
import { StatusWatcher } from '../status/status-watcher';

const WATCHLIST = findQuery('watchlist');
const DATASETS_AT_ONCE = 2;
/** A dataset this far behind the newest is about the past, so its items come after the others'. */
const ENDED_AFTER_DAYS = 180;

interface Entry {
  readonly item: ListedItem & { readonly dataset: string };
  readonly row: QueryResult['data'][number];
  readonly pressure: number;
}

/** A rule comes before any statistic. No item is given more pressure than one above it, so a merge keeps each order. */
function entriesOf({ meta: { dataset, items = [] }, data }: QueryResult): Entry[] {
  let pressure = Infinity;
  return items.map((item, i) => {
    if (item.state !== items[i - 1]?.state) pressure = Number.MAX_VALUE;
    if (item.kind !== 'rule' && item.metric !== '') pressure = Math.min(pressure, item.recurrence ?? 1);
    return { item: { ...item, dataset }, row: data[i]!, pressure };
  });
}

@Injectable()
export class WatchlistService {
  /** By dataset: its latest default list. */
  private readonly lists = new Map<string, { stamp: string; result: QueryResult }>();

  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(HeavyQueries) private readonly heavy: HeavyQueries,
    @Inject(STORE) private readonly store: Store,
  ) {}

  /** It is worked out here when the signals processor has not got this far, so it is never behind. */
  async of(status: DatasetStatus, signal: AbortSignal): Promise<QueryResult> {
    const stamp = watchStampOf(status);
    const held = this.lists.get(status.id);
    if (held?.stamp === stamp) return held.result;
    const stored = await materialisedAnswer(status, parseRequest(WATCHLIST, {}));
    const question = { query: WATCHLIST.name, options: {}, format: 'json' } as const;
    const result = await (stored
      ? collect(stored)
      : this.heavy.ask(status, question, signal, ({ pieces }) => json(pieces) as Promise<QueryResult>));
    this.lists.set(status.id, { stamp, result });
    return result;
  }

  /** Every dataset's items, with a last column that names it. One that cannot answer gives a note, and stops no other. */
  async merged(signal: AbortSignal): Promise<Answer> {
    const { statuses } = this.watcher.overview;
    for (const id of this.lists.keys()) if (!statuses.has(id)) this.lists.delete(id);
    const failures: Note[] = [];
    const listOf = (status: DatasetStatus): Promise<QueryResult | never[]> =>
      this.of(status, signal).catch((error: unknown) => {
        if (signal.aborted || !problemOf(error)) throw error;
        const [dataset, cause] = [status.id, messageOf(error)];
        failures.push(
          noteOf('dataset-not-watched', { dataset, cause }, `${dataset} is missing from the list: ${cause}`),
        );
        return [];
      });
    const filled = [...statuses.values()].filter(({ applied }) => applied.daily.metrics.length > 0);
    const lists = (await pLimit(DATASETS_AT_ONCE).map(filled, listOf)).flat();
    const lastDate =
      lists
        .flatMap(({ meta }) => meta.lastDate ?? [])
        .sort()
        .at(-1) ?? null;
    const hasEnded = ({ meta }: QueryResult): boolean =>
      meta.lastDate !== null && parseDay(meta.lastDate)! < parseDay(lastDate!)! - ENDED_AFTER_DAYS;
    const entries = lists
      .flatMap((list) => entriesOf(list).map((entry) => ({ ...entry, hasEnded: hasEnded(list) })))
      .sort((a, b) => byState(a.item, b.item) || Number(a.hasEnded) - Number(b.hasEnded) || b.pressure - a.pressure);

    const columns = [...Object.keys(WATCHLIST.columns), 'dataset'];
    const rows = entries.map(({ item: { dataset }, row }, i) => Object.values({ ...row, rank: i + 1, dataset }));
    const meta = {
      dataset: '',
      query: WATCHLIST.name,
      ingestion: 0,
      lastDate,
      complete: failures.length === 0 && lists.every(({ meta }) => meta.complete),
      generated: lists.some(({ meta }) => meta.generated),
      columns,
      options: {},
      notes: textsOf(failures),
      noteCodes: codesOf(failures),
      items: entries.map(({ item }) => item),
      datasets: lists.map((list) => {
        const { dataset, ingestion, lastDate, complete, generated, notes, noteCodes } = list.meta;
        return { dataset, ingestion, lastDate, hasEnded: hasEnded(list), complete, generated, notes, noteCodes };
      }),
      channels: await readChannelNames(this.store),
    };
    return { meta, rows: [rows] };
  }
}
