import { type Day, getOrCreate, type Run, splitByYear, yearOf, yearStart } from '@epistream/model';
import { tables } from '../storage/layout';
import { readPatches, withPatches } from '../storage/patch-log';
import type { Transaction } from '../storage/transaction';
import { openReportsField } from './state';

/** Reports within one year, or a day to withdraw. */
type Edit = Run | Day;

const PRESENT = Uint8Array.of(1);

// One year by day, before and after its edits. They are reused, so nothing may be awaited while they are filled.
const before = new Float64Array(366);
const after = new Float64Array(366);

function overlay(target: Float64Array, values: Float64Array, shift: number): void {
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) target[i + shift] = values[i]!;
}

/** Undefined when the edits change nothing. */
function editLog(
  log: Uint8Array | undefined,
  year: number,
  version: number,
  edits: readonly Edit[],
): Uint8Array | undefined {
  const firstDay = yearStart(year);
  before.fill(NaN);
  for (const { start, values } of readPatches(log, year)) before.set(values, start - firstDay);
  after.set(before);
  for (const edit of edits) {
    if (typeof edit === 'number') after[edit - firstDay] = NaN;
    else overlay(after, edit.values, edit.start - firstDay);
  }
  return withPatches(log, version, before, after);
}

/** Gathers a batch's edits of one dataset, so that each patch log is read and written once. */
export class ReportEdits {
  /** By metric, year and location, in log order. */
  private readonly edits = new Map<string, Map<number, Map<string, Edit[]>>>();

  constructor(private readonly dataset: string) {}

  report(location: string, metric: string, run: Run): void {
    for (const part of splitByYear(run)) this.editsOf(location, metric, yearOf(part.start)).push(part);
  }

  withdraw(location: string, metric: string, days: readonly Day[]): void {
    for (const day of days) this.editsOf(location, metric, yearOf(day)).push(day);
  }

  async write(transaction: Transaction, version: number): Promise<void> {
    const openReports = tables.openReports(this.dataset);
    const writeYear = async (metric: string, year: number, byLocation: Map<string, Edit[]>): Promise<void> => {
      const table = tables.reports(this.dataset, year, metric);
      const locations = [...byLocation.keys()];
      const logs = await transaction.read(table, locations);
      locations.forEach((location, i) => {
        const log = editLog(logs[i], year, version, byLocation.get(location)!);
        if (!log) return;
        transaction.put(table, location, log);
        transaction.put(openReports, openReportsField(metric, location, year), PRESENT);
      });
    };
    await Promise.all(
      [...this.edits].flatMap(([metric, years]) => [...years].map(([year, edits]) => writeYear(metric, year, edits))),
    );
  }

  private editsOf(location: string, metric: string, year: number): Edit[] {
    const years = getOrCreate(this.edits, metric, () => new Map<number, Map<string, Edit[]>>());
    const locations = getOrCreate(years, year, () => new Map<string, Edit[]>());
    return getOrCreate(locations, location, () => []);
  }
}
