import {
  blankRun,
  type Day,
  getOrCreate,
  groupBy,
  type Run,
  sliceRun,
  spanOf,
  splitByYear,
  yearOf,
} from '@epistream/model';
import {
  openReportsField,
  PAGE_ROWS,
  pageOf,
  PatchLog,
  PRESENT,
  replay,
  type RowPatch,
  tables,
  type Transaction,
} from '@epistream/store';

/** What one message says of one row within one year. */
interface Edit extends RowPatch {
  /** A withdrawal blanks its day, whereas a blank day among reports says nothing. */
  readonly withdraws: boolean;
}

const ONE_BLANK_DAY = Float64Array.of(NaN);

/** The stored reports with the edits applied in order, on the days that the edits reach. */
function applyEdits(stored: Run, edits: readonly Edit[]): Run {
  if (edits.length === 1 && stored.values.length === 0) return edits[0]!;
  const { start, end } = spanOf(edits);
  const edited = blankRun(start, end);
  if (stored.values.length > 0) edited.values.set(stored.values, stored.start - start);
  for (const { start: firstDay, values, withdraws } of edits) {
    for (let i = 0; i < values.length; i++) {
      if (withdraws || !Number.isNaN(values[i])) edited.values[firstDay - start + i] = values[i]!;
    }
  }
  return edited;
}

/** A patch for each stretch of days on which the two differ. `edited` reaches all of `stored`'s days. */
export function patchesBetween(row: number, stored: Run, edited: Run): RowPatch[] {
  const shift = edited.start - stored.start;
  const { length } = edited.values;
  const patches: RowPatch[] = [];
  for (let i = 0; i < length; i++) {
    const from = i;
    for (; i < length; i++) {
      const old = i + shift >= 0 && i + shift < stored.values.length ? stored.values[i + shift]! : NaN;
      const now = edited.values[i]!;
      if (old === now || (Number.isNaN(old) && Number.isNaN(now))) break;
    }
    if (i === from) continue;
    const { start, values } = sliceRun(edited, edited.start + from, edited.start + i);
    patches.push({ row, start, values });
  }
  return patches;
}

/** The patches that carry out the edits. An edit that repeats what is stored gives none. */
function patchesFor(log: PatchLog, version: number, edits: readonly Edit[]): RowPatch[] {
  const byRow = groupBy(edits, ({ row }) => row);
  const stored = replay([log], version, (row) => spanOf(byRow.get(row) ?? []));
  return [...byRow].flatMap(([row, own]) => patchesBetween(row, stored[row]!, applyEdits(stored[row]!, own)));
}

/** Gathers a batch's reports and withdrawals of one dataset, so that each patch log is read and written once. */
export class ReportEdits {
  /** By metric, year and page, in log order. */
  private readonly edits = new Map<string, Map<number, Map<number, Edit[]>>>();

  constructor(private readonly dataset: string) {}

  report(ordinal: number, metric: string, run: Run): void {
    for (const year of splitByYear(run)) this.add(ordinal, metric, year, false);
  }

  withdraw(ordinal: number, metric: string, days: readonly Day[]): void {
    for (const start of days) this.add(ordinal, metric, { start, values: ONE_BLANK_DAY }, true);
  }

  /** Adds the patches to the open version, and lists the logs that the next barrier has to look at. */
  async write(transaction: Transaction, version: number): Promise<void> {
    const all = [...this.edits].flatMap(([metric, years]) =>
      [...years].flatMap(([year, pages]) => [...pages].map(([page, edits]) => ({ metric, page, year, edits }))),
    );
    const logs = await PatchLog.read(transaction.store, transaction.scope, this.dataset, all);
    logs.forEach((log, i) => {
      const patches = patchesFor(log, version, all[i]!.edits);
      if (patches.length === 0) return;
      log.add(transaction, this.dataset, version, patches);
      transaction.put(tables.openReports(this.dataset), openReportsField(log.id), PRESENT);
    });
  }

  private add(ordinal: number, metric: string, { start, values }: Run, withdraws: boolean): void {
    const years = getOrCreate(this.edits, metric, () => new Map<number, Map<number, Edit[]>>());
    const pages = getOrCreate(years, yearOf(start), () => new Map<number, Edit[]>());
    getOrCreate(pages, pageOf(ordinal), () => []).push({ row: ordinal % PAGE_ROWS, start, values, withdraws });
  }
}
