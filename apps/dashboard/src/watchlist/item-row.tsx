import { type DatasetSummary, type ItemMark, messageOf, type Period, type WatchKind } from '@epistream/model';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Token } from '../app/api';
import { keeping } from '../app/route';
import { Link } from '../components/link';
import { type Changes, useNavigation } from '../components/surroundings';
import { capitalise, showAbout, showDate, showTime } from '../figures/format';
import { type Item, markItem } from './api';
import { ItemChart } from './item-chart';
import { MarkForm } from './mark-form';

const KINDS: Record<WatchKind, string> = {
  excess: 'Excess',
  hotspot: 'Hotspot',
  rare: 'Rare',
  rule: 'Rule',
  onset: 'Season begun',
  rising: 'Rising',
  silent: 'Silent',
};

const PERIODS_A_YEAR: Record<Period, number> = { day: 365, week: 52, month: 12, quarter: 4, year: 1 };
/** No history is long enough to vouch for a rarer chance than this. */
const MOST_YEARS = 100;
const MOST_LINKS = 8;

function rarityOf(recurrence: number, period: Period): string {
  const years = recurrence / PERIODS_A_YEAR[period];
  if (years > MOST_YEARS) return 'Very unlikely to be chance';
  if (recurrence < 1.5) return `Chance gives one like it about every ${period}`;
  return `Chance gives one like it about every ${years >= 2 ? `${showAbout(years)} years` : `${showAbout(recurrence)} ${period}s`}`;
}

function markText({ state, by, at, until, note }: ItemMark): string {
  const what = state === 'new' ? 'Reopened' : capitalise(state);
  return `${what}${by ? ` by ${by}` : ''}, ${showTime(at)}${until ? `, until ${showDate(until)}` : ''}${note ? `: ${note}` : ''}`;
}

/** The page of the item's place, or for many places the situation. A source's is the Data page. */
function destinationsOf({ dataset, metric, where, by, areas }: Item): [label: string, to: Changes][] {
  if (metric === '') return [['See the source', { dataset, view: 'data' }]];
  if (by === 'world' || areas.length > MOST_LINKS)
    return [['See the situation', { dataset, metric, where, view: 'situation' }]];
  return areas.map((place) => [place, { dataset, metric, where, view: 'place', place }]);
}

export interface Writing {
  /** False on a server that takes no writes. */
  readonly isAllowed: boolean;
  readonly token: Token;
  readonly onWritten: () => void;
}

interface Props {
  readonly item: Item;
  readonly dataset: DatasetSummary | undefined;
  readonly writing: Writing;
}

export function ItemRow({ item, dataset, writing: { isAllowed, token, onWritten } }: Props): JSX.Element {
  const { params } = useNavigation();
  const [marking, setMarking] = useState<'acknowledged' | 'muted'>();
  const [failure, setFailure] = useState('');
  const row = useRef<HTMLLIElement>(null);
  const isLinked = params.get('item') === item.id;
  useEffect(() => void (isLinked && row.current!.scrollIntoView({ block: 'center' })), [isLinked]);
  const period = dataset?.metrics.find(({ name }) => name === item.metric)?.period;
  const reopen = (): void =>
    void markItem(item, { state: 'new' }, token).then(onWritten, (error: unknown) =>
      setFailure(capitalise(messageOf(error))),
    );
  const close = (): void => {
    setMarking(undefined);
    onWritten();
  };
  return (
    <li ref={row} class={`item ${item.state}${isLinked ? ' linked' : ''}`}>
      <div class="item-words">
        <p class="row note">
          <b class={`kind ${item.kind}`}>{KINDS[item.kind]}</b>
          <span>{dataset?.title ?? item.dataset}</span>
          {dataset?.generated && <span class="generated">Generated, not real</span>}
          {period && item.recurrence !== null && <span>{rarityOf(item.recurrence, period)}</span>}
        </p>
        <p class="sentence">{item.text}</p>
        {item.mark && (
          <p class="note">
            {item.state !== item.mark.state && <b>Much worse since it was seen. </b>}
            {markText(item.mark)}
          </p>
        )}
        <p class="row">
          {destinationsOf(item).map(([label, to]) => (
            <Link key={label} to={{ ...keeping(params, []), ...to }}>
              {label}
            </Link>
          ))}
        </p>
      </div>
      {period && <ItemChart item={item} period={period} />}
      <div class="item-actions">
        {isAllowed && item.state === 'new' && (
          <button type="button" onClick={() => setMarking('acknowledged')}>
            Acknowledge
          </button>
        )}
        {isAllowed && (item.state === 'new' || item.state === 'acknowledged') && (
          <button type="button" onClick={() => setMarking('muted')}>
            Mute
          </button>
        )}
        {isAllowed && item.state !== 'new' && item.mark && (
          <button type="button" onClick={reopen}>
            Reopen
          </button>
        )}
      </div>
      {marking && <MarkForm key={marking} item={item} state={marking} token={token} onClose={close} />}
      {failure && (
        <p class="problem" role="alert">
          {failure}
        </p>
      )}
    </li>
  );
}
