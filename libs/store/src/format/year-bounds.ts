// Where a series' reports start and end in each year. They are all that one year's values need of the other years,
// so a new day costs the same however long the history is. A row is four doubles a year, in order.
import { allocateFloats, type Day, range, type Run, runEnd, yearStart } from '@epistream/model';
import type { Surroundings } from '@epistream/statistics';
import { PAGE_ROWS, readRows, rowsToBytes } from './pages';
import { sameCell } from './patch-log';

export interface YearBounds {
  readonly year: number;
  readonly firstDay: Day;
  readonly lastDay: Day;
  readonly lastReport: number;
}

/** By row, for all of a page's rows. */
export type PageYearBounds = readonly (readonly YearBounds[])[];

const FIELDS = 4;

/** `| 0` keeps years and days small integers for V8, as they are everywhere else. */
function unpack(floats: Float64Array | undefined): YearBounds[] {
  const yearBounds: YearBounds[] = [];
  for (let at = 0; floats && at < floats.length; at += FIELDS) {
    yearBounds.push({
      year: floats[at]! | 0,
      firstDay: floats[at + 1]! | 0,
      lastDay: floats[at + 2]! | 0,
      lastReport: floats[at + 3]!,
    });
  }
  return yearBounds;
}

function pack(yearBounds: readonly YearBounds[]): Float64Array {
  const floats = allocateFloats(yearBounds.length * FIELDS);
  yearBounds.forEach(({ year, firstDay, lastDay, lastReport }, i) => {
    floats[i * FIELDS] = year;
    floats[i * FIELDS + 1] = firstDay;
    floats[i * FIELDS + 2] = lastDay;
    floats[i * FIELDS + 3] = lastReport;
  });
  return floats;
}

export function readYearBounds(bytes: Uint8Array | undefined): PageYearBounds {
  const rows = readRows(bytes);
  return range(0, PAGE_ROWS).map((row) => unpack(rows[row]));
}

export function yearBoundsToBytes(yearBounds: PageYearBounds): Uint8Array {
  return rowsToBytes(yearBounds.map(pack), allocateFloats);
}

/** The edges once the year holds these reports, which run from its first to its last. */
export function withYear(yearBounds: readonly YearBounds[], year: number, reports: Run): YearBounds[] {
  const { start, values } = reports;
  const next: YearBounds[] = [];
  for (const other of yearBounds) if (other.year < year) next.push(other);
  if (values.length > 0) {
    next.push({ year, firstDay: start, lastDay: runEnd(reports) - 1, lastReport: values[values.length - 1]! });
  }
  for (const other of yearBounds) if (other.year > year) next.push(other);
  return next;
}

function totalBefore(yearBounds: readonly YearBounds[], year: number): number {
  for (let i = yearBounds.length - 1; i >= 0; i--) if (yearBounds[i]!.year < year) return yearBounds[i]!.lastReport;
  return NaN;
}

function reportedAfter(yearBounds: readonly YearBounds[], year: number): boolean {
  return yearBounds.length > 0 && yearBounds[yearBounds.length - 1]!.year > year;
}

export function surroundingsOf(yearBounds: readonly YearBounds[], year: number): Surroundings {
  return {
    start: yearStart(year),
    end: yearStart(year + 1),
    totalBefore: totalBefore(yearBounds, year),
    reportedAfter: reportedAfter(yearBounds, year),
  };
}

/** The years of a cumulative series whose values may differ because of what changed in other years. */
export function disturbedYears(before: readonly YearBounds[], after: readonly YearBounds[]): number[] {
  const first = Math.min(before[0]?.year ?? Infinity, after[0]?.year ?? Infinity);
  const last = Math.max(before.at(-1)?.year ?? -Infinity, after.at(-1)?.year ?? -Infinity);
  const years: number[] = [];
  for (let year = first; year <= last; year++) {
    const same =
      reportedAfter(before, year) === reportedAfter(after, year) &&
      sameCell(totalBefore(before, year), totalBefore(after, year));
    if (!same) years.push(year);
  }
  return years;
}
