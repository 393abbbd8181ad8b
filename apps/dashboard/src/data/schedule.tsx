import { countOf, type SourceStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { capitalise, showTime } from '../figures/format';
import { Panel } from './panel';

function Health({ source, failures, error, stale, deleted, lastSuccessAt }: SourceStatus): JSX.Element {
  if (failures > 0) {
    const cause = capitalise((error ?? '').replace(`download ${source}:`, 'download it:'));
    return (
      <p>
        <b class="problem">Failing, after {countOf(failures, 'attempt')}.</b> {cause}
      </p>
    );
  }
  if (deleted) {
    return (
      <p>
        <b class="problem">Its dataset was deleted.</b> It is loaded again when the source next changes.
      </p>
    );
  }
  if (!lastSuccessAt) return <p>Loading for the first time.</p>;
  return stale ? (
    <p>
      <b class="problem">Stale.</b> It can be read, but has had nothing new for longer than expected.
    </p>
  ) : (
    <p>
      <b class="good">Up to date.</b>
    </p>
  );
}

function Times({ lastSuccessAt, lastChangeAt, nextAttemptAt }: SourceStatus): JSX.Element {
  return (
    <p class="note particulars">
      <span>Last read: {lastSuccessAt ? showTime(lastSuccessAt) : 'never'}</span>
      <span>Last change: {lastChangeAt ? showTime(lastChangeAt) : 'none'}</span>
      <span>Next attempt: {nextAttemptAt ? showTime(nextAttemptAt) : 'none planned'}</span>
    </p>
  );
}

export function Schedule({ sources }: { readonly sources: readonly SourceStatus[] }): JSX.Element {
  return (
    <Panel title="Scheduled sources">
      <ul class="entries">
        {sources.map((status) => (
          <li>
            <div>
              <p>
                {status.source} {status.dataset && <span class="note">into {status.dataset}</span>}
              </p>
              <Health {...status} />
              <Times {...status} />
            </div>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
