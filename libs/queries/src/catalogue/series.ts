import { addsOverTime, choiceOption, noteOf, numberOption, periodOf, PERIODS, switchOption } from '@epistream/model';
import { areaFigures } from '../area-figures';
import { byOption, PER_HEAD_OPTIONS, statOption } from '../common-options';
import { surveyed, surveyHistory } from '../coverage';
import { noteSpreading } from '../period-notes';
import { periodRows } from '../period-rows';
import { defineQuery } from '../query';

export const series = defineQuery({
  name: 'series',
  summary: "Each area's figure by day, week, month, quarter or year",
  definition:
    'One row for each period in which the area has a value, dated by its last day. `value` is the sum of a count, or ' +
    "the mean of a level or a rate. `days` counts the period's days with a value, and `reporting` the area's " +
    'locations with one.',
  processor: 'daily',
  columns: { area: 'string', date: 'string', value: 'number', total: 'number', days: 'integer', reporting: 'integer' },
  options: {
    by: byOption('location'),
    every: choiceOption(
      "the period of a row; by default the metric's own; all gives one row an area",
      [...PERIODS, 'all'],
      undefined,
    ),
    weeks: choiceOption('the first day of weeks that are formed from days', ['monday', 'sunday'], 'monday'),
    stat: statOption,
    smooth: numberOption('trailing mean over this many periods', { min: 1, max: 366, whole: true }, 1),
    cumulate: switchOption("make total the running sum of a count's values in this answer, as for one season"),
    ...PER_HEAD_OPTIONS,
  },

  async run(view, options) {
    const metric = view.metric(options.metric);
    const table = await areaFigures(view, metric, { ...options, history: surveyHistory(options) });
    noteSpreading(view, metric, table.every);
    const cumulate = options.cumulate && addsOverTime(metric);
    if (options.cumulate && !cumulate)
      view.note(noteOf('no-total-over-time', {}, 'a level or a rate does not add up over time, so it has no total'));
    const rows = periodRows(table, await surveyed(view, metric, table), {
      smooth: options.smooth,
      coverage: true,
      cumulate,
    });
    const formsWeeks = table.every === 'week' && periodOf(metric) !== 'week';
    return { rows, settled: { every: table.every, weeks: formsWeeks ? options.weeks : null } };
  },
});
