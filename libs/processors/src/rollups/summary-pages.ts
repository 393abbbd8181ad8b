// One kind of summary of one metric's year. Each page is a history of its rows, for the finaliser to read as of a version.
import { groupBy, ScratchFloats } from '@epistream/model';
import {
  type Address,
  PAGE_ROWS,
  pageOf,
  pagesHolding,
  type PageValues,
  type PartitionedDataset,
  readRows,
  rowsToBytes,
  type Transaction,
  valueAt,
  withValue,
} from '@epistream/store';
import type { SummaryKind } from './rollup';

const scratch = new ScratchFloats();

/** Replaces the changed rows from `version` on, and forgets what no reader of `oldestRead` or later needs. */
export async function writeSummaries(
  transaction: Transaction,
  table: string,
  { summarise, pageRows }: SummaryKind,
  changed: readonly PageValues[],
  { version, oldestRead }: { readonly version: number; readonly oldestRead: number },
): Promise<void> {
  const pages = changed.flatMap(({ page, rows }) => [
    ...groupBy(rows, ({ row }) => pageOf(page * PAGE_ROWS + row, pageRows)),
  ]);
  const fields = pages.map(([page]) => String(page));
  const histories = await transaction.read(table, fields);
  pages.forEach(([, changedRows], i) => {
    scratch.reset();
    const rows = readRows(valueAt(histories[i], version));
    for (const run of changedRows) {
      rows[run.row % pageRows] = run.values.length > 0 ? summarise(run, scratch.allocate) : undefined;
    }
    transaction.put(
      table,
      fields[i]!,
      withValue(histories[i], version, rowsToBytes(rows, scratch.allocate), oldestRead),
    );
  });
}

/** In the order of `addresses`; undefined for a location that has no value in the year. */
export async function readSummaries(
  held: PartitionedDataset,
  table: string,
  { pageRows }: SummaryKind,
  addresses: readonly Address[],
  version: number,
): Promise<(Float64Array | undefined)[]> {
  const summaries = new Array<Float64Array | undefined>(addresses.length);
  const pages = pagesHolding(addresses, pageRows);
  (await held.read(table, pages)).forEach((history, i) => {
    const rows = readRows(valueAt(history, version));
    pages[i]!.indices.forEach((index, row) => (summaries[index!] = rows[row]));
  });
  return summaries;
}
