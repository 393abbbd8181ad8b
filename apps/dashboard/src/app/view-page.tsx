import { type DatasetSummary, type Ingestion, InputError, LIMITS } from '@epistream/model';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ControlField, Entry, Menu } from '../components/controls';
import { Link } from '../components/link';
import { Definitions, PageBody } from '../components/page-body';
import { useNavigation } from '../components/surroundings';
import { type Choices, Settings } from '../figures/controls';
import { capitalise } from '../figures/format';
import type { Page, View } from '../figures/page';
import { wordsOf } from '../figures/wording';
import { keeping } from './route';
import type { Loaded } from './use-load';

const MOST_INGESTIONS = 50;

export function Message({
  title,
  alert,
  children,
}: {
  title: string;
  alert?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="card message" role={alert ? 'alert' : undefined}>
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Skeleton(): JSX.Element {
  return (
    <div class="grid" role="status">
      <span class="unseen">Loading</span>
      <div class="card width-half skeleton" />
      <div class="card width-half skeleton" />
    </div>
  );
}

export function Failure({ error }: { readonly error: Error }): JSX.Element {
  const { params } = useNavigation();
  const refused = error instanceof InputError;
  return (
    <Message alert title={refused ? 'This view cannot be shown' : 'The figures did not load'}>
      <p>{capitalise(error.message)}</p>
      {refused ? (
        <Link to={keeping(params, ['dataset', 'view'])}>Reset the view</Link>
      ) : (
        <p>Trying again every few seconds.</p>
      )}
    </Message>
  );
}

interface Props {
  readonly view: View;
  readonly dataset: DatasetSummary;
  readonly ingestions: readonly Ingestion[];
  readonly loaded: Loaded<Page>;
}

function SharedControls({ view, dataset, ingestions }: Omit<Props, 'loaded'>): JSX.Element {
  const { params, change } = useNavigation();
  const settings = new Settings(params);
  const metrics: Choices = dataset.metrics.map(({ name }) => [name, capitalise(wordsOf(name))]);
  const applied = ingestions
    .filter(({ status }) => status === 'applied')
    .slice(-MOST_INGESTIONS)
    .reverse();
  const versions: Choices = [
    ['', 'Latest'],
    ...applied.map(({ ingestion, source }) => [String(ingestion), `${ingestion}: ${source}`] as const),
  ];
  const bounds = { min: `${LIMITS.firstYear}-01-01`, max: `${LIMITS.lastYear}-12-31` };
  return (
    <div class="controls">
      {metrics.length > 1 && !view.choosesMetrics && (
        <Menu control={settings.choice('menu', 'metric', 'Metric', metrics)} />
      )}
      {Object.entries({ from: dataset.firstDate, to: dataset.lastDate }).map(([param, end]) => (
        <Entry
          {...bounds}
          key={param}
          type="date"
          label={capitalise(param)}
          value={params.get(param) ?? end ?? ''}
          onEnter={(day) => change({ [param]: day === end ? undefined : day }, true)}
        />
      ))}
      {(applied.length > 1 || params.has('as-of')) && (
        <Menu control={settings.option('menu', 'as-of', 'As of ingestion', versions)} />
      )}
    </div>
  );
}

export function ViewPage({ loaded: { value: page, error, busy }, ...props }: Props): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  return (
    <>
      {' '}
      <button type="button" class="fold" aria-expanded={unfolded} onClick={() => setUnfolded(!unfolded)}>
        Options and dates
      </button>
      <div class="toolbar">
        <div class="controls">
          {page?.controls.map((control) => (
            <ControlField key={control.param} control={control} />
          ))}
        </div>
        <SharedControls {...props} />
      </div>
      <div class="results" aria-busy={busy}>
        {error ? <Failure error={error} /> : page ? <PageBody {...page} /> : <Skeleton />}
      </div>
      <Definitions definitions={props.view.definitions} />
    </>
  );
}
