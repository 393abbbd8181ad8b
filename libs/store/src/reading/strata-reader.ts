import { getOrCreate, groupBy, type Run, type Span, sumOf } from '@epistream/model';
import { tables } from '../format/layout';
import { pagesHolding, parseSeriesPageField, type WantedPage } from '../format/pages';
import { PatchLog, replay, type ReportsId } from '../format/patch-log';
import type { LocationIndex } from './location-index';
import { type Patch, patchesIn, yearsIn } from './report-reader';

/** Asking for this many logs costs little even if few exist. */
const FEW_LOGS = 4096;

/** By series, its logs in one page. */
type PageLogs = ReadonlyMap<string, readonly PatchLog[]>;

/**
 * Reads many series together, as of a version, for one group of locations after another. Its cost follows the logs
 * that exist: where most of those that it could ask for cannot, it first lists those that do.
 */
export class StrataReader {
  /** How many pages it has read from the store so far. */
  pagesRead = 0;
  /** By year, the series that are wanted in it. */
  private readonly wanted = new Map<number, string[]>();
  private readonly isSparse: boolean;
  /** By partition and then by page, the wanted logs that exist. */
  private readonly listings = new Map<number, Promise<Map<number, ReportsId[]>>>();
  /** By partition, the page that was read last. The next group of locations usually goes on in it. */
  private readonly lastPages = new Map<number, { readonly page: number; readonly logs: PageLogs }>();

  constructor(
    private readonly locationIndex: LocationIndex,
    /** By series, the days to read. They must have ends. */
    private readonly days: ReadonlyMap<string, Span>,
    private readonly version: number,
    /** The locations of each of the dataset's series, added up. No year has more logs than that, or not many. */
    seriesLocations: number,
  ) {
    for (const [metric, span] of days) {
      for (const year of yearsIn(span)) getOrCreate(this.wanted, year, () => []).push(metric);
    }
    this.wanted = new Map([...this.wanted].sort(([a], [b]) => a - b));
    const logsPerYear = days.size * locationIndex.pageCount;
    this.isSparse = logsPerYear * this.wanted.size > FEW_LOGS && logsPerYear > 2 * seriesLocations;
  }

  /** For each location, by series, its reports from the first to the last. A series with none is left out. */
  reports(ids: readonly string[]): Promise<Map<string, Run>[]> {
    return this.read(ids, (logs, days, isWanted) =>
      replay(logs, this.version, (row) => (isWanted(row) ? days : undefined)).map((run) =>
        run.values.length > 0 ? run : undefined,
      ),
    );
  }

  /** Likewise, every change that reaches the days: year by year, and within a year in order. */
  patches(ids: readonly string[]): Promise<Map<string, Patch[]>[]> {
    return this.read(ids, (logs, days, isWanted) => patchesIn(logs, this.version, days, isWanted));
  }

  private async read<Found>(
    ids: readonly string[],
    byRow: (logs: readonly PatchLog[], days: Span, isWanted: (row: number) => boolean) => (Found | undefined)[],
  ): Promise<Map<string, Found>[]> {
    const found = ids.map(() => new Map<string, Found>());
    const pages = pagesHolding(ids.map((id) => this.locationIndex.addressOf(id)));
    const reads = [...groupBy(pages, ({ partition }) => partition)].map(async ([partition, own]) => {
      (await this.logsOf(partition, own)).forEach((bySeries, p) => {
        const { indices } = own[p]!;
        for (const [metric, logs] of bySeries) {
          const rows = byRow(logs, this.days.get(metric)!, (row) => indices[row] !== undefined);
          indices.forEach((index, row) => rows[row] && found[index!]!.set(metric, rows[row]));
        }
      });
    });
    await Promise.all(reads);
    return found;
  }

  private async logsOf(partition: number, pages: readonly WantedPage[]): Promise<PageLogs[]> {
    const { store, scopes, dataset } = this.locationIndex.daily;
    const last = this.lastPages.get(partition);
    const unread = pages.map(({ page }) => page).filter((page) => page !== last?.page);
    this.pagesRead += unread.length;
    const logs = await PatchLog.read(store, scopes[partition]!, dataset, await this.idsIn(partition, unread));
    const byPage = groupBy(
      logs.filter(({ isEmpty }) => !isEmpty),
      ({ id }) => id.page,
    );
    const found = pages.map(({ page }) =>
      page === last?.page ? last.logs : groupBy(byPage.get(page) ?? [], ({ id }) => id.metric),
    );
    this.lastPages.set(partition, { page: pages.at(-1)!.page, logs: found.at(-1)! });
    return found;
  }

  private async idsIn(partition: number, pages: readonly number[]): Promise<ReportsId[]> {
    if (!this.isSparse) {
      return pages.flatMap((page) =>
        [...this.wanted].flatMap(([year, metrics]) => metrics.map((metric) => ({ metric, page, year }))),
      );
    }
    const listing = await getOrCreate(this.listings, partition, () => this.list(partition));
    return pages.flatMap((page) => listing.get(page) ?? []);
  }

  private async list(partition: number): Promise<Map<number, ReportsId[]>> {
    const { store, scopes, dataset } = this.locationIndex.daily;
    const byYear = [...this.wanted].map(async ([year, metrics]) => {
      const wanted = new Set(metrics);
      const stored = (await store.fields(scopes[partition]!, tables.reports(dataset, year))).map(parseSeriesPageField);
      // A log may have two fields.
      const logs = new Map(stored.map(({ metric, page }) => [`${page} ${metric}`, { metric, page, year }]));
      return [...logs.values()].filter(({ metric }) => wanted.has(metric));
    });
    return groupBy((await Promise.all(byYear)).flat(), ({ page }) => page);
  }
}

/** Bounds the days that the runs of one group of locations hold together, to some tens of megabytes. */
const DAYS_AT_ONCE = 8_000_000;
const MAX_LOCATIONS_AT_ONCE = 512;

/** How many locations to read at a time, of a dataset with so many, where each series has those days and locations. */
export function locationsAtOnce(series: Iterable<{ days: Span; locations: number }>, locations: number): number {
  const days = sumOf(series, (one) => Math.max(0, one.days.end - one.days.start) * one.locations);
  return Math.min(MAX_LOCATIONS_AT_ONCE, Math.ceil((DAYS_AT_ONCE * Math.max(1, locations)) / Math.max(1, days)));
}
