import { addsOverPlaces, numberOption } from '@epistream/model';
import { byOption, ciOption, PER_HEAD_OPTIONS, statOption } from '../common-options';
import { periodAnswer } from '../period-answer';
import { defineQuery } from '../query';

export const daily = defineQuery({
  name: 'daily',
  summary: "Each area's value and running total, day by day",
  definition:
    'One row for each day on which the area has a value. `total` is absent unless the metric is cumulative, and is a ' +
    'sum unless it is a rate. `smooth` averages the values that its window has, those before `from` included. `per` ' +
    'and `scale` apply to both figures.',
  processor: 'daily',
  columns: { area: 'string', date: 'string', value: 'number', total: 'number' },
  options: {
    by: byOption('location'),
    // The first release's API promises this default, which holds for all but rates.
    stat: { ...statOption, schema: { ...statOption.schema, default: 'sum' } },
    smooth: numberOption('trailing mean over this many days', { min: 1, max: 366, whole: true }, 1),
    ...PER_HEAD_OPTIONS,
    ci: ciOption,
  },

  async run(view, options) {
    const metric = view.metric(options.metric);
    const output = await periodAnswer(view, metric, { ...options, every: 'day', coverage: false });
    return { ...output, settled: { stat: options.stat ?? (addsOverPlaces(metric) ? 'sum' : null) } };
  },
});
