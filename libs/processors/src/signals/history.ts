import type { IngestionEntry } from '@epistream/store';

/**
 * The last ingestion that is history, and so no news: that of the first file with figures, of an import, or from before
 * the processor started, as in a backfill or a rebuild. It is endless while the dataset has had no figures.
 */
export function endOfHistory(entries: readonly IngestionEntry[], startedAt: string): number {
  const earlier = entries.findLast(({ acceptedAt, lastImported }) => acceptedAt < startedAt || lastImported);
  // A definition brings no figures.
  const first = entries.find(({ cells }) => cells !== 0);
  return Math.max(earlier?.ingestion ?? 0, first?.last ?? first?.ingestion ?? Infinity);
}
