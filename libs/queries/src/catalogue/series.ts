import {
  addsOverTime,
  choiceOption,
  formatCount,
  InputError,
  noteOf,
  numberOption,
  periodOf,
  PERIODS,
  switchOption,
} from '@epistream/model';
import { type AreaFigures, areaFigures, type FigureTable } from '../area-figures';
import { byOption, PER_HEAD_OPTIONS, statOption } from '../common-options';
import { countedTable, countsBehind } from '../counts-behind';
import { surveyed, surveyHistory } from '../coverage';
import { noteSpreading } from '../period-notes';
import { periodRows } from '../period-rows';
import { hasPopulation } from '../populations';
import { defineQuery } from '../query';

/** Areas times periods. Limits and suppression depend on the whole table, so it is held. */
const MAX_HELD_WHOLE = 5_000_000;

async function heldWhole(
  table: FigureTable,
  figures: Iterable<AreaFigures> | AsyncIterable<AreaFigures>,
): Promise<AreaFigures[]> {
  if (table.areas.length * table.periods.length > MAX_HELD_WHOLE) {
    throw new InputError(
      `options ci and suppress take at most ${formatCount(MAX_HELD_WHOLE)} figures: choose fewer places or longer periods`,
    );
  }
  const held: AreaFigures[] = [];
  for await (const one of figures) held.push(one);
  return held;
}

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
    ci: switchOption(
      "add lower and upper, the 95% limits: Wilson's for a share, exact Poisson for a count or a rate per head",
    ),
    suppress: numberOption(
      'blank counts from 1 to N-1, what is derived from them, and enough other figures that this answer cannot give them away',
      { min: 2, max: 1_000_000, whole: true },
      undefined,
    ),
  },

  async run(view, options) {
    const { smooth, ci, suppress: least } = options;
    const metric = view.metric(options.metric);
    const figureOptions = { ...options, history: surveyHistory(options) };
    const table = await areaFigures(view, metric, figureOptions);
    noteSpreading(view, metric, table.every);
    const { quotient } = metric;
    const countsOf = ci || least || quotient ? await countsBehind(view, metric, table, figureOptions) : undefined;
    const pooled = quotient && countsOf;
    const sides = pooled ? [quotient.numerator, quotient.denominator] : [metric];
    const cumulate =
      options.cumulate &&
      sides.every((side) => addsOverTime(side) && (!pooled || !!quotient.per || side.kind !== 'cumulative'));
    if (options.cumulate && !cumulate) {
      view.note(noteOf('no-total-over-time', {}, 'a level or a rate does not add up over time, so it has no total'));
    }
    const figures = await surveyed(view, metric, table);
    const held = ci || least ? await heldWhole(table, figures) : [];
    const limits = ci ? (await import('../intervals')).limitsFor(view, metric, table, held, countsOf) : undefined;
    const counted = least ? countedTable(metric, table, held, countsOf, { least, smooth, cumulate, ci }) : undefined;
    const rows = periodRows(table, ci || least ? held : figures, {
      smooth,
      coverage: true,
      cumulate,
      pooled,
      interval: limits && { limits, countsOf },
      suppressed: counted?.areas,
    });
    const formsWeeks = table.every === 'week' && periodOf(metric) !== 'week';
    return {
      rows,
      counted,
      moreColumns: ci ? ['lower', 'upper'] : [],
      meta: { hasPopulation: await hasPopulation(view, quotient?.per ? quotient.numerator : metric) },
      settled: { every: table.every, weeks: formsWeeks ? options.weeks : null },
    };
  },
});
