import { type DatasetSummary, measureOf } from '@epistream/model';
import { laterMeasures, laterPlace, type NotYet } from './as-of';
import { asking, type RunQuery } from './ask';
import { type Control, Settings } from './controls';
import { withCorrectionsMarked } from './corrections';
import { Directory } from './directory';
import { noteWithNames, withDisplayNames } from './display-names';
import type { UsAtlas } from './drawing';
import type { Figure, RefusedFigure } from './figure';
import { notesForReaders } from './reader-notes';
import { type Scope, UNNAMED, wholeOf } from './scope';
import { readStrata, type StratumMenu } from './strata';
import { titleOf } from './wording';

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
  readonly menus: readonly StratumMenu[];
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
  compose(scope: Scope): Promise<ViewContent>;
}

export function usAtlasesOf(figures: ViewContent['figures']): UsAtlas[] {
  return figures.flatMap((figure) => {
    const drawing = 'refusal' in figure ? undefined : figure.drawing;
    return drawing?.kind === 'shaded' && drawing.atlas !== 'world' ? drawing.atlas : [];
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
): Promise<ComposedView> {
  const given = (name: string): string | undefined => params.get(name) || undefined;
  const asOf = given('as-of');
  const askThen = asking(run, { 'as-of': asOf });
  const [locations, named] = await Promise.all([askThen('locations'), askThen('places')]);
  const isUnnamed = named.data.length === 1 && named.data[0]!.area === UNNAMED;
  const directory = new Directory(isUnnamed ? [{ ...named.data[0]!, name: titleOf(dataset) }] : named.data);
  if (asOf) {
    const notYet =
      unfedView(view, dataset) ??
      laterMeasures(params, dataset, latest) ??
      (await laterPlace(params, directory, asking(run, { 'as-of': undefined })));
    if (notYet) return { dataset, menus: [], controls: [], figures: [], notYet };
  }

  const whole = dataset.metrics.find(({ name }) => name === params.get('metric')) ?? dataset.metrics[0]!;
  const where = params.getAll('where');
  // Days arrive between one query and the next during a replay, and the page must show one date.
  const reached = (!dataset.complete && dataset.lastDate) || undefined;
  const ask = asking(run, {
    metric: whole.name,
    ...(!view.choosesMetrics && { where }),
    from: view.ignoresFrom?.(params) ? undefined : given('from'),
    to: given('to') ?? reached,
    'as-of': asOf,
  });
  const { metric, menus, description } = view.choosesMetrics
    ? { metric: whole, menus: [], description: '' }
    : await readStrata(ask, whole, where, locations.data[0]?.location);
  const places = new Map(locations.data.map((place) => [place.location, place]));
  const scope = { dataset, metric, settings: new Settings(params), places, directory, ask };
  const page = await view.compose(scope);
  const columns = menus.map(({ column }) => column);
  const isCount = measureOf(metric) === 'count';
  const figures = page.figures
    .map((figure) => (isCount && !('refusal' in figure) ? withCorrectionsMarked(figure) : figure))
    .map((figure) =>
      'refusal' in figure
        ? figure
        : {
            strata: description,
            ...withDisplayNames(
              { ...figure, notes: notesForReaders(figure.notes, columns) },
              directory,
              wholeOf(scope),
            ),
            lastDate: reached ?? figure.lastDate,
          },
    );
  const notes = notesForReaders(page.notes ?? [], columns).map((note) =>
    noteWithNames(note, directory, 'location', wholeOf(scope)),
  );
  return {
    strata: description,
    ...page,
    notes,
    figures,
    dataset,
    menus: menus.filter(({ column }) => column !== page.splitBy),
  };
}
