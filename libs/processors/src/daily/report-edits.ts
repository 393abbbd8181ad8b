import { type Day, getOrCreate, type Run, runEnd, yearOf, yearStart } from '@epistream/model';
import {
  openReportsField,
  PAGE_ROWS,
  pageOf,
  PRESENT,
  ReportGrid,
  tables,
  type Transaction,
  withPatches,
} from '@epistream/store';

interface Edit {
  readonly row: number;
  /** Reports, which may reach into other years, or a day to withdraw. */
  readonly change: Run | Day;
}

const before = new ReportGrid();
const after = new ReportGrid();

/** Writes the run's reports of the first `days` days of the sheet's year. */
function overlay(sheet: ReportGrid, row: number, { start, values }: Run, days: number): void {
  const target = sheet.rows[row]!;
  const shift = start - target.start;
  const from = Math.max(0, shift);
  const to = Math.min(days, shift + values.length);
  for (let at = from; at < to; at++) if (!Number.isNaN(values[at - shift])) target.values[at] = values[at - shift]!;
  sheet.reach(from, to);
}

/** Undefined when the edits change nothing. */
function editLog(
  log: Uint8Array | undefined,
  year: number,
  version: number,
  edits: readonly Edit[],
): Uint8Array | undefined {
  before.load(log, year, version);
  after.load(log, year, version);
  const days = yearStart(year + 1) - yearStart(year);
  const rows = new Set<number>();
  for (const { row, change } of edits) {
    if (typeof change === 'number') after.rows[row]!.values[change - yearStart(year)] = NaN;
    else overlay(after, row, change, days);
    rows.add(row);
  }
  return withPatches(log, version, rows, before, after);
}

/** Gathers a batch's edits of one dataset, so that each patch log is read and written once. */
export class ReportEdits {
  /** By metric, year and page, in log order. */
  private readonly edits = new Map<string, Map<number, Map<number, Edit[]>>>();

  constructor(private readonly dataset: string) {}

  report(ordinal: number, metric: string, run: Run): void {
    if (run.values.length === 0) return;
    const edit = { row: ordinal % PAGE_ROWS, change: run };
    const lastYear = yearOf(runEnd(run) - 1);
    for (let year = yearOf(run.start); year <= lastYear; year++) this.editsOf(ordinal, metric, year).push(edit);
  }

  withdraw(ordinal: number, metric: string, days: readonly Day[]): void {
    for (const day of days) this.editsOf(ordinal, metric, yearOf(day)).push({ row: ordinal % PAGE_ROWS, change: day });
  }

  async write(transaction: Transaction, version: number): Promise<void> {
    const openReports = tables.openReports(this.dataset);
    const writeYear = async (metric: string, year: number, byPage: Map<number, Edit[]>): Promise<void> => {
      const table = tables.reports(this.dataset, year, metric);
      const pages = [...byPage.keys()];
      const logs = await transaction.read(table, pages.map(String));
      pages.forEach((page, i) => {
        const log = editLog(logs[i], year, version, byPage.get(page)!);
        if (!log) return;
        transaction.put(table, String(page), log);
        transaction.put(openReports, openReportsField({ metric, page, year }), PRESENT);
      });
    };
    await Promise.all(
      [...this.edits].flatMap(([metric, years]) => [...years].map(([year, edits]) => writeYear(metric, year, edits))),
    );
  }

  private editsOf(ordinal: number, metric: string, year: number): Edit[] {
    const years = getOrCreate(this.edits, metric, () => new Map<number, Map<number, Edit[]>>());
    const pages = getOrCreate(years, year, () => new Map<number, Edit[]>());
    return getOrCreate(pages, pageOf(ordinal), () => []);
  }
}
