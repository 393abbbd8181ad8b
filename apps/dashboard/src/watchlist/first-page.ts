import { type DatasetSummary, sumOf } from '@epistream/model';

export const WATCHLIST_TAB = { id: 'watchlist', title: 'Watchlist' };

/** Each metric counts once for each of the different things that it holds, such as diseases. */
function seriesIn({ metrics, schema }: DatasetSummary): number {
  const isAlternative = (column: string): boolean =>
    schema.dimensions.some(({ name, kind }) => name === column && kind === 'alternatives');
  return sumOf(metrics, ({ strata = [] }) =>
    strata.reduce((count, { column, values }) => count * (isAlternative(column) ? values.length : 1), 1),
  );
}

/** A link that names neither a view nor a dataset opens the watchlist, if there is more than one series to watch. */
export function opensWatchlist(params: URLSearchParams, datasets: readonly DatasetSummary[]): boolean {
  if (params.has('view') || params.has('dataset')) return params.get('view') === WATCHLIST_TAB.id;
  return sumOf(datasets, seriesIn) > 1;
}
