import { allocateFloats, type Day, type Metric, periodOf, range, type Run, runEnd } from '@epistream/model';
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
  /** NaN when it was read back for a daily metric, whose earlier years do not depend on it. */
  readonly firstReport: number;
}

/** For each of a page's rows, the bounds of the years in which it has reports, in order. */
export type PageYearBounds = readonly (readonly YearBounds[])[];

/** A year is stored as doubles in the order of `YearBounds`. A daily metric leaves out the last. */
function fieldsOf(metric: Pick<Metric, 'period'>): number {
  return periodOf(metric) === 'day' ? 4 : 5;
}

function unpack(floats: Float64Array | undefined, fields: number): YearBounds[] {
  const years: YearBounds[] = [];
  for (let at = 0; floats && at < floats.length; at += fields) {
    // `| 0` keeps years and days small integers for V8, as they are everywhere else.
    years.push({
      year: floats[at]! | 0,
      firstDay: floats[at + 1]! | 0,
      lastDay: floats[at + 2]! | 0,
      lastReport: floats[at + 3]!,
      firstReport: fields > 4 ? floats[at + 4]! : NaN,
    });
  }
  return years;
}

function pack(years: readonly YearBounds[], fields: number): Float64Array {
  const floats = allocateFloats(years.length * fields);
  years.forEach(({ year, firstDay, lastDay, lastReport, firstReport }, i) => {
    floats[i * fields] = year;
    floats[i * fields + 1] = firstDay;
    floats[i * fields + 2] = lastDay;
    floats[i * fields + 3] = lastReport;
    if (fields > 4) floats[i * fields + 4] = firstReport;
  });
  return floats;
}

export function readYearBounds(bytes: Uint8Array | undefined, metric: Pick<Metric, 'period'>): PageYearBounds {
  const rows = readRows(bytes);
  return range(0, PAGE_ROWS).map((row) => unpack(rows[row], fieldsOf(metric)));
}

export function yearBoundsToBytes(page: PageYearBounds, metric: Pick<Metric, 'period'>): Uint8Array {
  return rowsToBytes(page.map((years) => pack(years, fieldsOf(metric))));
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
