// One kind of summary of one metric's year. Each page is a history of its rows, so that it can be read as of a version.
import { groupBy } from '@epistream/model';
import {
  PAGE_ROWS,
  pageOf,
  type PageValues,
  readRows,
  rowsToBytes,
  type Transaction,
  valueAt,
  withValue,
} from '@epistream/store';
import type { Summariser } from './rollup';

/** Replaces the changed rows from `version` on, and forgets what no reader of `oldestRead` or later needs. */
export async function writeSummaries(
  transaction: Transaction,
  table: string,
  { summarise, mend, pageRows }: Summariser,
  changed: readonly PageValues[],
  { version, oldestRead }: { readonly version: number; readonly oldestRead: number },
): Promise<void> {
  const pages = changed.flatMap(({ page, rows }) => [
    ...groupBy(rows, ({ row }) => pageOf(page * PAGE_ROWS + row, pageRows)),
  ]);
  const fields = pages.map(([page]) => String(page));
  const histories = await transaction.read(table, fields);
  pages.forEach(([, changedRows], i) => {
    const rows = readRows(valueAt(histories[i], version));
    for (const run of changedRows) {
      const row = run.row % pageRows;
      if (run.yearTrend) rows[row] = mend(rows[row] ?? summarise(run), run, run.yearTrend);
      else rows[row] = run.values.length > 0 ? summarise(run) : undefined;
    }
    transaction.put(table, fields[i]!, withValue(histories[i], version, rowsToBytes(rows), oldestRead));
  });
}
