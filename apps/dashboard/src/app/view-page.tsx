import type { DatasetSummary, Ingestion } from '@epistream/model';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Controls } from '../components/controls';
import { Definitions, PageBody } from '../components/page-body';
import type { ComposedPage, View } from '../figures/page';
import { SharedControls } from './shared-controls';
import { Failure, Skeleton, TooEarly } from './states';
import type { Loaded } from './use-load';

interface Props {
  readonly view: View;
  readonly dataset: DatasetSummary;
  readonly ingestions: readonly Ingestion[];
  readonly loaded: Loaded<ComposedPage>;
}

function Results({ value: page, error }: Loaded<ComposedPage>): JSX.Element {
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
        <SharedControls {...props} strata={loaded.value?.strata ?? []} />
      </div>
      <div class="pickers">
        <Controls controls={loaded.value?.pickers ?? []} />
      </div>
      <div class="results" aria-busy={loaded.busy}>
        <Results {...loaded} />
      </div>
      <Definitions definitions={props.view.definitions} />
    </>
  );
}
