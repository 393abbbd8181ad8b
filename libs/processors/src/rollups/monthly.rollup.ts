import { formatMonth, groupBy } from '@epistream/model';
import {
  CLUSTER_DEFAULTS,
  clusterMonth,
  countReporting,
  monthsOfYear,
  steepestByMonth,
  sumAreaMonths,
  SUMMARISERS,
  type SummarySource,
} from '@epistream/statistics';
import { type CountrySums, monthlyResults, STORED_SUMMARIES, type YearCoverage } from '@epistream/store';
import type { LocatedMember, Rollup } from './rollup';

type Countries = ReadonlyMap<string, readonly LocatedMember[]>;
type OneYear = SummarySource<LocatedMember, 'months'>;

async function sumsByMonth(source: OneYear, countries: Countries): Promise<Map<string, CountrySums>> {
  const sums = await sumAreaMonths(source, [...countries.values()]);
  const byMonth = new Map(monthsOfYear(source.years[0]!).map((month): [string, CountrySums] => [month, []]));
  [...countries.keys()].forEach((country, i) => {
    for (const [month, days, sum] of sums[i]!) byMonth.get(month)!.push([country, days, sum]);
  });
  return byMonth;
}

async function coverageOf(source: OneYear, countries: Countries): Promise<YearCoverage | undefined> {
  const summaries = (await source.read('months', [...countries.values()].flat()))[0]!;
  if (!summaries.some(Boolean)) return undefined;
  let end = 0;
  const byCountry = [...countries].flatMap(([country, { length }]): YearCoverage['byCountry'] => {
    end += length;
    return length > 1 ? [[country, countReporting(summaries.slice(end - length, end)).reporting]] : [];
  });
  return { ...countReporting(summaries), byCountry };
}

/** A month's sums and clusters depend on that month alone, so only the years that changed are made again. */
export const monthlyRollup: Rollup<'months'> = {
  name: 'monthly',
  kinds: { months: { summarise: SUMMARISERS.months, pageRows: STORED_SUMMARIES.months.pageRows } },

  async combine(summaries) {
    const countries = groupBy(summaries.locations, ({ country }) => country);
    // With every location asked for in one order, a year's summaries are read once.
    const locations = [...countries.values()].flat();
    const results = new Map<string, unknown>();
    for (const year of summaries.touchedYears) {
      const source = summaries.inYears([year]);
      for (const [month, sums] of await sumsByMonth(source, countries)) {
        results.set(monthlyResults.sums(month), sums.length > 0 ? sums : undefined);
        results.set(monthlyResults.clusters(month), undefined);
      }
      for (const { month, ranked } of await steepestByMonth(source, locations, CLUSTER_DEFAULTS.top)) {
        const name = formatMonth(year, month);
        results.set(monthlyResults.clusters(name), await clusterMonth(name, ranked, CLUSTER_DEFAULTS));
      }
      results.set(monthlyResults.coverage(year), await coverageOf(source, countries));
    }
    return results;
  },
};
