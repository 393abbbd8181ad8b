import { formatDay } from '@epistream/model';
import { findAnomalies, findPeriodAnomalies } from '@epistream/statistics';
import { areaFigures } from '../area-figures';
import { defineQuery, type Row } from '../query';

export const anomalies = defineQuery({
  name: 'anomalies',
  summary: 'Days whose figures deserve a second look',
  definition:
    '`negative`: a value, or else a total, below 0. `spike`: a value of at least 100 and at least five times any ' +
    'other within 14 days. `stalled`: the first of 15 or more days with nothing new, after at least 280 in the 28 ' +
    'days before; `value` is then the length in days. Weekly and monthly figures are judged whole, with 4, 3 and 4 periods for ' +
    'those spans. Flags only: no figure is altered.',
  processor: 'daily',
  columns: { location: 'string', date: 'string', kind: 'string', value: 'number' },
  options: {},

  async run(view, options) {
    const metric = view.metric(options.metric);
    const table = await areaFigures(view, metric, { by: 'location' });
    const { periods } = table;
    const start = periods[0]?.start ?? 0;

    async function* rows(): AsyncGenerator<Row[]> {
      for await (const { area, values, totals } of table.figures()) {
        const found =
          table.every === 'day'
            ? findAnomalies({ start, values }, { start, values: totals }, metric.lastDay ?? 0)
            : findPeriodAnomalies(values, totals, periods);
        yield found
          .filter(({ day }) => day >= view.window.start && day < view.window.end)
          .map(({ day, kind, value }) => [area.name, formatDay(day), kind, value]);
      }
    }
    return { rows: rows() };
  },
});
