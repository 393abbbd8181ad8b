import { defineQuery } from '../query';
import { SIGNAL_OPTIONS, SignalSource, WEEKS_OPTION } from '../signals/source';

export const situation = defineQuery({
  name: 'situation',
  summary: 'Where each area stands and where it is heading, most pressing first',
  definition:
    "For the dataset's last full week, or the last by `to`: `value` as reported, its nowcast `estimate`, the better of " +
    "the two per 100,000, weekly `growth` (0.3 is 30%) with a 95% interval, the week's `alarm`, and the median " +
    'forecast for the `next`. `direction` is `rising`, `falling`, `steady`, `uncertain` or `not reporting`.',
  processor: 'daily',
  heavy: true,
  columns: {
    area: 'string',
    date: 'string',
    value: 'number',
    estimate: 'number',
    rate: 'number',
    growth: 'number',
    growth_lower: 'number',
    growth_upper: 'number',
    direction: 'string',
    alarm: 'boolean',
    next: 'number',
  },
  options: { ...SIGNAL_OPTIONS, ...WEEKS_OPTION },

  async run(view, options) {
    const source = await SignalSource.open(view, options);
    if (!source) return { rows: [] };
    const { situationRows } = await import('../signals/situation');
    return { rows: [await situationRows(view, source, options.weeks)] };
  },
});
