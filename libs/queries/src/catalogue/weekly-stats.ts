import { choiceOption, compareText, type Run, splitByYear, topOption } from '@epistream/model';
import { weeklyResult, weekYears, yearsOf } from '@epistream/store';
import { summariseWeeks, WEEK_STYLES, WEEKLY_DEFAULTS, type WeekRow, WeekTable } from '@epistream/statistics';
import { groupIntoAreas, sumAreas } from '../areas';
import { defineQuery, hasDefaults } from '../query';
import { orderOption, rankLocations } from '../ranked-locations';
import { within } from '../series';

export const weeklyStats = defineQuery({
  name: 'weekly-stats',
  summary: 'Weekly statistics by continent over the most affected locations',
  definition:
    'Takes the top locations that have a continent, ranked as in `trends`, and describes their daily values by ' +
    'continent and week. `week` is its first day, or with `pooled` the ISO week number of all years together. ' +
    '`stddev` is the sample standard deviation.',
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
    if (hasDefaults(options, { ...WEEKLY_DEFAULTS, over: 'locations' })) {
      const materialised = await view.materialised<WeekRow[]>(
        'weekly',
        metric,
        weekYears(yearsOf(metric)).map(weeklyResult),
      );
      if (materialised) return { rows: [materialised.flat().sort((a, b) => compareText(a[0], b[0]))] };
    }

    const candidates = (await view.locations()).filter(({ continent }) => continent !== null);
    const top = new Set((await rankLocations(view, metric, candidates, options)).map(({ id }) => id));
    const cohort = candidates.filter(({ id }) => top.has(id));
    const table = new WeekTable(options.weeks);
    const add = (continent: string, values: Run): void => {
      for (const year of splitByYear(within(values, view.window)))
        table.add(continent, summariseWeeks(year, options.weeks));
    };
    if (options.over === 'locations') {
      for await (const chunk of view.series(metric, cohort)) {
        for (const series of chunk) add(series.location.continent!, series.values());
      }
    } else {
      for await (const [area, sum] of sumAreas(view, metric, groupIntoAreas(cohort, 'continent')))
        add(area.name, sum.values());
    }
    return { rows: [table.rows()] };
  },
});
