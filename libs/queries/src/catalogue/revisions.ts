import { formatDay } from '@epistream/model';
import { defineQuery, orNull, type Row } from '../query';
import { findRevisions, REVISION_OPTIONS } from '../revised-cells';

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
  options: REVISION_OPTIONS,

  async run(view, options) {
    const { published, found } = await findRevisions(view, options);

    function* rows(): Generator<Row[]> {
      for (const { ingestion, location, metric, cells } of found) {
        const batch: Row[] = [];
        for (let at = 0; at < cells.length; at += 3) {
          batch.push([
            ingestion,
            location,
            metric,
            formatDay(cells[at]!),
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
