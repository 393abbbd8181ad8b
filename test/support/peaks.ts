// The small processor that docs/extending.md adds.
import { type Rollup, RollupProcessor } from '@epistream/processors';
import { unpackTrend } from '@epistream/statistics';
import { materialisedVersion, PAGE_ROWS, readJson, resultField, scopes, tables } from '@epistream/store';

const highest = (values: Iterable<number>) => Math.max(...[...values].filter((value) => !Number.isNaN(value)));

const peaksRollup: Rollup<'peak'> = {
  name: 'peaks',
  kinds: {
    peak: {
      summarise: ({ values }) => Float64Array.of(highest(values)),
      mend: (_, __, yearTrend) => Float64Array.of(unpackTrend(yearTrend).peak),
      pageRows: PAGE_ROWS,
    },
  },
  async combine({ touchedYears, locations, inYears }) {
    const results = new Map<string, number>();
    for (const year of touchedYears) {
      const [peaks] = await inYears([year]).read('peak', locations);
      results.set(`peak-${year}`, highest(peaks.map((peak) => peak?.[0] ?? NaN)));
    }
    return results;
  },
};

export const peaks = ({ partitions }) => new RollupProcessor(peaksRollup, partitions);

/** The version that the processor has reached, then each year's highest daily value. */
export function storedPeaks(store, dataset, years) {
  const read = (year) =>
    readJson(store, scopes.results('peaks', dataset), tables.results, resultField(`peak-${year}`, 'cases'));
  return Promise.all([materialisedVersion(store, 'peaks', dataset), ...years.map(read)]);
}
