import { addsOverPlaces, numberOption } from '@epistream/model';
import { areaFigures } from '../area-figures';
import { byOption, PER_HEAD_OPTIONS, statOption } from '../common-options';
import { countsBehind } from '../counts-behind';
import { surveyed, surveyHistory } from '../coverage';
import { noteSpreading } from '../period-notes';
import { periodRows } from '../period-rows';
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
  },

  async run(view, options) {
    const metric = view.metric(options.metric);
    const table = await areaFigures(view, metric, { ...options, every: 'day', history: surveyHistory(options) });
    noteSpreading(view, metric, table.every);
    const pooled = metric.quotient && (await countsBehind(view, metric, table, options));
    const rows = periodRows(table, await surveyed(view, metric, table), {
      smooth: options.smooth,
      coverage: false,
      pooled,
    });
    return { rows, settled: { stat: options.stat ?? (addsOverPlaces(metric) ? 'sum' : null) } };
  },
});
