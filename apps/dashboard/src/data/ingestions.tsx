import type { Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Token } from '../app/api';
import { keeping } from '../app/route';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import { showDate, showTime } from '../figures/format';
import { Panel } from './panel';
import { Outcome } from './progress';
import { UndoButton } from './undo-button';

const AT_A_TIME = 8;

interface Props {
  readonly dataset: string;
  /** Oldest first. */
  readonly ingestions: readonly Ingestion[];
  readonly writable: boolean;
  readonly token: Token;
}

function whenOf({ published, acceptedAt }: Ingestion): string {
  const loaded = showTime(acceptedAt);
  return acceptedAt.startsWith(published) ? loaded : `published ${showDate(published)}, loaded ${loaded}`;
}

export function Ingestions({ dataset, ingestions, writable, token }: Props): JSX.Element {
  const afresh = keeping(useNavigation().params, []);
  const [count, setCount] = useState(AT_A_TIME);
  const shown = ingestions.slice(-count).reverse();
  return (
    <Panel title={`Ingestions of ${dataset}`}>
      <ul class="entries">
        {shown.map((entry) => (
          <li key={entry.ingestion}>
            <div>
              <p>
                <b>{entry.ingestion}.</b> {entry.source} <span class="note">{whenOf(entry)}</span>
              </p>
              <Outcome ingestion={entry} />
            </div>
            {entry.status === 'applied' && entry.revised + entry.withdrawn > 0 && (
              <Link
                to={{ ...afresh, dataset, view: 'revisions', ingestion: String(entry.ingestion) }}
                label={`What it revised: ingestion ${entry.ingestion}`}
              >
                What it revised
              </Link>
            )}
            {entry.status === 'applied' && (
              <Link to={{ ...afresh, dataset, 'as-of': String(entry.ingestion) }}>View as of {entry.ingestion}</Link>
            )}
            {writable && entry.status === 'applied' && entry.undoneBy === undefined && (
              <UndoButton entry={entry} token={token} />
            )}
          </li>
        ))}
      </ul>
      {count < ingestions.length && (
        <p class="row">
          <button type="button" onClick={() => setCount(2 * count)}>
            Show earlier ones
          </button>
        </p>
      )}
    </Panel>
  );
}
