import { formatDay } from '@epistream/model';
import { findAnomalies } from '@epistream/statistics';
import { defineQuery, type Row } from '../query';

export const anomalies = defineQuery({
  name: 'anomalies',
  summary: 'Days whose figures deserve a second look',
  definition:
    '`negative`: a value, or else a total, below 0. `spike`: a value of at least 100 and at least five times any ' +
    'other within 14 days. `stalled`: the first of 15 or more days with nothing new, after at least 280 in the 28 ' +
    'days before; `value` is then the length in days. Flags only: no figure is altered.',
  processor: 'daily',
  columns: { location: 'string', date: 'string', kind: 'string', value: 'number' },
  options: {},

  async run(view, options) {
    const metric = view.metric(options.metric);
    const locations = await view.locations();

    async function* rows(): AsyncGenerator<Row[]> {
      for await (const chunk of view.series(metric, locations)) {
        yield chunk.flatMap((series) =>
          findAnomalies(series.values(), series.totals(), metric.lastDay ?? 0)
            .filter(({ day }) => day >= view.window.start && day < view.window.end)
            .map(({ day, kind, value }) => [series.location.id, formatDay(day), kind, value]),
        );
      }
    }
    return { rows: rows() };
  },
});
