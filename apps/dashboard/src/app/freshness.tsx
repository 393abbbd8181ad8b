import type { DatasetSummary, Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { useNavigation } from '../components/surroundings';
import { progressText } from '../data/progress';
import { showAge, showDate } from '../figures/format';
import { GENERATED_WARNING } from '../figures/wording';
import type { Live } from './live';
import { useTicks } from './use-load';

const CONNECTIONS = { connecting: 'Connecting', open: 'Live', lost: 'Offline, reconnecting' };

interface Props {
  readonly dataset: DatasetSummary;
  readonly connection: Live['connection'];
  readonly running: Ingestion | undefined;
}

/** How old the data is, and whether more is on its way. */
export function Freshness({ dataset: { lastDate, updatedAt, complete }, connection, running }: Props): JSX.Element {
  useTicks(30_000);
  const now = Date.now();
  const updating = connection === 'open' && (running || !complete);
  return (
    <p class="freshness">
      {lastDate && (
        <span>
          Data to <b>{showDate(lastDate)}</b>
          {Math.abs(now - Date.parse(lastDate)) > 86_400_000 && ` (${showAge(lastDate, now)})`}
        </span>
      )}
      {updatedAt && <span>Updated {showAge(updatedAt, now)}</span>}
      <span class={`pulse pulse-${updating ? 'updating' : connection}`}>
        {updating ? (running ? progressText(running) : 'Updating') : CONNECTIONS[connection]}
      </span>
    </p>
  );
}

/** What a reader must know before trusting the figures below. */
export function Notices({ dataset }: Pick<Props, 'dataset'>): JSX.Element {
  const { params, change } = useNavigation();
  const asOf = params.get('as-of');
  return (
    <>
      {dataset.generated && <p class="banner warning">{GENERATED_WARNING}</p>}
      {dataset.sources
        .filter(({ stale, failures }) => stale || failures > 0)
        .map(({ source, error }) => (
          <p class="banner warning" key={source}>
            {error
              ? `The last download of ${source} failed: ${error}`
              : `The source ${source} has brought nothing new for a while.`}
          </p>
        ))}
      {asOf && (
        <p class="banner">
          <span>
            This is the dataset as it stood after <b>ingestion {asOf}</b>. Its latest is {dataset.ingestion}.
          </span>
          <button type="button" onClick={() => change({ 'as-of': undefined })}>
            Show the latest
          </button>
        </p>
      )}
    </>
  );
}
