import { formatDay } from '@epistream/model';
import { FORECAST_OPTIONS, quantilesOption } from '../outlook/options';
import { defineQuery, type Row } from '../query';
import { SignalSource } from '../signals/source';

export const outlook = defineQuery({
  name: 'outlook',
  summary: "Each area's forecast for the coming weeks, as quantiles",
  definition:
    "`origin` is the dataset's last full week, or the last by `to`, and `date` ends the week `horizon` weeks later. A " +
    "week's count is its sum, and its level or rate its mean. The model learns from every area, whatever the filters keep.",
  processor: 'daily',
  heavy: true,
  columns: {
    area: 'string',
    origin: 'string',
    horizon: 'integer',
    date: 'string',
    quantile: 'number',
    value: 'number',
  },
  options: { ...FORECAST_OPTIONS, quantiles: quantilesOption('0.025,0.25,0.5,0.75,0.975') },

  async run(view, options) {
    const source = await SignalSource.open(view, options);
    const found = source && (await (await import('../outlook/forecasts')).outlookOf(view, source, options));
    if (!found) return { rows: [] };
    const { origin, levels, areas } = found;

    function* rows(): Generator<Row[]> {
      for (const [{ name }, { quantiles }] of areas) {
        yield quantiles.flatMap((values, h) => {
          const start = [name, formatDay(origin), h + 1, formatDay(origin + 7 * (h + 1))];
          return values.map((value, i) => [...start, levels[i]!, value]);
        });
      }
    }
    return { rows: rows() };
  },
});
