import { defineQuery } from '../query';
import { SIGNAL_OPTIONS, SignalSource } from '../signals/source';

export const nowcast = defineQuery({
  name: 'nowcast',
  summary: 'What recent figures will become once late reports are in',
  definition:
    "A chain ladder on the dataset's own revisions, with a 95% interval, for the last 42 days or 10 weeks. Needs " +
    'three vintages.',
  processor: 'daily',
  heavy: true,
  columns: { area: 'string', date: 'string', reported: 'number', estimate: 'number', lower: 'number', upper: 'number' },
  options: SIGNAL_OPTIONS,

  async run(view, options) {
    const source = await SignalSource.open(view, options);
    if (!source) return { rows: [] };
    const { nowcastRows } = await import('../signals/nowcast');
    return { rows: await nowcastRows(view, source) };
  },
});
