// What a version changed in one page of one metric, worked out from its patch logs. Nothing here touches the store.
import {
  blankRun,
  calendarPeriodAround,
  countValues,
  type Day,
  getOrCreate,
  overlap,
  periodOf,
  periodStart,
  range,
  type Run,
  sliceRun,
  type Span,
  spanOf,
  valueOn,
  weekStart,
  yearOf,
  yearSpan,
} from '@epistream/model';
import { deriveAlike, deriveValues, type Meaning, type Stretch, SUMMARISERS } from '@epistream/statistics';
import {
  type CellChanges,
  daysPatched,
  PAGE_ROWS,
  type PageValues,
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

/** From the first day on which the two differ to the last. */
function daysThatDiffer(a: Run, b: Run): Span {
  let { start, end } = spanOf([a, b]);
  const isSame = (day: Day): boolean => Object.is(valueOn(a, day), valueOn(b, day));
  while (start < end && isSame(start)) start++;
  while (start < end && isSame(end - 1)) end--;
  return { start, end };
}

/** The whole months and the whole weeks that hold the days, as far as they lie in the days' year. */
function monthsAndWeeksOf({ start, end }: Span): Span {
  return overlap(yearSpan(yearOf(start)), {
    start: Math.min(calendarPeriodAround(start, 'month').start, weekStart(start, 'monday')),
    end: Math.max(calendarPeriodAround(end - 1, 'month').end, weekStart(end - 1, 'monday') + 7),
  });
}

/** What the rollups need in order to bring a location's year from the one run of daily values to the other. */
function changeBetween(row: number, before: Run, after: Run): RowValues[] {
  const whole = [{ row, start: after.start, values: after.values }];
  if (before.values.length === 0) return after.values.length > 0 ? whole : [];
  if (after.values.length === 0) return whole;
  const changed = daysThatDiffer(before, after);
  if (changed.start === changed.end) return [];
  const { start, end } = monthsAndWeeksOf(changed);
  const { values } = blankRun(start, end);
  const kept = sliceRun(after, start, end);
  if (kept.values.length > 0) values.set(kept.values, kept.start - start);
  return [{ row, start, values, yearTrend: SUMMARISERS.trend(after) }];
}

/** The changes to the daily values of the rows that are stale in one year. */
export function deriveChangedRows(
  { log, reports }: PageYear,
  boundsBefore: PageYearBounds,
  { staleRows, yearBounds }: PageChanges,
  metric: Meaning,
  version: number,
): RowValues[] {
  const stale = staleRows.get(log.year)!;
  const days = yearSpan(log.year);
  const reportsBefore = replay([log], version - 1, (row) => (stale.has(row) ? days : undefined));
  return [...stale].flatMap((row) =>
    changeBetween(
      row,
      deriveValues(reportsBefore[row]!, metric, stretchOf(boundsBefore[row]!, log.year)),
      deriveValues(reports[row]!, metric, stretchOf(yearBounds[row]!, log.year)),
    ),
  );
}

/**
 * A page's year bounds and all its daily values, from the logs of every year in order. A year in which a row may have had
 * values under another meaning is given too, even if it has none now.
 */
export function deriveAfresh(
  logs: readonly PatchLog[],
  metric: Meaning,
  version: number,
): { yearBounds: PageYearBounds; values: Pick<PageValues, 'year' | 'rows'>[] } {
  const years = logs.map((log) => replayYear(log, version));
  const yearBounds = range(0, PAGE_ROWS).map((row) =>
    years.reduce<YearBounds[]>((bounds, { log, reports }) => withYear(bounds, log.year, reports[row]!), []),
  );
  const everPatched = daysPatched(logs, 0, version);
  const values = years.map(({ log: { year }, reports }) => ({
    year,
    rows: everPatched.flatMap((days, row): RowValues[] => {
      if (!days || year < yearOf(days.start) - 1 || year > yearOf(days.end - 1)) return [];
      const { start, values: own } = deriveValues(reports[row]!, metric, stretchOf(yearBounds[row]!, year));
      return [{ row, start, values: own }];
    }),
  }));
  return { yearBounds, values: values.filter(({ rows }) => rows.length > 0) };
}
