import type { SummaryKind, YearSummaries } from '@epistream/statistics';
import { valueAt } from '../format/history';
import type { RollupName } from '../format/layout';
import { type Address, PAGE_ROWS, pagesHolding, readRows } from '../format/pages';
import type { PartitionedDataset } from './partitioned-dataset';

/** Which processor stores each kind of summary, and how many locations share a page. */
export const STORED_SUMMARIES = {
  months: { rollup: 'monthly', pageRows: PAGE_ROWS },
  trend: { rollup: 'weekly', pageRows: PAGE_ROWS },
  // Weeks are read only for the top locations, so their pages are small.
  weeks: { rollup: 'weekly', pageRows: 4 },
} as const satisfies Partial<Record<SummaryKind, { rollup: RollupName; pageRows: number }>>;

export type StoredSummaryKind = keyof typeof STORED_SUMMARIES;

export function isStoredKind(kind: SummaryKind): kind is StoredSummaryKind {
  return kind in STORED_SUMMARIES;
}

/** Reads one table of summaries as it stood at a version, in the order of `addresses`. */
export async function readSummaries(
  rollup: PartitionedDataset,
  table: string,
  pageRows: number,
  addresses: readonly (Address | undefined)[],
  version: number,
): Promise<YearSummaries> {
  const summaries: YearSummaries = addresses.map(() => undefined);
  const pages = pagesHolding(addresses, pageRows);
  (await rollup.read(table, pages)).forEach((history, i) => {
    const rows = readRows(valueAt(history, version));
    pages[i]!.indices.forEach((index, row) => (summaries[index!] = rows[row]));
  });
  return summaries;
}
