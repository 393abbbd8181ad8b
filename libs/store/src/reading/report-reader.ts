import { EMPTY_RUN, range, type Run, type Span, yearOf, yearStart } from '@epistream/model';
import { tables } from '../format/layout';
import { type Address, PAGE_ROWS, pagesHolding, type WantedPage } from '../format/pages';
import { PatchLog, replay } from '../format/patch-log';
import type { LocationIndex } from './location-index';
import { type Revisions, revisionsIn } from './revisions';

/** From the earliest of the years to the latest. No days when there is none. */
export function daysOfYears(years: readonly number[]): Span {
  if (years.length === 0) return { start: 0, end: 0 };
  return { start: yearStart(Math.min(...years)), end: yearStart(Math.max(...years) + 1) };
}

/** What one version wrote over some consecutive days of a series. NaN withdraws a day's report. */
export interface Patch extends Run {
  readonly version: number;
}

interface ReadPage {
  readonly page: number;
  /** One for each year. */
  logs: PatchLog[];
  /** Its rows are replayed together, since that takes one pass over the logs however few are wanted. */
  reports?: Run[];
}

/** Reads one metric's reports on some days, as of a version, for one group of locations after another. */
export class ReportReader {
  readonly years: readonly number[];
  /** How many pages it has read from the store so far. */
  pagesRead = 0;
  /** By partition, the page that was read last. The next group of locations usually goes on in it. */
  private readonly lastPages = new Map<number, ReadPage>();

  constructor(
    private readonly locationIndex: LocationIndex,
    private readonly metric: string,
    private readonly days: Span,
    private readonly version: number,
    /** Whether the location at that address will be asked for. The others need not be replayed. */
    private readonly isWanted: (address: Address) => boolean = () => true,
  ) {
    this.years = days.start < days.end ? range(yearOf(days.start), yearOf(days.end - 1) + 1) : [];
  }

  /** Gives each location's reports, from its first to its last. */
  async reports(ids: readonly string[]): Promise<Run[]> {
    const runs = ids.map(() => EMPTY_RUN);
    for (const { partition, page, indices, read } of await this.pagesOf(ids)) {
      const daysOf = (row: number): Span | undefined =>
        this.isWanted({ partition, ordinal: page * PAGE_ROWS + row }) ? this.days : undefined;
      const rows = (read.reports ??= replay(read.logs, this.version, daysOf));
      indices.forEach((index, row) => (runs[index!] = rows[row]!));
    }
    return runs;
  }

  /** For each location, every change that reaches those days: year by year, and within a year in order. */
  async patches(ids: readonly string[]): Promise<Patch[][]> {
    const patches = ids.map((): Patch[] => []);
    for (const { indices, read } of await this.pagesOf(ids)) {
      for (const log of read.logs) {
        for (const patch = log.cursor(); patch.next(this.version);) {
          const { row, version, start } = patch;
          if (indices[row] === undefined || start + patch.length <= this.days.start) continue;
          patches[indices[row]]!.push({ version, start, values: patch.values() });
        }
      }
    }
    return patches;
  }

  /** For each location, what was revised on those days between each of the versions and the next. */
  async revisions(ids: readonly string[], versions: readonly number[]): Promise<Revisions[][]> {
    const revisions = ids.map((): Revisions[] => []);
    for (const { indices, read } of await this.pagesOf(ids)) {
      const rows = revisionsIn(read.logs, versions, this.days, (row) => indices[row] !== undefined);
      indices.forEach((index, row) => (revisions[index!] = rows[row]!));
    }
    return revisions;
  }

  private async pagesOf(ids: readonly string[]): Promise<(WantedPage & { read: ReadPage })[]> {
    const { daily } = this.locationIndex;
    const pages = pagesHolding(ids.map((id) => this.locationIndex.addressOf(id))).map((wanted) => {
      const last = this.lastPages.get(wanted.partition);
      return { ...wanted, read: last?.page === wanted.page ? last : { page: wanted.page, logs: [] } };
    });
    const unread = pages.filter(({ read }) => read.logs.length === 0);
    this.pagesRead += unread.length;
    const readYear = (year: number): Promise<PatchLog[]> => {
      const table = tables.reports(daily.dataset, year, this.metric);
      return daily.byPartition(unread, (scope, own) =>
        PatchLog.read((fields) => daily.store.read(scope, table, fields), own, year),
      );
    };
    const byYear = await Promise.all(this.years.map(readYear));
    unread.forEach(({ read }, i) => (read.logs = byYear.map((logs) => logs[i]!)));
    for (const { partition, read } of pages) this.lastPages.set(partition, read);
    return pages;
  }
}
