// What a version changed in one page of one metric, worked out from its patch logs. Nothing here touches the store.
import {
  countValues,
  getOrCreate,
  periodOf,
  periodStart,
  range,
  type Run,
  sliceRun,
  yearOf,
  yearSpan,
} from '@epistream/model';
import { deriveAlike, deriveValues, type Meaning, type Stretch } from '@epistream/statistics';
import {
  type CellChanges,
  daysPatched,
  type PageYearBounds,
  type PatchLog,
  replay,
  type RowValues,
  withYear,
  type YearBounds,
} from '@epistream/store';

type CellCounts = Omit<CellChanges, 'received'>;

/** One year of a page at the version that is being closed: its patch log, and each row's reports. */
export interface PageYear {
  readonly log: PatchLog;
  readonly reports: readonly Run[];
}

/** How a version's patches changed the reports of one page. */
export interface PageChanges {
  readonly cells: CellCounts;
  /** The page's year bounds with the version applied. */
  readonly yearBounds: PageYearBounds;
  /** By year, the rows whose daily values have to be derived again. */
  readonly staleRows: ReadonlyMap<number, ReadonlySet<number>>;
}

export function replayYear(log: PatchLog, version: number): PageYear {
  const days = yearSpan(log.year);
  return { log, reports: replay([log], version, () => days) };
}

function compareCells(before: Run, after: Run): CellCounts {
  const shift = before.start - after.start;
  const end = Math.min(before.values.length, after.values.length - shift);
  let inBoth = 0;
  let revised = 0;
  for (let i = Math.max(0, after.start - before.start); i < end; i++) {
    if (Number.isNaN(before.values[i]) || Number.isNaN(after.values[i + shift])) continue;
    inBoth++;
    if (before.values[i] !== after.values[i + shift]) revised++;
  }
  return { added: countValues(after) - inBoth, revised, withdrawn: countValues(before) - inBoth };
}

/** One year of a series, with the last report before it and the first report after it. */
function stretchOf(years: readonly YearBounds[], year: number): Stretch {
  const earlier = years.findLast((other) => other.year < year);
  const later = years.find((other) => other.year > year);
  const { start, end } = yearSpan(year);
  return {
    start,
    end,
    before: earlier && { day: earlier.lastDay, value: earlier.lastReport },
    after: later && { day: later.firstDay, value: later.firstReport },
  };
}

/** How many items two lists have in common at their starts, and at their ends. */
function commonEnds<Item>(a: readonly Item[], b: readonly Item[]): { start: number; end: number } {
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  let end = 0;
  while (start < shorter && a[start] === b[start]) start++;
  while (start + end < shorter && a.at(-1 - end) === b.at(-1 - end)) end++;
  return { start, end };
}

/**
 * The years whose values differ because a report in another year changed. A correction to 31 December's total changes
 * 1 January's value, and the first week of January has days in December.
 */
function yearsAffectedByOthers(before: readonly YearBounds[], after: readonly YearBounds[], metric: Meaning): number[] {
  // A year's values look no further than the nearest reports, so years with unchanged bounds shield all beyond them.
  const { start: sameAtStart, end: sameAtEnd } = commonEnds(before, after);
  const firstDay = Math.min(before[0]?.firstDay ?? Infinity, after[0]?.firstDay ?? Infinity);
  const firstYear = after[sameAtStart - 1]?.year ?? yearOf(periodStart(firstDay, periodOf(metric)));
  const lastYear =
    after[after.length - sameAtEnd]?.year ??
    Math.max(before.at(-1)?.year ?? -Infinity, after.at(-1)?.year ?? -Infinity);
  return range(firstYear, lastYear + 1).filter(
    (year) => !deriveAlike(stretchOf(before, year), stretchOf(after, year), metric),
  );
}

/** `written` are the years that the version has patched, and `boundsBefore` the page's bounds at the version before. */
export function findChanges(
  written: readonly PageYear[],
  boundsBefore: PageYearBounds,
  metric: Meaning,
  version: number,
): PageChanges {
  const cells = { added: 0, revised: 0, withdrawn: 0 };
  const yearBounds = [...boundsBefore];
  const staleRows = new Map<number, Set<number>>();
  const markStale = (year: number, row: number): unknown => getOrCreate(staleRows, year, () => new Set()).add(row);

  for (const { log, reports } of written) {
    const patched = daysPatched([log], version, version);
    const reportsBefore = replay([log], version - 1, (row) => patched[row]);
    patched.forEach((days, row) => {
      if (!days) return;
      const reportsAfter = sliceRun(reports[row]!, days.start, days.end);
      const { added, revised, withdrawn } = compareCells(reportsBefore[row]!, reportsAfter);
      // A later record of the same version may have undone an earlier one.
      if (added + revised + withdrawn === 0) return;
      cells.added += added;
      cells.revised += revised;
      cells.withdrawn += withdrawn;
      yearBounds[row] = withYear(yearBounds[row]!, log.year, reports[row]!);
      markStale(log.year, row);
    });
  }

  yearBounds.forEach((after, row) => {
    if (after === boundsBefore[row]) return;
    for (const year of yearsAffectedByOthers(boundsBefore[row]!, after, metric)) markStale(year, row);
  });
  return { cells, yearBounds, staleRows };
}

/** The whole year's daily values of each row that is stale in it. */
export function deriveStaleRows({ log, reports }: PageYear, changes: PageChanges, metric: Meaning): RowValues[] {
  return [...changes.staleRows.get(log.year)!].map((row) => {
    const { start, values } = deriveValues(reports[row]!, metric, stretchOf(changes.yearBounds[row]!, log.year));
    return { row, start, values };
  });
}
