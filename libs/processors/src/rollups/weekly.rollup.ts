import { yearStart } from '@epistream/model';
import {
  mendWeeks,
  mergeWeeks,
  type Trend,
  trendMeasure,
  SUMMARISERS,
  WEEKLY_DEFAULTS,
  weeklyCohort,
} from '@epistream/statistics';
import { STORED_SUMMARIES, weeklyResult, weekYears } from '@epistream/store';
import type { Rollup } from './rollup';

const RANKING = { top: WEEKLY_DEFAULTS.top, scoreOf: (trend: Trend) => trendMeasure(trend, WEEKLY_DEFAULTS.order) };

const COHORT = 'cohort';

/**
 * Any new day can change the top 100, so every location's weeks are summarised, and those of the current top are
 * merged. While the top stays the same, only the years that changed are merged again.
 */
export const weeklyRollup: Rollup<'weeks' | 'trend'> = {
  name: 'weekly',
  kinds: {
    weeks: { summarise: SUMMARISERS.weeks, mend: mendWeeks, pageRows: STORED_SUMMARIES.weeks.pageRows },
    trend: {
      summarise: SUMMARISERS.trend,
      mend: (_, __, yearTrend) => yearTrend,
      pageRows: STORED_SUMMARIES.trend.pageRows,
    },
  },

  async combine(summaries) {
    const [cohort, before] = await Promise.all([
      weeklyCohort(summaries.inYears(summaries.years), summaries.locations, RANKING),
      summaries.materialised<string[]>(COHORT),
    ]);
    const ids = cohort.map(({ id }) => id);
    const isSame = before?.length === ids.length && ids.every((id, i) => id === before[i]);
    const stale = weekYears(isSame ? summaries.touchedYears : summaries.years);

    // The last week that starts in a year may end in the next.
    const needed = summaries.years.filter((year) => stale.includes(year) || stale.includes(year - 1));
    const table = await mergeWeeks(summaries.inYears(needed), 'weeks', cohort, WEEKLY_DEFAULTS.weeks);
    const rows = stale.map((year) => [weeklyResult(year), table.rows(yearStart(year), yearStart(year + 1))] as const);
    return new Map<string, unknown>([[COHORT, ids], ...rows]);
  },
};
