import type { DatasetSummary } from '@epistream/model';
import type { View } from '../figures/page';
import { centres } from './centres';
import { clusters } from './clusters';
import { compare } from './compare';
import { forecasts } from './forecasts';
import { monthly } from './monthly';
import { overview } from './overview';
import { place } from './place';
import { thresholds } from './thresholds';
import { weekly } from './weekly';

const VIEWS: readonly View[] = [overview, monthly, weekly, clusters, place, compare, thresholds, centres, forecasts];

/** The views that the dataset can feed, in the order of the menu. */
export function viewsFor(dataset: DatasetSummary): View[] {
  return dataset.metrics.length === 0 ? [] : VIEWS.filter((view) => view.suits?.(dataset) ?? true);
}
