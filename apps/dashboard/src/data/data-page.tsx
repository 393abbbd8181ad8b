import type { DatasetSummary, Ingestion, SourceStatus, SystemStatus } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { readStatus } from '../app/api';
import type { Live } from '../app/live';
import { keeping } from '../app/route';
import { useLoad, useTicks } from '../app/use-load';
import { Failure, Skeleton } from '../app/view-page';
import { Link } from '../components/link';
import { useNavigation } from '../components/surroundings';
import { showDate, showNumber, showTime } from '../figures/format';
import { DeleteDataset } from './delete-dataset';
import { Listing, Panel } from './listing';
import { Loader } from './loader';
import { Outcome } from './progress';

const LAG_POLL_MS = 2000;
const INGESTIONS_AT_A_TIME = 50;

interface Props {
  readonly datasets: readonly DatasetSummary[];
  readonly dataset: DatasetSummary | undefined;
  readonly ingestions: readonly Ingestion[];
  readonly live: Live;
}

function Services({ status, dataset }: { status: SystemStatus; dataset: DatasetSummary | undefined }): JSX.Element {
  return (
    <Panel title="Services" width="narrow">
      <Listing
        label="Lag of each service"
        columns={['Service', '#Lag', ...(dataset ? ['#At ingestion'] : [])]}
        rows={status.services.map(({ name, lag }) => [
          name,
          name,
          lag === null ? 'unknown' : showNumber(lag),
          ...(dataset ? [dataset.services[name]] : []),
        ])}
      />
      <p class="note">
        Lag counts the records that a service has yet to read.
        {dataset && ` The ingestion is the latest of ${dataset.id} that it has applied.`}
      </p>
      <p class="note">
        epistream {status.version}, running {status.runtime === 'kafka' ? 'on Kafka and Redis' : 'in one process'}.
      </p>
    </Panel>
  );
}

function Datasets({
  datasets,
  token,
}: {
  datasets: readonly DatasetSummary[];
  token: string | undefined;
}): JSX.Element {
  const { params } = useNavigation();
  const rows = datasets.map(({ id, generated, firstDate, lastDate, locations, metrics, cells }) => {
    const to = { ...keeping(params, []), dataset: id };
    return [
      id,
      <>
        <Link to={{ ...to, view: 'overview' }}>{id}</Link> {generated && <span class="generated">generated</span>}
      </>,
      firstDate && lastDate ? `${showDate(firstDate)} to ${showDate(lastDate)}` : 'None yet',
      ...[locations, metrics.length, cells].map(showNumber),
      <div class="row">
        <Link to={{ ...to, view: 'data' }} label={`Ingestions of ${id}`}>
          Ingestions
        </Link>
        {token !== undefined && <DeleteDataset id={id} token={token} />}
      </div>,
    ] as const;
  });
  return (
    <Panel title="Datasets" width="full">
      <Listing
        label="List of datasets"
        columns={['Dataset', 'Days', '#Locations', '#Metrics', '#Cells', 'Actions']}
        rows={rows}
      />
    </Panel>
  );
}

function Ingestions({
  dataset,
  ingestions,
}: {
  dataset: DatasetSummary;
  ingestions: readonly Ingestion[];
}): JSX.Element {
  const { params } = useNavigation();
  const [shown, setShown] = useState(INGESTIONS_AT_A_TIME);
  const rows = ingestions.slice(-shown).map((ingestion) => {
    const number = String(ingestion.ingestion);
    return [
      number,
      number,
      <div class="ingestion">
        <div class="outcome">
          {' '}
          <p>
            {ingestion.source} <span class="note">{showTime(ingestion.acceptedAt)}</span>
          </p>
          <Outcome ingestion={ingestion} />
        </div>{' '}
        {ingestion.status === 'applied' && (
          <Link to={{ ...keeping(params, []), dataset: dataset.id, view: 'overview', 'as-of': number }}>
            View as of {number}
          </Link>
        )}
      </div>,
    ] as const;
  });
  return (
    <Panel title={`Ingestions of ${dataset.id}`} width="full">
      <Listing label="List of ingestions" columns={['#No.', 'Source and outcome']} rows={rows.reverse()} />
      {shown < ingestions.length && (
        <p class="row">
          <button type="button" onClick={() => setShown(shown + INGESTIONS_AT_A_TIME)}>
            Show earlier ones
          </button>
        </p>
      )}
    </Panel>
  );
}

function Schedule({ sources }: { readonly sources: readonly SourceStatus[] }): JSX.Element {
  const rows = sources.map(
    ({ source, lastSuccessAt, lastChangeAt, nextAttemptAt, error, failures, stale }) =>
      [
        source,
        source,
        ...[lastSuccessAt, lastChangeAt, nextAttemptAt].map((time) => (time ? showTime(time) : 'None')),
        <div class={failures > 0 || stale ? 'outcome problem' : 'outcome'}>
          {failures > 0 ? `Failing (${failures} in a row): ${error}` : stale ? 'Stale' : 'Well'}
        </div>,
      ] as const,
  );
  return (
    <Panel title="Scheduled sources" width="full">
      <Listing
        label="List of scheduled sources"
        columns={['Source', 'Last fetched', 'Last news', 'Next fetch', 'State']}
        rows={rows}
      />
    </Panel>
  );
}

export function DataPage({ datasets, dataset, ingestions, live }: Props): JSX.Element {
  const ticks = useTicks(LAG_POLL_MS);
  const { value: status, error } = useLoad('', ticks + live.revision, readStatus);
  const [token, setToken] = useState('');
  if (!status) return error ? <Failure error={error} /> : <Skeleton />;
  const writable = status.writes !== 'closed';

  return (
    <div class="grid">
      {error && <p class="banner warning width-full">What follows may be out of date: {error.message}</p>}
      <Panel title={datasets.length > 0 ? 'Load data' : 'There is no data yet'} width="wide">
        {datasets.length === 0 && writable && <p>Load a file of your own, or the generated “sample” to look around.</p>}
        {status.writes === 'token' && (
          <label class="field">
            Token, needed to load or delete
            <input
              type="password"
              autocomplete="off"
              value={token}
              onInput={({ currentTarget }) => setToken(currentTarget.value.trim())}
            />
          </label>
        )}
        {writable ? (
          <Loader status={status} token={token} live={live} ingestions={ingestions} />
        ) : (
          <p>This server takes no uploads. To allow them, start it with a secret in EPISTREAM_TOKEN.</p>
        )}
      </Panel>
      <Services status={status} dataset={dataset} />
      {datasets.length > 0 && <Datasets datasets={datasets} token={writable ? token : undefined} />}
      {dataset && <Ingestions key={dataset.id} dataset={dataset} ingestions={ingestions} />}
      {status.sources.length > 0 && <Schedule sources={status.sources} />}
    </div>
  );
}
