import { choiceOption, formatDay, LIMITS, numberOption, topOption } from '@epistream/model';
import { rank } from '@epistream/statistics';
import { areaFigures } from '../area-figures';
import { byOption } from '../common-options';
import { defineQuery } from '../query';

export const thresholds = defineQuery({
  name: 'thresholds',
  summary: 'When each area first passed a total',
  definition: "The first day on which the area's total exceeds `above`. Needs a cumulative metric.",
  processor: 'daily',
  columns: { rank: 'integer', area: 'string', date: 'string', total: 'number' },
  options: {
    above: numberOption('the total to pass', { min: -LIMITS.magnitude, max: LIMITS.magnitude }, 1000),
    by: byOption('country'),
    sort: choiceOption('which come first', ['earliest', 'latest'], 'earliest'),
    top: topOption('how many areas', 'all'),
  },

  async run(view, options) {
    const metric = view.cumulativeMetric(options.metric, 'thresholds');
    const table = await areaFigures(view, metric, { by: options.by, every: 'day' });
    const passed = [];
    for await (const { area, totals } of table.figures()) {
      const index = totals.findIndex((total, i) => total > options.above && table.periods[i]!.isInWindow);
      if (index < 0) continue;
      const day = table.periods[index]!.date;
      passed.push({ id: area.name, score: options.sort === 'latest' ? day : -day, day, total: totals[index]! });
    }
    return { rows: [rank(passed, options.top).map(({ id, day, total }, i) => [i + 1, id, formatDay(day), total])] };
  },
});
