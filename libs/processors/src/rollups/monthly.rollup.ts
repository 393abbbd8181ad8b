import { formatMonth, groupBy, monthStarts, range } from '@epistream/model';
import {
  CLUSTER_DEFAULTS,
  clusterMonth,
  countReporting,
  mendMonths,
  steepestIn,
  sumMonths,
  SUMMARISERS,
  type YearSummaries,
} from '@epistream/statistics';
import { type CountrySums, monthlyResults, STORED_SUMMARIES, type YearCoverage } from '@epistream/store';
import type { LocatedMember, Rollup } from './rollup';

type Countries = ReadonlyMap<string, readonly LocatedMember[]>;

/** `summaries` are those of the countries' locations, one country after another. */
function sumsByCountry(year: number, month: number, summaries: YearSummaries, countries: Countries): CountrySums {
  let end = 0;
  return [...countries].flatMap(([country, { length }]) =>
    sumMonths(year, summaries.slice(end, (end += length)), [month]).map(([, days, sum]): CountrySums[0] => [
      country,
      days,
      sum,
    ]),
  );
}

function coverageOf(summaries: YearSummaries, countries: Countries): YearCoverage | undefined {
  if (!summaries.some(Boolean)) return undefined;
  let end = 0;
  const byCountry = [...countries].flatMap(([country, { length }]): YearCoverage['byCountry'] => {
    end += length;
    return length > 1 ? [[country, countReporting(summaries.slice(end - length, end)).reporting]] : [];
  });
  return { ...countReporting(summaries), byCountry };
}

/** A month's sums and clusters depend on that month alone, so only the months that changed are made again. */
export const monthlyRollup: Rollup<'months'> = {
  name: 'monthly',
  kinds: { months: { summarise: SUMMARISERS.months, mend: mendMonths, pageRows: STORED_SUMMARIES.months.pageRows } },

  async combine(summaries) {
    const countries = groupBy(summaries.locations, ({ country }) => country);
    // With every location asked for in one order, a year's summaries are read once.
    const locations = [...countries.values()].flat();
    const results = new Map<string, unknown>();
    for (const year of summaries.touchedYears) {
      const [own] = (await summaries.inYears([year]).read('months', locations)) as [YearSummaries];
      const { start, end } = summaries.touchedDays(year);
      const starts = monthStarts(year);
      for (const month of range(1, 13).filter((one) => starts[one - 1]! >= start && starts[one]! <= end)) {
        const name = formatMonth(year, month);
        const sums = sumsByCountry(year, month, own, countries);
        const ranked = steepestIn(month, locations, own, CLUSTER_DEFAULTS.top);
        results.set(monthlyResults.sums(name), sums.length > 0 ? sums : undefined);
        results.set(
          monthlyResults.clusters(name),
          ranked.length > 0 ? await clusterMonth(name, ranked, CLUSTER_DEFAULTS) : undefined,
        );
      }
      results.set(monthlyResults.coverage(year), coverageOf(own, countries));
    }
    return results;
  },
};
