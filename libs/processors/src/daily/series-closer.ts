import {
  addsOverTime,
  chunksOf,
  groupBy,
  holdsFigures,
  isSameDocument,
  isSummarised,
  type Metric,
  periodOf,
  range,
  sumOf,
} from '@epistream/model';
import {
  type CellChanges,
  type Definition,
  type Extent,
  type Extents,
  noExtent,
  openReportsField,
  type PageYearBounds,
  PatchLog,
  readYearBounds,
  type ReportsId,
  type RowPatch,
  type SeriesPage,
  seriesPageField,
  tables,
  type Transaction,
  widenExtent,
  yearBoundsToBytes,
} from '@epistream/store';
import type { ChangeParts } from './change-parts';
import { deriveAfresh, deriveChangedRows, findChanges, type PageChanges, replayYear } from './derive-changes';

/** Bounds the memory that closing takes, however much the version changed. */
const LOGS_PER_READ = 128;

/** A version that is being closed on one partition. `extents` and `tally` are brought up to date in place. */
export interface ClosingVersion {
  readonly transaction: Transaction;
  readonly dataset: string;
  readonly version: number;
  readonly definition: Definition;
  /** That of the version before. */
  readonly earlier: Definition;
  readonly extents: Extents;
  readonly tally: CellChanges;
  readonly pages: readonly number[];
  /** The years that have ever had a report. */
  readonly years: readonly number[];
  /** Undefined when no processor needs daily values. */
  readonly parts: ChangeParts | undefined;
}

/** Some of the logs of one page of one series. */
interface PageLogs extends SeriesPage {
  readonly years: readonly number[];
}

function widenToPage(extent: Extent, page: PageYearBounds): void {
  for (const years of page) widenExtent(extent, years[0]?.firstDay ?? null, years.at(-1)?.lastDay ?? null);
}

/** All that decides how reports become daily values. */
function derivationOf(series: Metric): unknown {
  return [series.kind, periodOf(series), series.restarts, addsOverTime(series)];
}

/** Brings the year bounds and extents of a version's series up to date, and publishes the daily values that changed. */
export class SeriesCloser {
  /** By field, the year bounds that this version has written, which reads do not see yet. */
  private readonly closed = new Map<string, Uint8Array>();
  /** Likewise, the logs of sums. */
  private readonly patched = new Map<string, PatchLog>();
  /** The fields of the pages in which a location has had its first report of a series, or lost its last. */
  private readonly newlyHeld = new Set<string>();
  /** The series whose first or last day may have moved inwards. */
  private readonly shrunk = new Set<string>();

  constructor(readonly closing: ClosingVersion) {}

  /** Closes the logs that the version's messages have patched. */
  async closeWritten(written: readonly ReportsId[]): Promise<void> {
    const { definition, tally } = this.closing;
    const pages = [...groupBy(written, seriesPageField).values()]
      .map((ids) => ({
        ...ids[0]!,
        ordinal: definition.ordinalOf(ids[0]!.metric)!,
        years: ids.map(({ year }) => year),
      }))
      .sort((a, b) => a.ordinal - b.ordinal || a.page - b.page);
    for await (const [id, logs, bounds] of this.read(pages)) {
      const { added, revised, withdrawn } = (await this.closePage(id, logs, bounds)).cells;
      if (!holdsFigures(definition.at(id.ordinal))) continue;
      tally.added += added;
      tally.revised += revised;
      tally.withdrawn += withdrawn;
    }
  }

  /** `patched` are the page's logs that the version has patched, in the order of their years. */
  async closePage(id: SeriesPage, patched: readonly PatchLog[], boundsBefore: PageYearBounds): Promise<PageChanges> {
    const { version, definition, parts } = this.closing;
    const ordinal = definition.ordinalOf(id.metric)!;
    const series = definition.at(ordinal);
    const written = patched.map((log) => replayYear(log, version));
    const changes = findChanges(written, boundsBefore, series, version);
    this.count(id, ordinal, boundsBefore, changes);
    this.putBounds(id, changes.yearBounds);
    if (!parts || !isSummarised(series) || this.isAfresh(ordinal)) return changes;
    for (const year of [...changes.staleRows.keys()].sort((a, b) => a - b)) {
      const reports =
        written.find(({ log }) => log.year === year) ??
        replayYear((await this.readLogs([{ ...id, year }]))[0]!, version);
      const rows = deriveChangedRows(reports, boundsBefore, changes, series, version);
      if (rows.length > 0) await parts.addValues({ metric: id.metric, year, page: id.page, rows });
    }
    return changes;
  }

  async finish(): Promise<void> {
    const { definition, parts } = this.closing;
    await this.measureAgain();
    if (!parts || definition === this.closing.earlier) return;
    for (const ordinal of range(0, this.closing.earlier.size)) {
      if (this.isAfresh(ordinal)) await this.publishAfresh(definition.at(ordinal), parts);
    }
  }

