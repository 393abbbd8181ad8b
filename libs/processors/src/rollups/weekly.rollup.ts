import { compareText, yearStart } from '@epistream/model';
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
import { PAGE_ROWS, weeklyResult, weekYears } from '@epistream/store';
import type { LocatedMember, Rollup, Summaries } from './rollup';

type Kind = 'weeks' | 'trend';

const COHORT = 'cohort';

/** The top locations, in id order. */
async function findCohort(summaries: Summaries<Kind>): Promise<LocatedMember[]> {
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
  return rank(scored, WEEKLY_DEFAULTS.top)
    .map(({ location }) => location)
    .sort((a, b) => compareText(a.id, b.id));
}

/**
 * Any new day can change the top 100, so every location's weeks are kept, and those of the current top are merged.
 * While the top stays the same, only the years that changed are merged again.
 */
export const weeklyRollup: Rollup<Kind> = {
  name: 'weekly',
  kinds: {
    weeks: { summarise: (values, allocate) => summariseWeeks(values, WEEKLY_DEFAULTS.weeks, allocate), pageRows: 4 },
    trend: { summarise: (values, allocate) => packTrend(yearTrend(values), allocate), pageRows: PAGE_ROWS },
  },

  async combine(summaries) {
    const [cohort, before] = await Promise.all([findCohort(summaries), summaries.materialised<string[]>(COHORT)]);
    const ids = cohort.map(({ id }) => id);
    const isSame = before?.length === ids.length && ids.every((id, i) => id === before[i]);
    const outdated = weekYears(isSame ? summaries.touchedYears : summaries.years);

    const needed = summaries.years.filter((year) => outdated.includes(year) || outdated.includes(year - 1));
    const years = await Promise.all(needed.map((year) => summaries.read('weeks', year, cohort)));
    const table = new WeekTable(WEEKLY_DEFAULTS.weeks);
    cohort.forEach(({ continent }, i) => {
      for (const year of years) if (year[i]) table.add(continent!, year[i]);
    });
    const rows = outdated.map(
      (year) => [weeklyResult(year), table.rows(yearStart(year), yearStart(year + 1))] as const,
    );
    return new Map<string, unknown>([[COHORT, ids], ...rows]);
  },
};
