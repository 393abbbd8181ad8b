import { choiceOption, formatDay, numberOption, valueOn } from '@epistream/model';
import { trailingMean } from '@epistream/statistics';
import { divisorOf, groupIntoAreas, sumAreas } from '../areas';
import { byOption, perOption } from '../common-options';
import { defineQuery, orNull, type Row } from '../query';
import { within } from '../series';

export const daily = defineQuery({
  name: 'daily',
  summary: "Each area's value and running total, day by day",
  definition:
    'One row for each day on which the area has a value. `total` is always a sum, and absent for a daily metric. ' +
    '`smooth` averages the values that its window has, those before `from` included. `per` divides both figures.',
  processor: 'daily',
  columns: { area: 'string', date: 'string', value: 'number', total: 'number' },
  options: {
    by: byOption('location'),
    stat: choiceOption("the sum of the area's locations, or the mean of those with a value", ['sum', 'mean'], 'sum'),
    smooth: numberOption('trailing mean over this many days', { min: 1, max: 366, whole: true }, 1),
    per: perOption,
  },

  async run(view, options) {
    const metric = view.metric(options.metric);
    view.checkAttribute(options.per);
    const areas = groupIntoAreas(await view.locations(), options.by);

    async function* rows(): AsyncGenerator<Row[]> {
      for await (const [area, sum] of sumAreas(view, metric, areas)) {
        const divisor = divisorOf(area, options.per);
        const totals = sum.totals();
        const { start, values } = within(trailingMean(sum.values(options.stat), options.smooth), view.window);
        const days: Row[] = [];
        values.forEach((value, i) => {
          if (Number.isNaN(value)) return;
          const total = valueOn(totals, start + i);
          days.push([area.name, formatDay(start + i), orNull(value / divisor), orNull(total / divisor)]);
        });
        yield days;
      }
    }
    return { rows: rows() };
  },
});
