import { type Day, getOrCreate, type Run, splitByYear, yearOf } from '@epistream/model';
import { tables } from '../storage/layout';
import { readPatches, reportsAt, withPatches } from '../storage/patch-log';
import type { Transaction } from '../storage/transaction';
import { openReportsField } from './state';

/** Reports within one year, or a day to withdraw. */
type Edit = Run | Day;

const PRESENT = Uint8Array.of(1);

function applyEdit(year: Run, edit: Edit): void {
  if (typeof edit === 'number') {
    year.values[edit - year.start] = NaN;
    return;
  }
  const { values } = edit;
  const target = year.values;
  const shift = edit.start - year.start;
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) target[i + shift] = values[i]!;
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
    const writeYear = async (metric: string, year: number, byLocation: Map<string, Edit[]>): Promise<void> => {
      const table = tables.reports(this.dataset, year, metric);
      const locations = [...byLocation.keys()];
      const logs = await transaction.read(table, locations);
      locations.forEach((location, i) => {
        const reports = reportsAt(readPatches(logs[i]), year, version);
        const before = reports.values.slice();
        for (const edit of byLocation.get(location)!) applyEdit(reports, edit);
        const log = withPatches(logs[i], version, before, reports.values);
        if (!log) return;
        transaction.put(table, location, log);
        transaction.put(tables.openReports(this.dataset), openReportsField(metric, location, year), PRESENT);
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
