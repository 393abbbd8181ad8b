import { formatDay } from '@epistream/model';
import { defineQuery, orNull, type Row, type Section } from '../query';
import { REVISION_OPTIONS, RevisedCells } from '../revised-cells';

export const revisions = defineQuery({
  name: 'revisions',
  summary: 'Every reported cell that an ingestion changed or withdrew',
  definition:
    '`old` and `new` are as reported, and `new` is absent for a withdrawn cell. Added cells are not listed. `published` is the day on which the change became known.',
  processor: 'daily',
  splits: false,
  columns: {
    ingestion: 'integer',
    location: 'string',
    metric: 'string',
    date: 'string',
    old: 'number',
    new: 'number',
    published: 'string',
  },
  options: REVISION_OPTIONS,

  async run(view, options) {
    const revised = await RevisedCells.open(view, options);

    async function* sections(first: number): AsyncGenerator<Section> {
      for await (const batch of revised.from(first)) {
        for (const { section, ingestion, location, metric, cells } of batch) {
          const published = revised.published.get(ingestion)!;
          const rows: Row[] = [];
          for (let at = 0; at < cells.length; at += 3) {
            rows.push([
              ingestion,
              location,
              metric,
              formatDay(cells[at]!),
              cells[at + 1]!,
              orNull(cells[at + 2]!),
              published,
            ]);
          }
          yield { number: section, rows };
        }
      }
    }
    return { rows: sections, settled: { metric: options.metric ?? null } };
  },
});
