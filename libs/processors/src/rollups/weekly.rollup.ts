import {
  mergeTrends,
  NO_TREND,
  packTrend,
  rank,
  summariseWeeks,
  trendMeasure,
  unpackTrend,
  WEEKLY_DEFAULTS,
  WeekTable,
  yearTrend,
} from '@epistream/statistics';
import { PAGE_ROWS } from '../storage/pages';
import type { Rollup } from './rollup';

/** The name under which a metric's rows of `weekly-stats` are kept. */
export const WEEKLY_RESULT = 'weeks';

/** Any new day can change the top 100, so every location's weeks are kept, and those of the current top are merged. */
export const weeklyRollup: Rollup<'weeks' | 'trend'> = {
  name: 'weekly',
  kinds: {
    weeks: { summarise: (values, allocate) => summariseWeeks(values, WEEKLY_DEFAULTS.weeks, allocate), pageRows: 4 },
    trend: { summarise: (values, allocate) => packTrend(yearTrend(values), allocate), pageRows: PAGE_ROWS },
  },

  async combine(summaries) {
    const candidates = summaries.locations.filter(({ continent }) => continent !== null);
    const trends = candidates.map(() => NO_TREND);
    for (const year of await Promise.all(summaries.years.map((year) => summaries.read('trend', year, candidates)))) {
      year.forEach((packed, i) => packed && (trends[i] = mergeTrends(trends[i]!, unpackTrend(packed))));
    }
    const scored = candidates.map((location, i) => ({
      id: location.id,
      score: trendMeasure(trends[i]!, WEEKLY_DEFAULTS.order),
      location,
    }));
    const cohort = rank(scored, WEEKLY_DEFAULTS.top).map(({ location }) => location);

    const years = await Promise.all(summaries.years.map((year) => summaries.read('weeks', year, cohort)));
    const table = new WeekTable(WEEKLY_DEFAULTS.weeks);
    cohort.forEach(({ continent }, i) => {
      for (const year of years) if (year[i]) table.add(continent!, year[i]);
    });
    return new Map([[WEEKLY_RESULT, table.rows()]]);
  },
};
