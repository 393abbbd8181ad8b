import type { DatasetSummary } from '@epistream/model';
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

/** The dataset has at least one metric. */
export async function composePage(
  view: View,
  dataset: DatasetSummary,
  params: URLSearchParams,
  run: RunQuery,
): Promise<Page> {
  const metric = dataset.metrics.find(({ name }) => name === params.get('metric')) ?? dataset.metrics[0]!;
  const given = (name: string): string | undefined => params.get(name) || undefined;
  const version = { 'as-of': given('as-of') };
  const ask = asking(run, { metric: metric.name, from: given('from'), to: given('to'), ...version });
  const { data } = await asking(run, version)('locations');
  const places = new Map(data.map((place) => [place.location, place]));
  return view.compose({ dataset, metric, settings: new Settings(params), places, ask });
}
