import { numberOption, textOption } from '@epistream/model';
import { defineQuery } from '../query';

export const watchlist = defineQuery({
  name: 'watchlist',
  summary: 'One list of what needs attention, the most pressing first',
  definition:
    "Tests every count and ratio, every alternative, the parts of each dimension and every level of place, and applies the dataset's rules. " +
    'One event is one item, and keeps its `id` while it lasts. `value` and `expected` are of the days from `from` to `date`. ' +
    '`recurrence` is the number of periods for which the whole dataset would have to be watched before chance alone ' +
    'gave an item as strong. `meta.items` has each item with its mark, and with the options of `series` that show it.',
  processor: 'daily',
  splits: false,
  heavy: true,
  columns: {
    rank: 'integer',
    kind: 'string',
    metric: 'string',
    series: 'string',
    area: 'string',
    from: 'string',
    date: 'string',
    value: 'number',
    expected: 'number',
    recurrence: 'number',
    text: 'string',
    id: 'string',
    state: 'string',
  },
  options: {
    metric: textOption('watch only this metric; by default all', 'NAME'),
    'false-alarms': numberOption('how many chance items a period the list may hold', { min: 0.001, max: 100 }, 1),
  },

  async run(view, options, context) {
    const { listItems, rowOf } = await import('../watchlist/list');
    const items = await listItems(view, options, context);
    return { rows: [items.map(rowOf)], meta: { items }, settled: { metric: options.metric ?? null } };
  },
});
