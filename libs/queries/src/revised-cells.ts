// Finds the reported cells that ingestions changed or withdrew, from the log of each series' patches.
import {
  blankRun,
  compareText,
  type Day,
  formatDay,
  groupBy,
  numberOption,
  type Span,
  spanOf,
  textOption,
  valueOn,
} from '@epistream/model';
import { type Patch, publishedDayOf } from '@epistream/store';
import type { View } from './view';

export const REVISION_OPTIONS = {
  metric: textOption('which series; by default all', 'NAME'),
  since: numberOption('keep the ingestions after this one', { min: 0, max: Number.MAX_SAFE_INTEGER, whole: true }, 0),
};

/** One series' revised and withdrawn cells in one ingestion, as triples of day, old and new. A withdrawn one is NaN. */
export interface Revised {
  readonly ingestion: number;
  readonly location: string;
  readonly metric: string;
  readonly cells: Float64Array;
}

export interface Revisions {
  /** The day of publication of each finished ingestion after `since`, oldest first. */
  readonly published: ReadonlyMap<number, string>;
  /** By ingestion, location and metric. Each has at least one cell in the view's days. */
  readonly found: readonly Revised[];
}

/** The ingestion that each version belongs to. A paced replay has several versions. */
type IngestionOf = (version: number) => number;

function* revisedCells(
  patches: readonly Patch[],
  ingestionOf: IngestionOf,
  since: number,
  window: Span,
): Generator<[ingestion: number, cells: number[]]> {
  const byIngestion = [...groupBy(patches, ({ version }) => ingestionOf(version))].sort((a, b) => a[0] - b[0]);
  if (byIngestion.length < 2 || byIngestion.at(-1)![0] <= since) return;
  const span = spanOf(patches);
  const now = blankRun(span.start, span.end);
  for (const [index, [ingestion, written]] of byIngestion.entries()) {
    const old = new Map<Day, number>();
    for (const { start, values } of written) {
      const end = index > 0 && ingestion > since ? Math.min(start + values.length, window.end) : -Infinity;
      for (let day = Math.max(start, window.start); day < end; day++)
        if (!old.has(day)) old.set(day, valueOn(now, day));
      now.values.set(values, start - now.start);
    }
    const changed = [...old].filter(([day, value]) => !Number.isNaN(value) && value !== valueOn(now, day));
    if (changed.length === 0) continue;
    yield [ingestion, changed.sort((a, b) => a[0] - b[0]).flatMap(([day, value]) => [day, value, valueOn(now, day)])];
  }
}

export async function findRevisions(
  view: View,
  options: { readonly metric: string | undefined; readonly since: number },
): Promise<Revisions> {
  const { snapshot, window } = view;
  const { since } = options;
  const metrics = view.storedMetrics(options.metric);
  const locations = await view.locations({ removed: true });
  const closed = (await view.ingestions()).filter(({ version }) => version && version <= snapshot.metadata.version);
  const byVersion: number[] = [];
  for (const { version, ingestion } of closed) while (byVersion.length <= version!) byVersion.push(ingestion);

  const found: Revised[] = [];
  for (const { name: metric } of metrics) {
    for await (const chunk of snapshot.patches(metric, locations)) {
      for (const [{ id: location }, patches] of chunk) {
        const visible = patches.filter(({ version }) => version < byVersion.length);
        for (const [ingestion, cells] of revisedCells(visible, (version) => byVersion[version]!, since, window)) {
          found.push({ ingestion, location, metric, cells: new Float64Array(cells) });
        }
      }
    }
  }
  found.sort(
    (a, b) => a.ingestion - b.ingestion || compareText(a.location, b.location) || compareText(a.metric, b.metric),
  );
  const kept = closed.filter(({ ingestion }) => ingestion > since);
  return { published: new Map(kept.map((entry) => [entry.ingestion, formatDay(publishedDayOf(entry))])), found };
}
