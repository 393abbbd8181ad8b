import { groupBy } from '@epistream/model';
import { CLUSTER_DEFAULTS, clusterYear, type MonthSum, summariseMonths, sumMonths } from '@epistream/statistics';
import { type CountrySums, monthlyResults, PAGE_ROWS } from '@epistream/store';
import type { Rollup } from './rollup';

export const monthlyRollup: Rollup<'months'> = {
  name: 'monthly',
  kinds: { months: { summarise: summariseMonths, pageRows: PAGE_ROWS } },

  async combine(summaries) {
    const results = new Map<string, unknown>();
    for (const year of summaries.touchedYears) {
      const found = await summaries.read('months', year, summaries.locations);
      const located = summaries.locations.flatMap(({ id, country }, i) => {
        const summary = found[i];
        return summary ? { id, country, summary } : [];
      });
      const sums = [...groupBy(located, ({ country }) => country)].map(([country, members]): CountrySums => {
        const parts = members.map(({ summary }) => summary);
        return [country, sumMonths(year, parts)];
      });
      results.set(monthlyResults.sums(year), sums);
      results.set(monthlyResults.clusters(year), await clusterYear(year, located, CLUSTER_DEFAULTS));
    }
    return results;
  },
};
