import { blankRun, compareText, type Day, formatDay, groupBy, spanOf, textOption, valueOn } from '@epistream/model';
import { type Patch, publishedDayOf } from '@epistream/store';
import { defineQuery, orNull, type Row } from '../query';

/** One series' revised and withdrawn cells in one ingestion, as triples of day, old and new. */
interface Revised {
  readonly ingestion: number;
  readonly location: string;
  readonly metric: string;
  readonly cells: Float64Array;
}

/** The ingestion that each version belongs to. A paced replay has several versions. */
type IngestionOf = (version: number) => number;

function revisedCells(patches: readonly Patch[], ingestionOf: IngestionOf): [ingestion: number, cells: number[]][] {
  const byIngestion = [...groupBy(patches, ({ version }) => ingestionOf(version))].sort((a, b) => a[0] - b[0]);
  if (byIngestion.length < 2) return [];
  const span = spanOf(patches);
  const now = blankRun(span.start, span.end);
  return byIngestion.map(([ingestion, written]) => {
    const old = new Map<Day, number>();
    for (const { start, values } of written) {
      values.forEach((_, i) => old.has(start + i) || old.set(start + i, valueOn(now, start + i)));
      now.values.set(values, start - now.start);
    }
    const changed = [...old].filter(([day, value]) => !Number.isNaN(value) && value !== valueOn(now, day));
    return [ingestion, changed.sort((a, b) => a[0] - b[0]).flatMap(([day, value]) => [day, value, valueOn(now, day)])];
  });
}

export const revisions = defineQuery({
  name: 'revisions',
  summary: 'Every reported cell that an ingestion changed or withdrew',
  definition:
    '`old` and `new` are as reported, and `new` is absent for a withdrawn cell. Added cells are not listed. `published` is the day on which the change became known.',
  processor: 'daily',
  columns: {
    ingestion: 'integer',
    location: 'string',
    metric: 'string',
    date: 'string',
    old: 'number',
    new: 'number',
    published: 'string',
  },
  options: { metric: textOption('which series; by default all', 'NAME') },

  async run(view, options) {
    const { snapshot, window } = view;
    const metrics = view.storedMetrics(options.metric);
    const locations = await view.locations({ removed: true });
    const closed = (await view.ingestions()).filter(({ version }) => version && version <= snapshot.metadata.version);
    const byVersion: number[] = [];
    for (const { version, ingestion } of closed) while (byVersion.length <= version!) byVersion.push(ingestion);

    const published = new Map(closed.map((entry) => [entry.ingestion, formatDay(publishedDayOf(entry))]));

    const found: Revised[] = [];
    for (const { name: metric } of metrics) {
      for await (const chunk of snapshot.patches(metric, locations)) {
        for (const [{ id: location }, patches] of chunk) {
          const visible = patches.filter(({ version }) => version < byVersion.length);
          for (const [ingestion, cells] of revisedCells(visible, (version) => byVersion[version]!)) {
            if (cells.length > 0) found.push({ ingestion, location, metric, cells: new Float64Array(cells) });
          }
        }
      }
    }
    found.sort(
      (a, b) => a.ingestion - b.ingestion || compareText(a.location, b.location) || compareText(a.metric, b.metric),
    );

    function* rows(): Generator<Row[]> {
      for (const { ingestion, location, metric, cells } of found) {
        const batch: Row[] = [];
        for (let at = 0; at < cells.length; at += 3) {
          const day = cells[at]!;
          if (day < window.start || day >= window.end) continue;
          batch.push([
            ingestion,
            location,
            metric,
            formatDay(day),
            cells[at + 1]!,
            orNull(cells[at + 2]!),
            published.get(ingestion)!,
          ]);
        }
        yield batch;
      }
    }
    return { rows: rows(), settled: { metric: options.metric ?? null } };
  },
});
