import { choiceOption, formatDay, LIMITS, numberOption, topOption } from '@epistream/model';
import { rank } from '@epistream/statistics';
import { groupIntoAreas, sumAreas } from '../areas';
import { byOption } from '../common-options';
import { defineQuery } from '../query';
import { within } from '../series';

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
    const passed = [];
    for await (const [area, sum] of sumAreas(view, metric, groupIntoAreas(await view.locations(), options.by))) {
      const { start, values } = within(sum.totals(), view.window);
      const index = values.findIndex((total) => total > options.above);
      if (index < 0) continue;
      const day = start + index;
      passed.push({ id: area.name, score: options.sort === 'latest' ? day : -day, day, total: values[index]! });
    }
    return { rows: [rank(passed, options.top).map(({ id, day, total }, i) => [i + 1, id, formatDay(day), total])] };
  },
});
