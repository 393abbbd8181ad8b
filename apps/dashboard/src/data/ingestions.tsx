import type { Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { keeping } from '../app/route';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import { showTime } from '../figures/format';
import { Panel } from './panel';
import { Outcome } from './progress';

const AT_A_TIME = 50;

interface Props {
  readonly dataset: string;
  /** Oldest first. */
  readonly ingestions: readonly Ingestion[];
}

export function Ingestions({ dataset, ingestions }: Props): JSX.Element {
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
                <b>{entry.ingestion}.</b> {entry.source} <span class="note">{showTime(entry.acceptedAt)}</span>
              </p>
              <Outcome ingestion={entry} />
            </div>
            {entry.status === 'applied' && (
              <Link to={{ ...afresh, dataset, view: 'overview', 'as-of': String(entry.ingestion) }}>
                View as of {entry.ingestion}
              </Link>
            )}
          </li>
        ))}
      </ul>
      {count < ingestions.length && (
        <p class="row">
          <button type="button" onClick={() => setCount(count + AT_A_TIME)}>
            Show earlier ones
          </button>
        </p>
      )}
    </Panel>
  );
}
