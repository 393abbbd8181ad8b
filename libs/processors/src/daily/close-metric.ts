import { chunksOf, groupBy } from '@epistream/model';
import {
  type CellChanges,
  type MetricExtent,
  type PageYearBounds,
  PatchLog,
  readYearBounds,
  type ReportsId,
  tables,
  type Transaction,
  widenExtent,
  yearBoundsToBytes,
} from '@epistream/store';
import type { ChangeParts } from './change-parts';
import { deriveStaleRows, findChanges, type PageChanges, replayYear } from './derive-changes';

/** Bounds the memory that closing takes, however much the version changed. */
export const LOGS_PER_READ = 32;

/** One metric of a version that is being closed. `metric` and `tally` are brought up to date in place. */
export interface ClosingMetric {
  readonly transaction: Transaction;
  readonly dataset: string;
  readonly version: number;
  readonly metric: MetricExtent;
  readonly tally: CellChanges;
  /** Undefined when no processor needs the metric's daily values. */
  readonly parts: ChangeParts | undefined;
}

type LogId = Pick<ReportsId, 'page' | 'year'>;

/** Reads the logs with one request a year, and gives them by page. */
async function readLogs(closing: ClosingMetric, ids: readonly LogId[]): Promise<Map<number, PatchLog[]>> {
  const { transaction, dataset, metric } = closing;
  const logs = new Map(ids.map(({ page }): [number, PatchLog[]] => [page, []]));
  const reads = [...groupBy(ids, ({ year }) => year)].map(async ([year, own]) => {
    const table = tables.reports(dataset, year, metric.name);
    const pages = own.map(({ page }) => page);
    for (const log of await PatchLog.read((fields) => transaction.read(table, fields), pages, year)) {
      logs.get(log.page)!.push(log);
    }
  });
  await Promise.all(reads);
  // The changes must not depend on which read was answered first.
  for (const own of logs.values()) own.sort((a, b) => a.year - b.year);
  return logs;
}

function widenToPage(metric: MetricExtent, page: PageYearBounds): void {
  for (const years of page) widenExtent(metric, years[0]?.firstDay ?? null, years.at(-1)?.lastDay ?? null);
}

function countChanges({ metric, tally }: ClosingMetric, before: PageYearBounds, changes: PageChanges): void {
  const { added, revised, withdrawn } = changes.cells;
  const rowsWithReports = (page: PageYearBounds): number => page.filter((years) => years.length > 0).length;
  tally.added += added;
  tally.revised += revised;
  tally.withdrawn += withdrawn;
  metric.cells += added - withdrawn;
  metric.locations += rowsWithReports(changes.yearBounds) - rowsWithReports(before);
  widenToPage(metric, changes.yearBounds);
}

/** Publishes the daily values that changed in one page, and gives the page's new year bounds. */
async function closePage(
  closing: ClosingMetric,
  page: number,
  writtenLogs: readonly PatchLog[],
  boundsBefore: PageYearBounds,
): Promise<PageYearBounds> {
  const { transaction, dataset, version, metric, parts } = closing;
  const written = writtenLogs.map((log) => replayYear(log, version));
  const changes = findChanges(written, boundsBefore, metric, version);
  countChanges(closing, boundsBefore, changes);
  transaction.put(tables.yearBounds(dataset, metric.name), String(page), yearBoundsToBytes(changes.yearBounds, metric));

  if (!parts) return changes.yearBounds;
  for (const year of [...changes.staleRows.keys()].sort((a, b) => a - b)) {
    const reports =
      written.find(({ log }) => log.year === year) ??
      replayYear((await readLogs(closing, [{ page, year }])).get(page)![0]!, version);
    await parts.addValues({ metric: metric.name, year, page, rows: deriveStaleRows(reports, changes, metric) });
  }
  return changes.yearBounds;
}

/** After a withdrawal the metric's first and last day may have moved inwards, which only a look at every page shows. */
async function measureExtentAgain(closing: ClosingMetric, closed: ReadonlyMap<number, PageYearBounds>): Promise<void> {
  const { transaction, dataset, metric } = closing;
  const stored = await transaction.store.readAll(transaction.scope, tables.yearBounds(dataset, metric.name));
  metric.firstDay = metric.lastDay = null;
  for (const bounds of closed.values()) widenToPage(metric, bounds);
  for (const [page, bytes] of stored) if (!closed.has(Number(page))) widenToPage(metric, readYearBounds(bytes, metric));
}

/** Publishes the daily values that the version changed in a metric. `written` lists its patched logs in page order. */
export async function closeMetric(closing: ClosingMetric, written: readonly LogId[]): Promise<void> {
  const { transaction, dataset, metric, tally } = closing;
  const withdrawnBefore = tally.withdrawn;
  const byPage = [...groupBy(written, ({ page }) => page).values()];
  const maxYears = byPage.reduce((most, years) => Math.max(most, years.length), 1);
  const closed = new Map<number, PageYearBounds>();
  for (const chunk of chunksOf(byPage, Math.ceil(LOGS_PER_READ / maxYears))) {
    const pages = chunk.map((ids) => ids[0]!.page);
    const [bounds, logs] = await Promise.all([
      transaction.read(tables.yearBounds(dataset, metric.name), pages.map(String)),
      readLogs(closing, chunk.flat()),
    ]);
    for (const [i, page] of pages.entries()) {
      closed.set(page, await closePage(closing, page, logs.get(page)!, readYearBounds(bounds[i], metric)));
    }
  }
  if (tally.withdrawn > withdrawnBefore) await measureExtentAgain(closing, closed);
}
