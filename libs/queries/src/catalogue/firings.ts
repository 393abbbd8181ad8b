import { formatDay, notesIn, numberOption, type RawOptions } from '@epistream/model';
import { daySpanOf } from '@epistream/store';
import { defineQuery } from '../query';
import { series } from './series';

const { cumulate, ci, suppress, ...SERIES_OPTIONS } = series.ownOptions;
const DAYS_BY_DEFAULT = 365;

export const firings = defineQuery({
  name: 'firings',
  summary: 'When a rule would have fired',
  definition:
    'Takes the fields of a rule as options. One row for each stretch of periods, from `from` to `date`, in which the ' +
    'rule holds in an area, and so would have been one item. `peak` is its highest figure. By default the past year.',
  processor: 'daily',
  splits: false,
  columns: { series: 'string', area: 'string', from: 'string', date: 'string', periods: 'integer', peak: 'number' },
  options: {
    ...SERIES_OPTIONS,
    over: numberOption('the rolling number of periods', { min: 1, max: 366, whole: true }, 1),
    'at-least': numberOption('the figure at which the rule holds', { min: -1e15, max: 1e15 }, 1),
  },

  async run(view, options, context) {
    const { over, 'at-least': atLeast } = options;
    const lastDay = Math.min(options.to ?? Infinity, daySpanOf(view.metrics).lastDay ?? 0);
    const own: RawOptions = Object.fromEntries(
      Object.entries(context.given).filter(
        ([name]) => name in series.options && !['from', 'to', 'limit', 'cursor', 'as-of'].includes(name),
      ),
    );
    const { findStretches } = await import('../watchlist/stretches');
    const days = { start: options.from ?? lastDay + 1 - DAYS_BY_DEFAULT, end: lastDay + 1 };
    const { stretches, meta } = await findStretches(view, context, { options: own, over, atLeast }, days);
    for (const note of notesIn(meta)) view.note(note);
    const rows = stretches.map(({ where, area, first, last, periods, peak }) => {
      return [where.join('; '), area, formatDay(first), formatDay(last), periods, peak];
    });
    return { rows: [rows] };
  },
});
