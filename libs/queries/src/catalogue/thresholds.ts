import {
  choiceOption,
  formatDay,
  lastRestart,
  LIMITS,
  listSome,
  noteOf,
  numberOption,
  topOption,
} from '@epistream/model';
import { rank } from '@epistream/statistics';
import { areaFigures } from '../area-figures';
import { byOption } from '../common-options';
import { listedAreas, spokenName } from '../place-words';
import { defineQuery } from '../query';

export const thresholds = defineQuery({
  name: 'thresholds',
  summary: 'When each area first passed a total',
  definition:
    "The first day on which the area's total exceeds `above`. Needs a cumulative metric. An area that had passed it before `from` is left out.",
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
    const earlier: string[] = [];
    // A total that restarts passes anew each year.
    const since =
      metric.restarts && options.from !== undefined ? lastRestart(options.from, metric.restarts) : -Infinity;
    for await (const { area, totals } of table.figures()) {
      const index = totals.findIndex((total, i) => total > options.above && table.periods[i]!.date >= since);
      const day = table.periods[index]?.date ?? Infinity;
      if (day < view.window.start) earlier.push(area.name);
      if (day < view.window.start || day >= view.window.end) continue;
      passed.push({ id: area.name, score: options.sort === 'latest' ? day : -day, day, total: totals[index]! });
    }
    if (earlier.length > 0) {
      const text = `left out, as they had passed that total before ${formatDay(view.window.start)}: ${listSome(
        earlier.map((name) => spokenName(view, name)),
        3,
      )}`;
      view.note(noteOf('passed-earlier', listedAreas(earlier), text));
    }
    return { rows: [rank(passed, options.top).map(({ id, day, total }, i) => [i + 1, id, formatDay(day), total])] };
  },
});
