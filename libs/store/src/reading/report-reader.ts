import { EMPTY_RUN, groupBy, range, type Run, type Span, yearOf, yearStart } from '@epistream/model';
import { type Address, PAGE_ROWS, pagesHolding, type WantedPage } from '../format/pages';
import { PatchLog, replay } from '../format/patch-log';
import type { LocationIndex } from './location-index';
import { type Revisions, revisionsIn } from './revisions';

/** From the earliest of the years to the latest. No days when there is none. */
export function daysOfYears(years: readonly number[]): Span {
  if (years.length === 0) return { start: 0, end: 0 };
  return { start: yearStart(Math.min(...years)), end: yearStart(Math.max(...years) + 1) };
}

/** The calendar years that the days reach into. */
export function yearsIn({ start, end }: Span): number[] {
  return start < end ? range(yearOf(start), yearOf(end - 1) + 1) : [];
}

/** What one version wrote over some consecutive days of a series. NaN withdraws a day's report. */
export interface Patch extends Run {
  readonly version: number;
}

/** By row of a page, the patches up to a version that reach the days or come after them. */
export function patchesIn(
  logs: readonly PatchLog[],
  lastVersion: number,
  days: Span,
  isWanted: (row: number) => boolean,
): (Patch[] | undefined)[] {
  const rows: (Patch[] | undefined)[] = [];
  for (const log of logs) {
    for (const patch = log.cursor(); patch.next(lastVersion);) {
      const { row, version, start } = patch;
      if (isWanted(row) && start + patch.length > days.start)
        (rows[row] ??= []).push({ version, start, values: patch.values() });
    }
  }
  return rows;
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
    this.years = yearsIn(days);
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
      const rows = patchesIn(read.logs, this.version, this.days, (row) => indices[row] !== undefined);
      indices.forEach((index, row) => (patches[index!] = rows[row] ?? []));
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
    const reads = [...groupBy(unread, ({ partition }) => partition)].map(async ([partition, own]) => {
      const { metric, years } = this;
      const ids = own.flatMap(({ page }) => years.map((year) => ({ metric, page, year })));
      const logs = await PatchLog.read(daily.store, daily.scopes[partition]!, daily.dataset, ids);
      own.forEach(({ read }, i) => (read.logs = logs.slice(i * years.length, (i + 1) * years.length)));
    });
    await Promise.all(reads);
    for (const { partition, read } of pages) this.lastPages.set(partition, read);
    return pages;
  }
}
