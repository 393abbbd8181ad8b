import { type DatasetSummary, type Ingestion, MS_PER_DAY } from '@epistream/model';
import type { JSX } from 'preact';
import { progressText } from '../data/progress';
import { showAge, showDate } from '../figures/format';
import type { Live } from './live';
import { useTicks } from './use-ticks';

const CONNECTIONS = { connecting: 'Connecting', open: 'Live', lost: 'Offline, reconnecting' };

interface Props {
  readonly dataset: DatasetSummary;
  /** Of the latest data, whichever ingestion is shown. */
  readonly complete: boolean;
  readonly connection: Live['connection'];
  readonly running: Ingestion | undefined;
}

/** How old the data is, and whether more is on its way. */
export function Freshness({ dataset: { lastDate, updatedAt }, complete, connection, running }: Props): JSX.Element {
  useTicks(30_000);
  const now = Date.now();
  const updating = connection === 'open' && (running || !complete);
  return (
    <p class="freshness">
      {lastDate && (
        <span>
          Data to <b>{showDate(lastDate)}</b>
          {Math.abs(now - Date.parse(lastDate)) > MS_PER_DAY && ` (${showAge(lastDate, now)})`}
        </span>
      )}
      {updatedAt && <span>Updated {showAge(updatedAt, now)}</span>}
      <span class={`pulse pulse-${updating ? 'updating' : connection}`}>
        {updating ? (running ? progressText(running) : 'Updating') : CONNECTIONS[connection]}
      </span>
    </p>
  );
}
