import type { DatasetSummary, Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { readStatus } from '../app/api';
import type { Live } from '../app/live';
import { Failure, Skeleton } from '../app/states';
import { useLoad } from '../app/use-load';
import { useTicks } from '../app/use-ticks';
import { Datasets } from './datasets';
import { retryFailed } from './drafts';
import { Ingestions } from './ingestions';
import { Kept, useKept } from './kept';
import { Loader } from './loader';
import { Panel } from './panel';
import { Schedule } from './schedule';
import { StoredSchema } from './schema/stored-schema';
import { Services } from './services';

const LAG_POLL_MS = 2000;
/** It is held in memory only, and goes with the tab. */
const typedToken = new Kept('');

interface Props {
  readonly datasets: readonly DatasetSummary[];
  readonly dataset: DatasetSummary | undefined;
  readonly ingestions: readonly Ingestion[];
  readonly live: Live;
}

export function DataPage({ datasets, dataset, ingestions, live }: Props): JSX.Element {
  const ticks = useTicks(LAG_POLL_MS);
  const { value: status, error } = useLoad('', ticks + live.revision, readStatus);
  const typed = useKept(typedToken);
  if (!status) return error ? <Failure error={error} /> : <Skeleton />;
  const writable = status.writes !== 'closed';
  const token = status.writes === 'token' ? typed : undefined;
  const server = { datasets: datasets.toSorted((a, b) => +(b.id === dataset?.id) - +(a.id === dataset?.id)), token };

  return (
    <div class="grid">
      {error && <p class="banner warning">What follows may be out of date: {error.message}</p>}
      {status.sources.length > 0 && <Schedule sources={status.sources} />}
      <Panel title={datasets.length > 0 ? 'Load data' : 'There is no data yet'}>
        {datasets.length === 0 && writable && (
          <p>Load a file of your own, or the generated “sample-weekly” to look around.</p>
        )}
        {token !== undefined && (
          <label class="field">
            Token, needed to change anything
            <input
              type="password"
              autocomplete="off"
              placeholder="EPISTREAM_TOKEN"
              value={token}
              onInput={({ currentTarget }) => typedToken.update(() => currentTarget.value.trim())}
              onChange={retryFailed}
            />
          </label>
        )}
        {writable ? (
          <Loader status={status} server={server} live={live} />
        ) : (
          <p>
            <b>This server is read-only.</b> Other machines can reach it, so it loads and deletes nothing on request
            until it is started with a secret in <code>EPISTREAM_TOKEN</code>.
          </p>
        )}
      </Panel>
      {dataset && (
        <Ingestions key={dataset.id} dataset={dataset.id} ingestions={ingestions} writable={writable} token={token} />
      )}
      {writable && dataset && dataset.metrics.length > 0 && (
        <StoredSchema key={`schema of ${dataset.id}`} dataset={dataset} token={token} />
      )}
      {datasets.length > 0 && <Datasets datasets={datasets} writable={writable} token={token} />}
      <Services status={status} dataset={dataset} />
    </div>
  );
}
