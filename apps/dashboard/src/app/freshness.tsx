import { type DatasetSummary, type Ingestion, MS_PER_DAY } from '@epistream/model';
import type { JSX } from 'preact';
import { progressText } from '../data/progress';
import { showAge, showDate } from '../figures/format';
import { CURRENT_DAYS } from '../figures/wording';
import type { Live } from './live';
import { useTicks } from './use-ticks';

const STATES = { connecting: 'Connecting', open: 'Live', old: 'Not current', lost: 'Offline, reconnecting' };

interface Props {
  readonly dataset: DatasetSummary;
  /** Of the latest data, whichever ingestion is shown. */
  readonly complete: boolean;
  readonly connection: Live['connection'];
  readonly running: Ingestion | undefined;
}

/** How old the data is, and whether more is on its way. */
export function Freshness({
  dataset: { lastDate, updatedAt, metrics },
  complete,
  connection,
  running,
}: Props): JSX.Element {
  useTicks(30_000);
  const now = Date.now();
  const updating = connection === 'open' && (running || !complete);
  const allowed = Math.max(0, ...metrics.map(({ period }) => CURRENT_DAYS[period]));
  const isOld = !!lastDate && now - Date.parse(lastDate) > allowed * MS_PER_DAY;
  const state = connection === 'open' && isOld ? 'old' : connection;
  // A replay's own date runs ahead of the figures, so it is left to the Data view.
  const activity = running?.progress?.date ? 'Replaying' : running ? progressText(running) : 'Updating';
  return (
    <p class="freshness">
      {lastDate && (
        <span>
          Data to <b>{showDate(lastDate)}</b>
          {Math.abs(now - Date.parse(lastDate)) > MS_PER_DAY && ` (${showAge(lastDate, now)})`}
        </span>
      )}
      {updatedAt && <span>Updated {showAge(updatedAt, now)}</span>}
      <span class={`pulse pulse-${updating ? 'updating' : state}`}>{updating ? activity : STATES[state]}</span>
    </p>
  );
}
