import type { DatasetSummary } from '@epistream/model';
import { laterMeasures, laterPlace, type NotYet } from './as-of';
import { asking, type RunQuery } from './ask';
import type { Control } from './controls';
import type { Directory } from './directory';
import type { UsAtlas } from './drawing';
import type { Figure, RefusedFigure } from './figure';
import { finishFigure, openScope, readGeography, strataOf } from './open-scope';
import type { Scope } from './scope';

export interface Fact {
  readonly label: string;
  readonly value: string;
  readonly detail: string;
}

export interface ViewContent {
  readonly controls: readonly Control[];
  /** Controls that choose the lines. They stand in a row of their own, which a phone does not fold away. */
  readonly pickers?: readonly Control[];
  /** The stratum column whose labels are the lines, so that it needs no menu. */
  readonly splitBy?: string;
  /** A few plain sentences that stand first. */
  readonly summary?: readonly string[];
  readonly facts?: readonly Fact[];
  /** What the queries say about the facts. */
  readonly notes?: readonly string[];
  /** The strata that the sentences and the facts are of, such as `age: 0-4`. By default, those of the menus. */
  readonly strata?: string;
  readonly figures: readonly (Figure | RefusedFigure)[];
  /** Why there are no figures, as of an earlier ingestion. */
  readonly notYet?: NotYet;
}

/** A view's page, with the scope that it was made for. */
export interface ComposedView extends ViewContent {
  readonly dataset: DatasetSummary;
}

/** A view turns answers into a page, in the browser for the dashboard and in Node for a report. */
export interface DashboardView {
  readonly id: string;
  readonly title: string;
  readonly definitions: readonly (readonly [term: string, meaning: string])[];
  /** Set when its own controls choose the metrics. */
  readonly choosesMetrics?: boolean;
  /** Whether it is about the latest period alone, with these parameters. */
  ignoresFrom?(params: URLSearchParams): boolean;
  /** Whether it is worth offering. A link opens it either way. */
  makesSense?(dataset: DatasetSummary, directory: Directory): boolean;
  /** Without it, any dataset that has a metric can feed the view. */
  suits?(dataset: DatasetSummary): boolean;
  /** Sentences that can be had at once, for a page that takes seconds to compose. Empty where it does not. */
  preview?(scope: Scope): Promise<readonly string[]>;
  compose(scope: Scope): Promise<ViewContent>;
}

export function usAtlasesOf(figures: ViewContent['figures']): UsAtlas[] {
  return figures.flatMap((figure) => {
    const drawing = 'refusal' in figure ? undefined : figure.drawing;
    return drawing?.kind === 'shaded' && drawing.atlas !== 'world' && drawing.atlas !== 'own' ? drawing.atlas : [];
  });
}

function unfedView(view: DashboardView, dataset: DatasetSummary): NotYet | undefined {
  if (dataset.metrics.length === 0) return { what: 'figures' };
  return view.suits?.(dataset) === false ? { what: 'figures for this view', instead: { view: undefined } } : undefined;
}

/** `dataset` is the summary as of the ingestion that the parameters ask for. Without one, it suits the view. */
export async function composeView(
  view: DashboardView,
  { dataset, latest }: { readonly dataset: DatasetSummary; readonly latest: DatasetSummary },
  params: URLSearchParams,
  run: RunQuery,
  { hasControls = true, onPreview }: { hasControls?: boolean; onPreview?: (sentences: readonly string[]) => void } = {},
): Promise<ComposedView> {
  const asOf = params.get('as-of') || undefined;
  const geography = await readGeography(dataset, asking(run, { 'as-of': asOf }));
  if (asOf) {
    const notYet =
      unfedView(view, dataset) ??
      laterMeasures(params, dataset, latest) ??
      (await laterPlace(params, geography.directory, asking(run, { 'as-of': undefined })));
    if (notYet) return { dataset, controls: [], figures: [], notYet };
  }
  const scope = openScope({ ...geography, dataset, params, run, hasControls, ignoresFrom: view.ignoresFrom?.(params) });
  if (onPreview && view.preview) onPreview(await view.preview(scope));
  const page = await view.compose(scope);
  return { strata: strataOf(scope), ...page, figures: page.figures.map((one) => finishFigure(scope, one)), dataset };
}
