import { type DatasetSummary, type Ingestion, LIMITS } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Controls, Entry, Menu } from '../components/controls';
import { Definitions, PageBody } from '../components/page-body';
import { useNavigation } from '../components/surroundings';
import { type Choices, Settings, worded } from '../figures/controls';
import { capitalise } from '../figures/format';
import type { Page, View } from '../figures/page';
import { Failure, Skeleton, TooEarly } from './states';
import type { Loaded } from './use-load';

const MAX_INGESTIONS = 50;

interface Props {
  readonly view: View;
  readonly dataset: DatasetSummary;
  readonly ingestions: readonly Ingestion[];
  readonly loaded: Loaded<Page>;
}

function SharedControls({ view, dataset, ingestions }: Omit<Props, 'loaded'>): JSX.Element {
  const { params, change } = useNavigation();
  const settings = new Settings(params);
  const metrics = worded(dataset.metrics.map(({ name }) => name));
  const applied = ingestions
    .filter(({ status }) => status === 'applied')
    .slice(-MAX_INGESTIONS)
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

function Results({ value: page, error }: Loaded<Page>): JSX.Element {
  if (error) return <Failure error={error} />;
  if (!page) return <Skeleton />;
  return page.notYet ? <TooEarly {...page.notYet} /> : <PageBody {...page} />;
}

export function ViewPage({ loaded, ...props }: Props): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  return (
    <>
      <button type="button" class="fold" aria-expanded={unfolded} onClick={() => setUnfolded(!unfolded)}>
        Options and dates
      </button>
      <div class="toolbar">
        <Controls controls={loaded.value?.controls ?? []} />
        <SharedControls {...props} />
      </div>
      <div class="results" aria-busy={loaded.busy}>
        <Results {...loaded} />
      </div>
      <Definitions definitions={props.view.definitions} />
    </>
  );
}
