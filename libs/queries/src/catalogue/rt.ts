import { noteOf, numberOption, publicNameOf } from '@epistream/model';
import { defineQuery } from '../query';
import { SERIAL_INTERVAL_OPTIONS, serialIntervalOf } from '../signals/serial-intervals';
import { SIGNAL_OPTIONS, SignalSource } from '../signals/source';

export const rt = defineQuery({
  name: 'rt',
  summary: 'The reproduction number, with a 95% interval',
  definition:
    'By Cori et al. 2013, and for weekly counts Nash et al. 2023. `cases` are those of the window that ends on ' +
    '`date`, with the late reports that `nowcast` expects. Needs `interval` or `disease`.',
  processor: 'daily',
  heavy: true,
  columns: {
    area: 'string',
    date: 'string',
    cases: 'number',
    mean: 'number',
    median: 'number',
    lower: 'number',
    upper: 'number',
  },
  options: {
    ...SIGNAL_OPTIONS,
    ...SERIAL_INTERVAL_OPTIONS,
    window: numberOption('the days over which R is taken to be constant', { min: 1, max: 366, whole: true }, 7),
    'min-cases': numberOption('give no estimate with fewer cases in the window', { min: 0, max: 1_000_000_000 }, 11),
  },

  async run(view, options) {
    const interval = serialIntervalOf(options);
    const settled = { interval: `${interval.mean}:${interval.deviation}` };
    const source = await SignalSource.open(view, options);
    if (!source) return { rows: [], settled };
    if (source.measure !== 'count') {
      view.note(
        noteOf(
          'rt-needs-counts',
          { metric: publicNameOf(source.metric), measure: source.measure },
          `${JSON.stringify(publicNameOf(source.metric))} is a ${source.measure}, and rt needs counts of new cases`,
        ),
      );
      return { rows: [], settled };
    }
    if (interval.citation)
      view.note(noteOf('serial-interval', { mean: interval.mean, deviation: interval.deviation }, interval.citation));
    const { reproductionRows } = await import('../signals/rt');
    return { rows: await reproductionRows(view, source, interval, options.window, options['min-cases']), settled };
  },
});
