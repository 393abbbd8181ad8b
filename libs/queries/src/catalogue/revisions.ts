import { compareText, type Day, formatDay, groupBy, textOption } from '@epistream/model';
import { reportsAt, type YearPatches } from '@epistream/processors';
import { defineQuery, orNull, type Row } from '../query';

/** One series' revised and withdrawn cells in one ingestion and year, as triples of day, old and new. */
interface Revised {
  readonly ingestion: number;
  readonly location: string;
  readonly metric: string;
  readonly cells: Float64Array;
}

/** The ingestion that each version belongs to. A paced replay has several versions. */
type IngestionOf = (version: number) => number;

function revisedCells(
  { year, patches }: YearPatches,
  ingestionOf: IngestionOf,
): [ingestion: number, cells: number[]][] {
  const now = reportsAt([], year, 0);
  return [...groupBy(patches, ({ version }) => ingestionOf(version))].map(([ingestion, written]) => {
    const old = new Map<Day, number>();
    for (const { at, cells } of written) {
      cells.forEach((_, i) => old.has(at + i) || old.set(at + i, now.values[at + i]!));
      now.values.set(cells, at);
    }
    const changed = [...old].filter(([at, value]) => !Number.isNaN(value) && value !== now.values[at]);
    return [
      ingestion,
      changed.sort((a, b) => a[0] - b[0]).flatMap(([at, value]) => [now.start + at, value, now.values[at]!]),
    ];
  });
}

export const revisions = defineQuery({
  name: 'revisions',
  summary: 'Every reported cell that an ingestion changed or withdrew',
  definition: '`old` and `new` are as reported, and `new` is absent for a withdrawn cell. Added cells are not listed.',
  processor: 'daily',
  columns: { ingestion: 'integer', location: 'string', metric: 'string', date: 'string', old: 'number', new: 'number' },
  options: { metric: textOption('which series; by default all', 'NAME') },

  async run(view, options) {
    const { snapshot, window } = view;
    const metrics = options.metric === undefined ? view.metrics : [view.metric(options.metric)];
    const locations = await view.locations({ removed: true });
    const years = await snapshot.yearsEverReported();
    const closed = (await view.ingestions()).filter(({ version }) => version && version <= snapshot.standing.version);
    const byVersion: number[] = [];
    for (const { version, ingestion } of closed) while (byVersion.length <= version!) byVersion.push(ingestion);

    const found: Revised[] = [];
    for (const { name: metric } of metrics) {
      for await (const chunk of snapshot.patches(metric, years, locations)) {
        for (const [{ id: location }, blocks] of chunk) {
          for (const { year, patches } of blocks) {
            const visible = patches.filter(({ version }) => version < byVersion.length);
            if (visible.length < 2) continue;
            for (const [ingestion, cells] of revisedCells(
              { year, patches: visible },
              (version) => byVersion[version]!,
            )) {
              if (cells.length > 0) found.push({ ingestion, location, metric, cells: new Float64Array(cells) });
            }
          }
        }
      }
    }
    // The sort is stable, so a series' years stay in order.
    found.sort(
      (a, b) => a.ingestion - b.ingestion || compareText(a.location, b.location) || compareText(a.metric, b.metric),
    );

    function* rows(): Generator<Row[]> {
      for (const { ingestion, location, metric, cells } of found) {
        const batch: Row[] = [];
        for (let at = 0; at < cells.length; at += 3) {
          const day = cells[at]!;
          if (day < window.start || day >= window.end) continue;
          batch.push([ingestion, location, metric, formatDay(day), cells[at + 1]!, orNull(cells[at + 2]!)]);
        }
        yield batch;
      }
    }
    return { rows: rows(), settled: { metric: options.metric ?? null } };
  },
});
