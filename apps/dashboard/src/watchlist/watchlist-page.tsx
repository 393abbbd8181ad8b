import { countOf, type DatasetSummary, formatCount, groupBy, type ItemState } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { readStatus } from '../app/api';
import type { Live } from '../app/live';
import { Failure, Skeleton } from '../app/states';
import { useLoad } from '../app/use-load';
import { Notes } from '../components/notes';
import { useNavigation } from '../components/surroundings';
import { Panel } from '../data/panel';
import { sentenceOf, showDate } from '../figures/format';
import { AnnouncementsPanel } from './announcements-panel';
import { type Item, type MergedList, readWatchlist } from './api';
import { ItemRow, type Writing } from './item-row';
import { RulesPanel } from './rules-panel';

/** Each item asks for its own chart, so a long list is shown a part at a time. */
const ITEMS_AT_ONCE = 15;

/** The sections after the first. `ended` has the new items of datasets that stop long before the newest one. */
const SECTIONS: readonly (readonly [ItemState | 'ended', string])[] = [
  ['acknowledged', 'Acknowledged'],
  ['muted', 'Muted'],
  ['withdrawn', 'Withdrawn after a revision'],
  ['ended', 'From data that ended long ago'],
];

interface ListProps {
  readonly items: readonly Item[];
  /** How many show before more are asked for. */
  readonly atFirst: number;
  readonly datasets: readonly DatasetSummary[];
  readonly writing: Writing;
}

function Items({ items, atFirst, datasets, writing }: ListProps): JSX.Element {
  const linked = useNavigation().params.get('item');
  const [wanted, setWanted] = useState(atFirst);
  const shown = Math.max(wanted, items.findIndex(({ id }) => id === linked) + 1);
  return (
    <>
      <ul>
        {items.slice(0, shown).map((item) => (
          <ItemRow
            key={`${item.dataset} ${item.id}`}
            item={item}
            dataset={datasets.find(({ id }) => id === item.dataset)}
            writing={writing}
          />
        ))}
      </ul>
      {items.length > shown && (
        <p>
          <button type="button" onClick={() => setWanted(shown + ITEMS_AT_ONCE)}>
            Show {formatCount(Math.min(ITEMS_AT_ONCE, items.length - shown))} of{' '}
            {countOf(items.length - shown, shown > 0 ? 'more item' : 'item')}
          </button>
        </p>
      )}
    </>
  );
}

/** An empty list means little without how recent each dataset is, and what could not be tested. */
function Coverage({
  list,
  datasets,
}: {
  readonly list: MergedList;
  readonly datasets: readonly DatasetSummary[];
}): JSX.Element {
  return (
    <Panel title="What is watched">
      <ul class="entries">
        {list.datasets.map(({ dataset, lastDate, notes }) => (
          <li key={dataset}>
            <div>
              <b>{datasets.find(({ id }) => id === dataset)?.title ?? dataset}</b>{' '}
              {lastDate ? `has figures up to ${showDate(lastDate)}.` : 'has no figures yet.'}
              <Notes notes={notes} />
            </div>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

/** What needs attention in all datasets, with the rules and what has been announced. */
export function WatchlistPage({
  datasets,
  live,
}: {
  readonly datasets: readonly DatasetSummary[];
  readonly live: Live;
}): JSX.Element {
  const { params } = useNavigation();
  const [writes, setWrites] = useState(0);
  const [typed, setTyped] = useState('');
  const revision = `${live.revision} ${writes}`;
  const { value: list, error } = useLoad('', revision, readWatchlist);
  const { value: status } = useLoad('', 0, readStatus);
  if (!list) return error ? <Failure error={error} /> : <Skeleton />;

  const token = status?.writes === 'token' ? typed : undefined;
  const writing = {
    isAllowed: status !== undefined && status.writes !== 'closed',
    token,
    onWritten: () => setWrites((count) => count + 1),
  };
  const ended = list.datasets.filter(({ hasEnded }) => hasEnded).map(({ dataset }) => dataset);
  const byState = groupBy(list.items, ({ state, dataset }) =>
    state === 'new' && ended.includes(dataset) ? 'ended' : state,
  );
  const fresh = byState.get('new') ?? [];
  const watched = datasets.filter(({ metrics }) => metrics.length > 0);
  const linked = params.get('item');
  const warnings = [
    ...(error ? [`this list may be out of date: ${error.message}`] : []),
    ...(linked && !list.items.some(({ id }) => id === linked)
      ? ['the item of that link is no longer on the list']
      : []),
    ...list.notes,
  ];
  return (
    <div class="grid watchlist">
      {warnings.map((warning) => (
        <p key={warning} class="banner warning width-full" role="status">
          {sentenceOf(warning)}
        </p>
      ))}
      <Panel title={fresh.length > 0 ? `${countOf(fresh.length, 'item')} to look at` : 'Nothing new needs attention'}>
        {token !== undefined && (
          <label class="field">
            Token, needed to mark items and change rules
            <input
              type="password"
              autocomplete="off"
              value={token}
              onInput={({ currentTarget }) => setTyped(currentTarget.value)}
            />
          </label>
        )}
        <Items items={fresh} atFirst={ITEMS_AT_ONCE} datasets={datasets} writing={writing} />
      </Panel>
      {SECTIONS.map(
        ([state, title]) =>
          byState.has(state) && (
            <Panel key={state} title={title}>
              <Items
                items={byState.get(state)!}
                atFirst={state === 'ended' ? 0 : ITEMS_AT_ONCE}
                datasets={datasets}
                writing={writing}
              />
            </Panel>
          ),
      )}
      {watched.length > 0 && (
        <RulesPanel
          datasets={watched}
          first={params.get('dataset') ?? undefined}
          channels={list.channels}
          revision={revision}
          writing={writing}
        />
      )}
      <AnnouncementsPanel revision={revision} />
      <Coverage list={list} datasets={datasets} />
    </div>
  );
}
