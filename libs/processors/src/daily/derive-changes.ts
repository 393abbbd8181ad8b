import { getOrCreate, groupBy } from '@epistream/model';
import { deriveValues } from '@epistream/statistics';
import {
  aligned,
  type CellChanges,
  disturbedYears,
  type MetricExtent,
  PAGE_ROWS,
  type PageYearBounds,
  readYearBounds,
  ReportGrid,
  type RowValues,
  surroundingsOf,
  tables,
  type Transaction,
  widenExtent,
  withYear,
  yearBoundsToBytes,
} from '@epistream/store';
import type { ChangeParts } from './change-parts';

/** One metric of a version that is being closed. `extent` and `tally` are brought up to date in place. */
export interface ClosingMetric {
  readonly transaction: Transaction;
  readonly dataset: string;
  readonly version: number;
  readonly extent: MetricExtent;
  readonly tally: CellChanges;
}

export interface PageYears {
  readonly page: number;
  /** In order. */
  readonly years: readonly number[];
}

/** By year. */
type Logs = Map<number, Uint8Array | undefined>;

interface Reworked {
  readonly page: number;
  readonly yearBounds: PageYearBounds;
  /** By year: the rows whose values have to be derived again. */
  readonly outdated: Map<number, Set<number>>;
}

const previous = new ReportGrid();
const current = new ReportGrid();

/** For each page in turn. */
async function readLogs({ transaction, dataset, extent }: ClosingMetric, pages: readonly PageYears[]): Promise<Logs[]> {
  const found = pages.map(({ years }): Logs => new Map(years.map((year) => [year, undefined])));
  const wanted = pages.flatMap(({ page, years }, index) => years.map((year) => ({ page, year, index })));
  const reads = [...groupBy(wanted, ({ year }) => year)].map(async ([year, blocks]) => {
    const fields = blocks.map(({ page }) => String(page));
    const logs = await transaction.read(tables.reports(dataset, year, extent.name), fields);
    blocks.forEach(({ index }, i) => found[index]!.set(year, logs[i] && aligned(logs[i])));
  });
  await Promise.all(reads);
  return found;
}

/** Adds a row's differences between the two sheets to the counts, and says whether there were any. */
function tallyChanges(row: number, { tally, extent }: ClosingMetric): boolean {
  const before = previous.rows[row]!.values;
  const after = current.rows[row]!.values;
  let added = 0;
  let revised = 0;
  let withdrawn = 0;
  for (let i = current.from, { to } = current; i < to; i++) {
    const old = before[i]!;
    const now = after[i]!;
    if (Number.isNaN(old)) added += Number.isNaN(now) ? 0 : 1;
    else if (Number.isNaN(now)) withdrawn++;
    else if (old !== now) revised++;
  }
  tally.added += added;
  tally.revised += revised;
  tally.withdrawn += withdrawn;
  extent.cells += added - withdrawn;
  return added + revised + withdrawn > 0;
}

function rework(closing: ClosingMetric, page: number, before: PageYearBounds, written: Logs): Reworked {
  const { transaction, dataset, version, extent } = closing;
  const yearBounds = [...before];
  const outdated = new Map<number, Set<number>>();
  const outdate = (year: number, row: number): unknown => getOrCreate(outdated, year, () => new Set()).add(row);
  for (const [year, log] of written) {
    previous.load(log, year, version - 1);
    current.load(log, year, version);
    for (let row = 0; row < PAGE_ROWS; row++) {
      if (!tallyChanges(row, closing)) continue;
      yearBounds[row] = withYear(yearBounds[row]!, year, current.reportsIn(row));
      outdate(year, row);
    }
  }
  yearBounds.forEach((after, row) => {
    if (after === before[row]) return;
    extent.locations += Math.sign(after.length) - Math.sign(before[row]!.length);
    widenExtent(extent, after[0]?.firstDay ?? null, after.at(-1)?.lastDay ?? null);
    if (extent.kind === 'cumulative') for (const year of disturbedYears(before[row]!, after)) outdate(year, row);
  });
  transaction.put(tables.yearBounds(dataset, extent.name), String(page), yearBoundsToBytes(yearBounds));
  return { page, yearBounds, outdated };
}

/** Adds the daily values of every year that the version changed in these pages. Gives each page's new edges. */
export async function deriveChanges(
  closing: ClosingMetric,
  pages: readonly PageYears[],
  parts: ChangeParts,
): Promise<[page: number, yearBounds: PageYearBounds][]> {
  const { transaction, dataset, version, extent } = closing;
  const fields = pages.map(({ page }) => String(page));
  const [storedYearBounds, written] = await Promise.all([
    transaction.read(tables.yearBounds(dataset, extent.name), fields),
    readLogs(closing, pages),
  ]);
  const reworked = pages.map(({ page }, i) => rework(closing, page, readYearBounds(storedYearBounds[i]), written[i]!));

  for (const [i, { page, yearBounds, outdated }] of reworked.entries()) {
    const years = [...outdated.keys()].sort((a, b) => a - b);
    const [disturbed] = await readLogs(closing, [{ page, years: years.filter((year) => !written[i]!.has(year)) }]);
    for (const year of years) {
      current.load(written[i]!.get(year) ?? disturbed!.get(year), year, version);
      const rows = [...outdated.get(year)!].map((row): RowValues => {
        const around = surroundingsOf(yearBounds[row]!, year);
        const { start, values } = deriveValues(current.reportsIn(row), extent.kind, around, parts.scratch.allocate);
        return { row, start, values };
      });
      await parts.addValues({ metric: extent.name, year, page, rows });
    }
  }
  return reworked.map(({ page, yearBounds }) => [page, yearBounds]);
}

/** After a withdrawal the first and last day may have moved inwards, which only a look at every series shows. */
export async function remeasureExtent(
  { transaction, dataset, extent }: ClosingMetric,
  reworked: ReadonlyMap<number, PageYearBounds>,
): Promise<void> {
  const stored = await transaction.store.readAll(transaction.scope, tables.yearBounds(dataset, extent.name));
  extent.firstDay = extent.lastDay = null;
  for (const page of new Set([...[...stored.keys()].map(Number), ...reworked.keys()])) {
    for (const yearBounds of reworked.get(page) ?? readYearBounds(stored.get(String(page)))) {
      widenExtent(extent, yearBounds[0]?.firstDay ?? null, yearBounds.at(-1)?.lastDay ?? null);
    }
  }
}
