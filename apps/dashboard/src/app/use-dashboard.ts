import type { DatasetSummary, Ingestion } from '@epistream/model';
import { useMemo, useState } from 'preact/hooks';
import { FACE_PARAMS } from '../components/figure-card';
import { TABLE_PARAMS } from '../components/use-table-state';
import { asking, remembering } from '../figures/ask';
import { Directory } from '../figures/directory';
import { type ComposedView, composeView, type DashboardView } from '../figures/view';
import { isAnalysis, isOffered, viewsFor } from '../views';
import { opensWatchlist } from '../watchlist/first-page';
import { queriesOf, readDataset, readDatasets, readIngestions } from './api';
import { lastHeard, type Live } from './live';
import { loadAtlases } from './load-atlases';
import { type Loaded, useLoad } from './use-load';

export interface Dashboard {
  readonly datasets: Loaded<DatasetSummary[]>;
  /** As it stands now. */
  readonly dataset: DatasetSummary | undefined;
  /** As it stood after the chosen ingestion. The latest stands in until that has loaded, or if there is none such. */
  readonly shown: DatasetSummary | undefined;
  readonly ingestions: readonly Ingestion[];
  readonly directory: Directory | undefined;
  /** Those on offer, and the one that is open. */
  readonly views: readonly DashboardView[];
  /** Undefined on the other pages, and for a dataset that can feed no view. */
  readonly view: DashboardView | undefined;
  readonly page: Loaded<ComposedView>;
  /** What stands in for the page until it has first loaded. */
  readonly preview: readonly string[];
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
export function useDashboard(params: URLSearchParams, live: Live, showsView: boolean): Dashboard {
  const datasets = useLoad('', live.revision, readDatasets);
  const all = datasets.value ?? [];
  const wanted = params.get('dataset');
  const ready = all.filter(({ metrics }) => metrics.length > 0);
  const dataset = wanted
    ? all.find(({ id }) => id === wanted)
    : (ready.find(({ generated }) => !generated) ?? ready[0] ?? all[0]);
  const asOf = params.get('as-of') || undefined;

  // Answers are remembered for as long as the dataset's summary stays the same, so another dataset's news costs nothing.
  const state = JSON.stringify({ ...dataset, sources: undefined });
  const [run, describe] = useMemo(
    () => [remembering(queriesOf(dataset?.id ?? '')), remembering(readDataset)] as const,
    [state, dataset?.complete === false && dataset],
  );
  const readShown = async (): Promise<DatasetSummary> => (asOf ? describe(dataset!.id, { 'as-of': asOf }) : dataset!);
  const earlier = useOwned(asOf && dataset?.id, asOf ?? '', run, readShown);
  const shown = (earlier.error ? undefined : earlier.value) ?? dataset;

  const views = shown ? viewsFor(shown) : [];
  // A view that only later data can feed is not offered, but a link to it opens and says so.
  const known = [...views, ...(dataset ? viewsFor(dataset) : [])];
  const view =
    showsView && !opensWatchlist(params, all)
      ? (known.find(({ id }) => id === params.get('view')) ?? known[0])
      : undefined;

  const asked = new URLSearchParams(params);
  for (const param of [...FACE_PARAMS, ...TABLE_PARAMS]) asked.delete(param);
  const owner = view && `${dataset!.id}/${view.id}`;
  const key = `${owner}?${asked.toString()}`;
  const [previewed, setPreviewed] = useState<{ key: string; sentences: readonly string[] }>();
  const page: Loaded<ComposedView> = useOwned(owner, asked.toString(), run, async () => {
    const onPreview = page.value ? undefined : (sentences: readonly string[]): void => setPreviewed({ key, sentences });
    const composed = await composeView(view!, { dataset: await readShown(), latest: dataset! }, params, run, {
      onPreview,
    });
    await loadAtlases(composed);
    return composed;
  });
  const { value: directory } = useOwned(
    views.length > 0 ? dataset!.id : undefined,
    asOf ?? '',
    run,
    async () => new Directory((await asking(run, { 'as-of': asOf })('places')).data),
  );
  const stored = useOwned(dataset?.id, '', datasets.value, () => readIngestions(dataset!.id));
  const ingestions = (stored.value ?? []).map((ingestion) => lastHeard(live, ingestion));
  const offered = views.filter(
    (other) => other === view || !isAnalysis(other) || (directory && isOffered(other, shown!, directory)),
  );
  // The dates around a page are those of its figures, even while newer ones are on their way.
  const described = page.value && !page.error ? page.value.dataset : shown;
  const preview = previewed?.key === key ? previewed.sentences : [];
  return { datasets, dataset, shown: described, ingestions, directory, views: offered, view, page, preview };
}
