import {
  choiceOption,
  compareText,
  formatDay,
  getOrCreate,
  groupBy,
  isoWeekNumber,
  noteWithAdvice,
  splitByYear,
  topOption,
  weekStart,
} from '@epistream/model';
import { ResultReader, valueSpanOf, weeklyResult, weekYears, yearsOf } from '@epistream/store';
import {
  mergeWeeks,
  scoreBy,
  SUMMARISERS,
  WEEK_STYLES,
  WEEKLY_DEFAULTS,
  weeklyCohort,
  type WeekRow,
  type WeekStyle,
  WeekTable,
} from '@epistream/statistics';
import { areaFigures, type FigureTable } from '../area-figures';
import { orderOption } from '../common-options';
import { noteFieldCoverage } from '../coverage';
import { noteOwnWeeks, notePartialEnd, noteSpreading } from '../period-notes';
import { defineQuery, hasDefaults, lasting, orNull, type Row } from '../query';
import { within } from '../series';
import { summariesOf } from '../summaries';

/** Gives a year's rows in one batch for each continent. */
const materialisedWeeks = new ResultReader(
  'weekly',
  (year) => [weeklyResult(year)],
  ([rows]: (WeekRow[] | null)[]) => [...groupBy(rows ?? [], ([continent]) => continent).values()].map(lasting),
);

/** The mean of a ratio is that of the sums of its sides. The table is by continent and day. */
async function withPooledMeans(
  rows: readonly WeekRow[],
  table: FigureTable,
  scale: number,
  style: WeekStyle,
): Promise<Row[]> {
  const sums = new Map<string, { above: number; below: number }>();
  for await (const figures of table.figures()) {
    const { numerators, denominators } = figures.sides();
    table.periods.forEach(({ date, isInWindow }, i) => {
      if (!isInWindow) return;
      const week = style === 'pooled' ? isoWeekNumber(date) : formatDay(weekStart(date, style));
      const sum = getOrCreate(sums, `${figures.area.name} ${week}`, () => ({ above: 0, below: 0 }));
      sum.above += numerators[i]!;
      sum.below += denominators[i]!;
    });
  }
  return rows.map(([continent, week, count, , ...spread]) => {
    const { above, below } = sums.get(`${continent} ${week}`)!;
    return [continent, week, count, orNull((scale * above) / below), ...spread];
  });
}

export const weeklyStats = defineQuery({
  name: 'weekly-stats',
  summary: 'Weekly statistics by continent over the most affected locations',
  definition:
    'Takes the top locations that have a continent, ranked as in `trends`, and describes their daily values by ' +
    'continent and week. `week` is its first day, or with `pooled` the ISO week number of all years together. ' +
    '`stddev` is the sample standard deviation. The `mean` of a ratio is pooled.',
  processor: 'weekly',
  columns: {
    continent: 'string',
    week: ['string', 'integer'],
    count: 'integer',
    mean: 'number',
    stddev: 'number',
    min: 'number',
    max: 'number',
  },
  options: {
    top: topOption('how many locations', WEEKLY_DEFAULTS.top),
    order: orderOption,
    weeks: choiceOption(
      'the day on which weeks start, or ISO weeks pooled over the years',
      WEEK_STYLES,
      WEEKLY_DEFAULTS.weeks,
    ),
    over: choiceOption('one value a location a day, or one a continent a day', ['locations', 'totals'], 'locations'),
  },

  async run(view, options) {
    const metric = view.metric(options.metric);
    const locations = await view.locations();
    if (locations.length > 0 && locations.every(({ continent }) => continent === null)) {
      view.note(
        noteWithAdvice(
          'no-continents',
          {},
          'no location has a continent, so there are no rows',
          '; series gives weekly figures for any location',
        ),
      );
    }
    noteSpreading(view, metric, 'day');
    if (options.weeks !== 'pooled') {
      noteOwnWeeks(view, metric, options.weeks);
      notePartialEnd(view, metric, 'week', options.weeks);
    }
    await noteFieldCoverage(view, metric, locations);
    if (hasDefaults(options, { ...WEEKLY_DEFAULTS, over: 'locations' })) {
      const years = await view.materialised(materialisedWeeks, metric, weekYears(yearsOf(metric)));
      if (years) return { rows: years.flat().sort((a, b) => compareText(a[0]![0], b[0]![0])) };
    }

    const source = summariesOf(view, metric);
    const cohort = await weeklyCohort(source, locations, { top: options.top, scoreOf: scoreBy(options.order, metric) });
    const kind = options.weeks === 'sunday' ? 'sunday-weeks' : 'weeks';
    const continents = (): Promise<FigureTable> =>
      areaFigures(view, metric, { by: 'continent', every: 'day', locations: cohort, history: 0 });
    const table =
      options.over === 'locations'
        ? await mergeWeeks(source, kind, cohort, options.weeks)
        : new WeekTable(options.weeks);
    for await (const { area, values } of options.over === 'totals' ? (await continents()).figures() : []) {
      const days = within({ start: valueSpanOf(metric).start, values }, view.window);
      for (const year of splitByYear(days)) table.add(area.name, SUMMARISERS[kind](year));
    }
    const { quotient } = metric;
    return {
      rows: [
        quotient
          ? await withPooledMeans(table.rows(), await continents(), quotient.scale, options.weeks)
          : table.rows(),
      ],
    };
  },
});
