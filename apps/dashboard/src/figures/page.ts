import type { DatasetSummary } from '@epistream/model';
import { laterMeasures, laterPlace, type NotYet } from './as-of';
import { asking, type RunQuery } from './ask';
import { type Control, Settings } from './controls';
import type { Figure, RefusedFigure } from './figure';
import type { Scope } from './scope';

export interface Fact {
  readonly label: string;
  readonly value: string;
  readonly detail: string;
}

export interface Page {
  readonly controls: readonly Control[];
  readonly facts?: readonly Fact[];
  readonly figures: readonly (Figure | RefusedFigure)[];
  /** Why there are no figures, as of an earlier ingestion. */
  readonly notYet?: NotYet;
}

/** A view turns answers into a page, in the browser for the dashboard and in Node for a report. */
export interface View {
  readonly id: string;
  readonly title: string;
  readonly definitions: readonly (readonly [term: string, meaning: string])[];
  /** Set when its own controls choose the metrics. */
  readonly choosesMetrics?: boolean;
  /** Without it, any dataset that has a metric can feed the view. */
  suits?(dataset: DatasetSummary): boolean;
  compose(scope: Scope): Promise<Page>;
}

function unfedView(view: View, dataset: DatasetSummary): NotYet | undefined {
  if (dataset.metrics.length === 0) return { what: 'figures' };
  return view.suits?.(dataset) === false ? { what: 'figures for this view', instead: { view: 'overview' } } : undefined;
}

/** `dataset` is the summary as of the ingestion that the parameters ask for. Without one, it suits the view. */
export async function composePage(
  view: View,
  { dataset, latest }: { readonly dataset: DatasetSummary; readonly latest: DatasetSummary },
  params: URLSearchParams,
  run: RunQuery,
): Promise<Page> {
  const given = (name: string): string | undefined => params.get(name) || undefined;
  const asOf = given('as-of');
  const locations = await asking(run, { 'as-of': asOf })('locations');
  if (asOf) {
    const notYet =
      unfedView(view, dataset) ??
      laterMeasures(params, dataset, latest) ??
      (await laterPlace(params, locations.data, asking(run, { 'as-of': undefined })));
    if (notYet) return { controls: [], figures: [], notYet };
  }

  const metric = dataset.metrics.find(({ name }) => name === params.get('metric')) ?? dataset.metrics[0]!;
  const ask = asking(run, { metric: metric.name, from: given('from'), to: given('to'), 'as-of': asOf });
  const places = new Map(locations.data.map((place) => [place.location, place]));
  return view.compose({ dataset, metric, settings: new Settings(params), places, ask });
}
