import { blankRun, EMPTY_RUN, range, type Run, type Span, trimRun, yearOf, yearStart } from '@epistream/model';
import { aligned } from '../format/bytes';
import { tables } from '../format/layout';
import { pagesHolding, type WantedPage } from '../format/pages';
import { PatchCursor } from '../format/patch-log';
import type { LocationIndex } from './location-index';

/** From the earliest of the years to the latest. No days when there is none. */
export function daysOfYears(years: readonly number[]): Span {
  if (years.length === 0) return { start: 0, end: 0 };
  return { start: yearStart(Math.min(...years)), end: yearStart(Math.max(...years) + 1) };
}

export interface Patch extends Run {
  readonly version: number;
}

/** By year. */
type Logs = readonly (Uint8Array | undefined)[];

/** Reads one metric's reports on some days, as of a version, for one group of locations after another. */
export class ReportReader {
  readonly years: readonly number[];
  /** By partition. Locations in slot order, or in id order as a rule, go on where the last group ended. */
  private readonly lastPages = new Map<number, { readonly page: number; readonly logs: Logs }>();

  constructor(
    private readonly locationIndex: LocationIndex,
    private readonly metric: string,
    private readonly days: Span,
    private readonly version: number,
  ) {
    this.years = days.start < days.end ? range(yearOf(days.start), yearOf(days.end - 1) + 1) : [];
  }

  /** For each location, from its first report to its last. */
  async reports(ids: readonly string[]): Promise<Run[]> {
    const runs = ids.map(() => EMPTY_RUN);
    for (const { indices, logs } of await this.pagesOf(ids)) {
      const spans = indices.map(() => ({ start: Infinity, end: -Infinity }));
      this.walk(logs, ({ row, start, length }) => {
        const span = spans[row];
        if (span && start < span.start) span.start = start;
        if (span && start + length > span.end) span.end = start + length;
      });
      const rows = spans.map((span) => {
        const start = Math.max(span.start, this.days.start);
        const end = Math.min(span.end, this.days.end);
        return start < end ? blankRun(start, end) : EMPTY_RUN;
      });
      this.walk(logs, (patch) => rows[patch.row] && patch.applyTo(rows[patch.row]!));
      rows.forEach((run, row) => (runs[indices[row]!] = trimRun(run)));
    }
    return runs;
  }

  /** For each location, every change in those days' years: year by year, and within a year in order. */
  async patches(ids: readonly string[]): Promise<Patch[][]> {
    const patches = ids.map((): Patch[] => []);
    for (const { indices, logs } of await this.pagesOf(ids)) {
      this.walk(logs, (patch) => {
        const { row, version, start } = patch;
        if (indices[row] !== undefined) patches[indices[row]]!.push({ version, start, values: patch.values() });
      });
    }
    return patches;
  }

  private walk(logs: Logs, visit: (patch: PatchCursor) => void): void {
    logs.forEach((log, y) => {
      const patch = new PatchCursor(log, this.years[y]!);
      while (patch.next(this.version)) visit(patch);
    });
  }

  private async pagesOf(ids: readonly string[]): Promise<(WantedPage & { logs: Logs })[]> {
    const { daily } = this.locationIndex;
    const pages = pagesHolding(ids.map((id) => this.locationIndex.addressOf(id))).map((wanted) => {
      const last = this.lastPages.get(wanted.partition);
      return { ...wanted, logs: last?.page === wanted.page ? last.logs : [] };
    });
    const unread = pages.filter(({ logs }) => logs.length === 0);
    const byYear = await Promise.all(
      this.years.map((year) => daily.read(tables.reports(daily.dataset, year, this.metric), unread)),
    );
    unread.forEach((page, i) => (page.logs = byYear.map((logs) => logs[i] && aligned(logs[i]))));
    for (const page of pages) this.lastPages.set(page.partition, page);
    return pages;
  }
}
