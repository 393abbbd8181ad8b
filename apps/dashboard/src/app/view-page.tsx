import type { DatasetSummary, Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Controls } from '../components/controls';
import { Definitions, ViewBody } from '../components/view-body';
import type { ComposedView, DashboardView } from '../figures/view';
import { SharedControls } from './shared-controls';
import { Failure, Skeleton, TooEarly } from './states';
import type { Loaded } from './use-load';

interface Props {
  readonly view: DashboardView;
  readonly dataset: DatasetSummary;
  readonly ingestions: readonly Ingestion[];
  readonly loaded: Loaded<ComposedView>;
  readonly preview: readonly string[];
}

function Results({ value: page, error }: Loaded<ComposedView>): JSX.Element {
  if (error) return <Failure error={error} />;
  if (!page) return <Skeleton />;
  return page.notYet ? <TooEarly {...page.notYet} /> : <ViewBody {...page} />;
}

export function ViewPage({ loaded, preview, ...props }: Props): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  return (
    <>
      <button type="button" class="fold" aria-expanded={unfolded} onClick={() => setUnfolded(!unfolded)}>
        Options and dates
      </button>
      <div class="toolbar">
        <Controls controls={loaded.value?.controls ?? []} />
        <SharedControls {...props} splitBy={loaded.value?.splitBy} />
      </div>
      <div class="pickers">
        <Controls controls={loaded.value?.pickers ?? []} />
      </div>
      {!loaded.value && !loaded.error && preview.length > 0 && <ViewBody summary={preview} figures={[]} />}
      <div class="results" aria-busy={loaded.busy}>
        <Results {...loaded} />
      </div>
      <Definitions definitions={props.view.definitions} />
    </>
  );
}
