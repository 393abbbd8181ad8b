import { formatMonth, groupBy } from '@epistream/model';
import { CLUSTER_DEFAULTS, clusterMonth, steepestByMonth, sumAreaMonths, SUMMARISERS } from '@epistream/statistics';
import { type CountrySums, monthlyResults, STORED_SUMMARIES } from '@epistream/store';
import type { Rollup } from './rollup';

/** A month's sums and clusters depend on that month alone, so only the years that changed are made again. */
export const monthlyRollup: Rollup<'months'> = {
  name: 'monthly',
  kinds: { months: { summarise: SUMMARISERS.months, pageRows: STORED_SUMMARIES.months.pageRows } },

  async combine(summaries) {
    const { locations } = summaries;
    const countries = groupBy(locations, ({ country }) => country);
    const results = new Map<string, unknown>();
    for (const year of summaries.touchedYears) {
      const source = summaries.inYears([year]);
      const [sums, rankings] = await Promise.all([
        sumAreaMonths(source, [...countries.values()]),
        steepestByMonth(source, locations, CLUSTER_DEFAULTS.top),
      ]);
      const byCountry = [...countries.keys()].map((country, i): CountrySums => [country, sums[i]!]);
      const clusters = rankings.map(({ month, ranked }) =>
        clusterMonth(formatMonth(year, month), ranked, CLUSTER_DEFAULTS),
      );
      results.set(
        monthlyResults.sums(year),
        byCountry.filter(([, months]) => months.length > 0),
      );
      results.set(monthlyResults.clusters(year), await Promise.all(clusters));
    }
    return results;
  },
};
