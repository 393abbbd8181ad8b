// The materialised results: what each rollup stores for the queries to read back.
import type { MonthSum } from '@epistream/statistics';
import type { Store } from '../ports/store';
import { readJson } from './json-tables';
import { type RollupName, scopes, tables } from './layout';

/** The field of the results table that says which version the others reflect. */
export const VERSION_FIELD = 'version';

export function resultField(name: string, metric: string): string {
  return `${name}/${metric}`;
}

/** The version that a rollup's results reflect; 0 before the first. */
export async function materialisedVersion(store: Store, rollup: RollupName, dataset: string): Promise<number> {
  return (await readJson<number>(store, scopes.results(rollup, dataset), tables.results, VERSION_FIELD)) ?? 0;
}

export type CountrySums = [country: string, months: MonthSum[]];

/** The names under which a metric's `CountrySums[]` and `MonthClusters[]` are stored, year by year. */
export const monthlyResults = {
  sums: (year: number): string => `sums-${year}`,
  clusters: (year: number): string => `clusters-${year}`,
};

/** The name under which a metric's rows of `weekly-stats` are stored, for the weeks that start in a year. */
export function weeklyResult(year: number): string {
  return `weeks-${year}`;
}

/** The years in which the weeks of these years' days start, in order. */
export function weekYears(years: readonly number[]): number[] {
  return [...new Set(years.flatMap((year) => [year - 1, year]))];
}
