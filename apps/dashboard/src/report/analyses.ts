// The sections that the report of `analyze` has besides the bulletin's: the three main tables, and others that suit.
import { type DatasetSummary, isLonger } from '@epistream/model';
import type { RunQuery } from '../figures/ask';
import type { Scope } from '../figures/scope';
import { composeView, type DashboardView } from '../figures/view';
import { isOffered, viewsFor } from '../views';
import { familiesOf } from '../views/forecasts';
import type { Definitions, Section } from './report';
import { sectionOf } from './sections';

/** Fewer locations than this are no more than the usual four clusters. */
const LEAST_CLUSTERED = 5;

interface Analysis extends DashboardView {
  /** The family of metrics to forecast. */
  readonly series?: string;
}

/** Vaccination data is about regions and age bands, where continents and clusters have nothing to say. */
function wantedViews({ dataset, metric, directory }: Scope): string[] {
  const hasCentres = dataset.attributes.includes('centres');
  if (hasCentres || dataset.id === 'italy-vaccines') return [hasCentres ? 'centres' : 'monthly', 'forecasts'];
  // Weekly statistics and clusters describe daily values, which a longer period's figures only have as even shares.
  const isDaily = metric.period === 'day' && !metric.spread;
  return [
    ...(isLonger(metric.period, 'month') ? [] : ['monthly']),
    ...(familiesOf(dataset).length > 0 ? ['forecasts'] : []),
    ...(isDaily ? ['weekly', 'compare', 'thresholds'] : []),
    ...(isDaily && directory.locations.length >= LEAST_CLUSTERED ? ['clusters'] : []),
  ];
}

function analysesOf(scope: Scope, dataset: DatasetSummary): Analysis[] {
  const families = familiesOf(dataset);
  return viewsFor(dataset)
    .filter((view) => wantedViews(scope).includes(view.id) && isOffered(view, dataset, scope.directory))
    .flatMap((view) => {
      if (view.id !== 'forecasts' || families.length === 0 || scope.settings.params.has('metric')) return view;
      return families.map((series, i) => ({
        ...view,
        series,
        id: `${view.id}-${i + 1}`,
        title: `${view.title}: ${series.slice(0, -2)}`,
      }));
    });
}

export async function analysisSections(
  scope: Scope,
  run: RunQuery,
): Promise<{ sections: Section[]; methods: Definitions }> {
  const { dataset } = scope;
  const [sections, methods] = [[] as Section[], new Map<string, string>()];
  for (const view of analysesOf(scope, dataset)) {
    const { id, title, definitions, series } = view;
    const params = new URLSearchParams(scope.settings.params);
    if (series) params.set('series', series);
    // The user's `top` sizes the weekly and cluster cohorts, not the forecast rankings.
    if (id.startsWith('forecasts')) params.delete('top');
    const {
      summary = [],
      notes = [],
      figures,
    } = await composeView(view, { dataset, latest: dataset }, params, run, { hasControls: false });
    if (figures.length === 0) continue;
    sections.push(sectionOf({ id, title, summary, notes }, dataset, figures));
    for (const [term, meaning] of definitions) methods.set(term, meaning);
  }
  return { sections, methods: [...methods] };
}
