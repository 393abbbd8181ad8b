import type { Day } from '@epistream/model';
import { daySpanOf, type MetricExtent, publishedDayOf, readPastOf } from '@epistream/store';
import type { View } from '../view';

/** An ingestion that changed some figure, as a state of the dataset that can be read again. */
export interface DatasetVintage {
  readonly ingestion: number;
  readonly version: number;
  readonly published: Day;
  /** The last day of the last period for which any location then had a report of the metric. */
  readonly lastDay: Day;
  /** It changed figures that an earlier one gave. */
  readonly revises: boolean;
}

/** The vintages of those stored series, oldest first and without what was undone. The last has the figures of the view's own version. */
export async function vintagesOf(view: View, series: readonly MetricExtent[]): Promise<DatasetVintage[]> {
  const { snapshot } = view;
  const { ingestion, version, partial } = snapshot.metadata;
  const past = await readPastOf(snapshot);
  const names = new Set(series.map(({ name }) => name));
  const vintages: DatasetVintage[] = [];
  past.forEach(({ entry, metadata }, i) => {
    const { version, metrics, tally } = metadata;
    const { lastDay } = daySpanOf(metrics.filter(({ name }) => names.has(name)));
    // Its tally says nothing of the ingestions that were passed over before it.
    const standsForMore =
      (entry.runFrom ?? Infinity) < entry.ingestion && past[i - 1]?.entry.ingestion !== entry.ingestion - 1;
    if (lastDay === null || (!standsForMore && tally.added + tally.revised + tally.withdrawn === 0)) return;
    const published = publishedDayOf(entry);
    vintages.push({
      ingestion: entry.ingestion,
      version,
      published,
      lastDay,
      revises: standsForMore || tally.revised > 0,
    });
  });
  // A paced replay may have gone on since the last ingestion closed.
  const { lastDay } = daySpanOf(series);
  if (partial && lastDay !== null) {
    const published = vintages.at(-1)?.published ?? lastDay;
    vintages.push({ ingestion: ingestion + 1, version, published, lastDay, revises: false });
  }
  return vintages;
}
