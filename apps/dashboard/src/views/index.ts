import type { DatasetSummary } from '@epistream/model';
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

/** The views that the dataset can feed, in the order of the menu. */
export function viewsFor(dataset: DatasetSummary): DashboardView[] {
  return dataset.metrics.length === 0
    ? []
    : [...MAIN_VIEWS, ...ANALYSES].filter((view) => view.suits?.(dataset) ?? true);
}
