import type { DatasetSummary } from '@epistream/model';
import type { Directory } from '../figures/directory';
import { isLoneTotal } from '../figures/scope';
import type { DashboardView } from '../figures/view';
import { centres } from './centres';
import { clusters } from './clusters';
import { compare } from './compare';
import { explore } from './explore';
import { forecasts } from './forecasts';
import { monthly } from './monthly';
import { place } from './place';
import { revisions } from './revisions';
import { situation } from './situation';
import { thresholds } from './thresholds';
import { weekly } from './weekly';

/** Those that answer a reader's first questions. The first opens by default. */
const MAIN_VIEWS: readonly DashboardView[] = [situation, explore, place, revisions];
const ANALYSES: readonly DashboardView[] = [monthly, weekly, clusters, compare, thresholds, centres, forecasts];

export function isAnalysis(view: DashboardView): boolean {
  return ANALYSES.includes(view);
}

/** Whether the menu and the report have the view. A link opens it either way. */
export function isOffered(view: DashboardView, dataset: DatasetSummary, directory: Directory): boolean {
  const needsChanges = isAnalysis(view) && view !== compare;
  if (needsChanges && dataset.metrics.every(isLoneTotal)) return false;
  return view.makesSense?.(dataset, directory) ?? true;
}

/** The views that the dataset can feed, in the order of the menu. */
export function viewsFor(dataset: DatasetSummary): DashboardView[] {
  return dataset.metrics.length === 0
    ? []
    : [...MAIN_VIEWS, ...ANALYSES].filter((view) => view.suits?.(dataset) ?? true);
}
