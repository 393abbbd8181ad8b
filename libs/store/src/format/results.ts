// The materialised results: what each rollup stores for the queries to read back.
import type { Store } from '../ports/store';
import { readJson } from './json-tables';
import { type RollupName, scopes, tables } from './layout';

/** The field of the results table that says which version the others reflect. */
export const VERSION_FIELD = 'version';

/**
 * Raised when a release names, shapes or computes a rollup's results differently. Results of another edition are not
 * read, and the rollup makes them all again from its summaries.
 */
export const RESULTS_EDITION = 2;
export const EDITION_FIELD = 'edition';

export function resultField(name: string, metric: string): string {
  return `${name}/${metric}`;
}

/** The version that a rollup's results reflect; 0 before the first. */
export async function materialisedVersion(store: Store, rollup: RollupName, dataset: string): Promise<number> {
  return (await readJson<number>(store, scopes.results(rollup, dataset), tables.results, VERSION_FIELD)) ?? 0;
}

/** One month's figures for each country that has a value in it. */
export type CountrySums = [country: string, days: number, sum: number][];

/** One year's counts of locations, month by month. They tell a query whether its answer needs a note on coverage. */
export interface YearCoverage {
  /** Those with a value: in all, and in each country that has several locations. */
  readonly reporting: readonly number[];
  readonly byCountry: readonly [country: string, reporting: readonly number[]][];
  /** Those whose values add up to 0. */
  readonly still: readonly number[];
}

/** The names of a metric's `CountrySums`, `MonthClusters` and `YearCoverage`. */
export const monthlyResults = {
  sums: (month: string): string => `sums-${month}`,
  clusters: (month: string): string => `clusters-${month}`,
  coverage: (year: number): string => `coverage-${year}`,
};

/** The name under which a metric's rows of `weekly-stats` are stored, for the weeks that start in a year. */
export function weeklyResult(year: number): string {
  return `weeks-${year}`;
}

/** The years in which the weeks of these years' days start, in order. */
export function weekYears(years: readonly number[]): number[] {
  return [...new Set(years.flatMap((year) => [year - 1, year]))];
}
