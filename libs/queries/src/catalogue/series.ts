import { choiceOption, numberOption, periodOf, PERIODS, switchOption } from '@epistream/model';
import { byOption, ciOption, PER_HEAD_OPTIONS, statOption } from '../common-options';
import { periodAnswer } from '../period-answer';
import { hasPopulation } from '../populations';
import { defineQuery } from '../query';

export const series = defineQuery({
  name: 'series',
  summary: "Each area's figure by day, week, month, quarter or year",
  definition:
    'One row for each period in which the area has a value, dated by its last day. `value` is the sum of a count, ' +
    "the mean of a level or a rate, or a ratio pooled from the sums of its two sides. `days` counts the period's days " +
    "with a value, and `reporting` the area's locations with one, or with a count that was withheld as small.",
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
    ci: ciOption,
    suppress: numberOption(
      'blank counts from 1 to N-1, what is derived from them, and enough other figures that this answer cannot give them away',
      { min: 2, max: 1_000_000, whole: true },
      undefined,
    ),
  },

  async run(view, options) {
    const metric = view.metric(options.metric);
    const { every, ...output } = await periodAnswer(view, metric, { ...options, coverage: true });
    const formsWeeks = every === 'week' && periodOf(metric) !== 'week';
    return {
      ...output,
      meta: { hasPopulation: await hasPopulation(view, metric.quotient?.per ? metric.quotient.numerator : metric) },
      settled: { every, weeks: formsWeeks ? options.weeks : null },
    };
  },
});