  /** As this version leaves them. */
  async readBounds(ids: readonly SeriesPage[]): Promise<PageYearBounds[]> {
    const { transaction, dataset } = this.closing;
    const fields = ids.map(seriesPageField);
    const unread = fields.filter((field) => !this.closed.has(field));
    const rows = await transaction.read(tables.yearBounds(dataset), unread);
    const stored = new Map(unread.map((field, i) => [field, rows[i]]));
    return fields.map((field) => readYearBounds(this.closed.get(field) ?? stored.get(field)));
  }

  /** As this version leaves them. */
  async readLogs(ids: readonly ReportsId[]): Promise<PatchLog[]> {
    const { transaction, dataset } = this.closing;
    const logs = await PatchLog.read(transaction.store, transaction.scope, dataset, ids);
    return this.patched.size === 0 ? logs : logs.map((log) => this.patched.get(openReportsField(log.id)) ?? log);
  }

  /** Adds patches of this version to a sum's log. */
  patch(log: PatchLog, patches: readonly RowPatch[]): PatchLog {
    const { transaction, dataset, version } = this.closing;
    const next = log.add(transaction, dataset, version, patches);
    this.patched.set(openReportsField(log.id), next);
    return next;
  }

  /** Whether the version has changed which of the page's locations have any report of the series. */
  hasNewHolders(id: SeriesPage): boolean {
    return this.newlyHeld.has(seriesPageField(id));
  }

  /** Gives each page with its logs, in the order of their years, and its year bounds. */
  private async *read<Page extends PageLogs>(
    pages: readonly Page[],
  ): AsyncGenerator<[Page, PatchLog[], PageYearBounds]> {
    const maxYears = pages.reduce((most, { years }) => Math.max(most, years.length), 1);
    for (const chunk of chunksOf(pages, Math.ceil(LOGS_PER_READ / maxYears))) {
      const ids = chunk.flatMap(({ metric, page, years }) =>
        years.toSorted((a, b) => a - b).map((year) => ({ metric, page, year })),
      );
      const [logs, bounds] = await Promise.all([this.readLogs(ids), this.readBounds(chunk)]);
      for (const [i, page] of chunk.entries()) yield [page, logs.splice(0, page.years.length), bounds[i]!];
    }
  }

  private putBounds(id: SeriesPage, bounds: PageYearBounds): void {
    const { transaction, dataset } = this.closing;
    const [field, bytes] = [seriesPageField(id), yearBoundsToBytes(bounds)];
    this.closed.set(field, bytes);
    transaction.put(tables.yearBounds(dataset), field, bytes);
  }

  private count(id: SeriesPage, ordinal: number, before: PageYearBounds, { cells, yearBounds }: PageChanges): void {
    const { extents } = this.closing;
    const extent = { ...(extents.get(ordinal) ?? noExtent()) };
    const gained = yearBounds.map((years, row) => Math.sign(years.length) - Math.sign(before[row]!.length));
    extent.cells += cells.added - cells.withdrawn;
    extent.locations += sumOf(gained, (change) => change);
    widenToPage(extent, yearBounds);
    extents.set(ordinal, extent);
    if (gained.some(Boolean)) this.newlyHeld.add(seriesPageField(id));
    if (cells.withdrawn > 0) this.shrunk.add(id.metric);
  }

  /** After a withdrawal, only a look at every page shows a series' first and last day. */
  private async measureAgain(): Promise<void> {
    const { definition, extents, pages } = this.closing;
    const left = [...this.shrunk].filter((metric) => extents.get(definition.ordinalOf(metric)!));
    for (const chunk of chunksOf(left, Math.ceil((8 * LOGS_PER_READ) / pages.length))) {
      const bounds = await this.readBounds(chunk.flatMap((metric) => pages.map((page) => ({ metric, page }))));
      for (const metric of chunk) {
        const ordinal = definition.ordinalOf(metric)!;
        const extent = { ...extents.get(ordinal)!, firstDay: null, lastDay: null };
        for (const page of bounds.splice(0, pages.length)) widenToPage(extent, page);
        extents.set(ordinal, extent);
      }
    }
  }

  /** Whether the rollups need all of a series' values again, as they have not followed it, or had it with another meaning. */
  private isAfresh(ordinal: number): boolean {
    const { definition, earlier } = this.closing;
    if (definition === earlier || ordinal >= earlier.size || !isSummarised(definition.at(ordinal))) return false;
    const [before, now] = [earlier.at(ordinal), definition.at(ordinal)];
    return !isSummarised(before) || !isSameDocument(derivationOf(before), derivationOf(now));
  }

  private async publishAfresh(series: Metric, parts: ChangeParts): Promise<void> {
    const { version, pages, years } = this.closing;
    // The first report of a year may speak for days of the year before.
    const all = years.length > 0 ? [years[0]! - 1, ...years] : [];
    const ids = pages.map((page) => ({ metric: series.name, page, years: all }));
    for await (const [id, logs] of this.read(ids)) {
      const afresh = deriveAfresh(logs, series, version);
      if (afresh.values.length === 0) continue;
      // Format 2 left out a part of the bounds that only some meanings need.
      this.putBounds(id, afresh.yearBounds);
      for (const { year, rows } of afresh.values)
        await parts.addValues({ metric: id.metric, year, page: id.page, rows });
    }
  }
}
