import { allocateFloats, type Day, range, type Run, runEnd } from '@epistream/model';
import { PAGE_ROWS, readRows, rowsToBytes } from './pages';

/**
 * A series' first and last report in one calendar year. They are all that the values of other years need from this
 * one, so a new day costs the same however long the history is.
 */
export interface YearBounds {
  readonly year: number;
  readonly firstDay: Day;
  readonly lastDay: Day;
  readonly lastReport: number;
  readonly firstReport: number;
}

/** For each of a page's rows, the bounds of the years in which it has reports, in order. */
export type PageYearBounds = readonly (readonly YearBounds[])[];

/** A year is stored as doubles in the order of `YearBounds`. */
const FIELDS = 5;
const NO_YEARS: readonly YearBounds[] = [];

function unpack(floats: Float64Array): YearBounds[] {
  const years: YearBounds[] = [];
  for (let at = 0; at < floats.length; at += FIELDS) {
    // `| 0` keeps years and days small integers for V8, as they are everywhere else.
    years.push({
      year: floats[at]! | 0,
      firstDay: floats[at + 1]! | 0,
      lastDay: floats[at + 2]! | 0,
      lastReport: floats[at + 3]!,
      firstReport: floats[at + 4]!,
    });
  }
  return years;
}

function pack(years: readonly YearBounds[]): Float64Array {
  const floats = allocateFloats(years.length * FIELDS);
  years.forEach(({ year, firstDay, lastDay, lastReport, firstReport }, i) => {
    floats[i * FIELDS] = year;
    floats[i * FIELDS + 1] = firstDay;
    floats[i * FIELDS + 2] = lastDay;
    floats[i * FIELDS + 3] = lastReport;
    floats[i * FIELDS + 4] = firstReport;
  });
  return floats;
}

export function readYearBounds(bytes: Uint8Array | undefined): PageYearBounds {
  const rows = readRows(bytes);
  return range(0, PAGE_ROWS).map((row) => (rows[row] ? unpack(rows[row]) : NO_YEARS));
}

export function yearBoundsToBytes(page: PageYearBounds): Uint8Array {
  return rowsToBytes(page.slice(0, page.findLastIndex(({ length }) => length > 0) + 1).map(pack));
}

/** A series' bounds once the year holds these reports, which run from its first to its last. */
export function withYear(years: readonly YearBounds[], year: number, reports: Run): YearBounds[] {
  const { start, values } = reports;
  const next = years.filter((other) => other.year < year);
  if (values.length > 0) {
    const lastReport = values[values.length - 1]!;
    next.push({ year, firstDay: start, lastDay: runEnd(reports) - 1, lastReport, firstReport: values[0]! });
  }
  for (const other of years) if (other.year > year) next.push(other);
  return next;
}
