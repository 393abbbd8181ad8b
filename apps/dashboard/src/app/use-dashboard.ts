import type { DatasetSummary, Ingestion } from '@epistream/model';
import { useMemo } from 'preact/hooks';
import { asking, remembering } from '../figures/ask';
import { composePage, type Page, type View } from '../figures/page';
import { placeNames } from '../figures/scope';
import { viewsFor } from '../views';
import { queriesOf, readDatasets, readIngestions } from './api';
import { lastHeard, type Live } from './live';
import { type Loaded, useLoad } from './use-load';

export interface Dashboard {
  readonly datasets: Loaded<DatasetSummary[]>;
  readonly dataset: DatasetSummary | undefined;
  readonly ingestions: readonly Ingestion[];
  readonly places: readonly string[];
  readonly views: readonly View[];
  /** Undefined on the data page, and for a dataset that can feed no view. */
  readonly view: View | undefined;
  readonly page: Loaded<Page>;
}

/** Loads what belongs to `owner`, and never shows what an earlier owner loaded. Loads nothing without one. */
function useOwned<Value>(
  owner: string | undefined,
  key: string,
  revision: unknown,
  load: () => Promise<Value>,
): Loaded<Value> {
  const loaded = useLoad(`${owner}?${key}`, revision, async () => ({ owner, value: owner ? await load() : undefined }));
  return { ...loaded, value: loaded.value?.owner === owner ? loaded.value?.value : undefined };
}

/** All that the URL asks for, kept current. */
export function useDashboard(params: URLSearchParams, live: Live): Dashboard {
  const datasets = useLoad('', live.revision, readDatasets);
  const all = datasets.value ?? [];
  const wanted = params.get('dataset');
  const ready = all.filter(({ metrics }) => metrics.length > 0);
  const dataset = wanted
    ? all.find(({ id }) => id === wanted)
    : (ready.find(({ generated }) => !generated) ?? ready[0] ?? all[0]);
  const views = dataset ? viewsFor(dataset) : [];
  const view =
    params.get('view') === 'data' ? undefined : (views.find(({ id }) => id === params.get('view')) ?? views[0]);

  // Answers are remembered for as long as the dataset's summary stays the same, so another dataset's news costs nothing.
  const state = JSON.stringify({ ...dataset, sources: undefined });
  const run = useMemo(() => remembering(queriesOf(dataset?.id ?? '')), [state, dataset?.complete === false && dataset]);
  const page = useOwned(view && `${dataset!.id}/${view.id}`, params.toString(), run, () =>
    composePage(view!, dataset!, params, run),
  );
  const places = useOwned(views.length > 0 ? dataset!.id : undefined, '', run, async () =>
    placeNames((await asking(run, {})('locations')).data),
  );
  const stored = useOwned(dataset?.id, '', datasets.value, () => readIngestions(dataset!.id));
  const ingestions = (stored.value ?? []).map((ingestion) => lastHeard(live, ingestion));
  return { datasets, dataset, ingestions, places: places.value ?? [], views, view, page };
}
