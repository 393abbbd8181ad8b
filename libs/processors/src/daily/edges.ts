// Where a series' reports start and end in each year. They are all that one year's values need of the other years,
// so a new day costs the same however long the history is. A row is four doubles a year, in order.
import { allocateFloats, type Day, range, type Run, runEnd, yearStart } from '@epistream/model';
import type { Surroundings } from '@epistream/statistics';
import { PAGE_ROWS, readRows, rowsToBytes } from '../storage/pages';
import { sameCell } from '../storage/patch-log';

export interface YearEdges {
  readonly year: number;
  readonly firstDay: Day;
  readonly lastDay: Day;
  readonly lastReport: number;
}

/** By row, for all of a page's rows. */
export type PageEdges = readonly (readonly YearEdges[])[];

const FIELDS = 4;

/** `| 0` keeps years and days small integers for V8, as they are everywhere else. */
function unpack(floats: Float64Array | undefined): YearEdges[] {
  const edges: YearEdges[] = [];
  for (let at = 0; floats && at < floats.length; at += FIELDS) {
    edges.push({
      year: floats[at]! | 0,
      firstDay: floats[at + 1]! | 0,
      lastDay: floats[at + 2]! | 0,
      lastReport: floats[at + 3]!,
    });
  }
  return edges;
}

function pack(edges: readonly YearEdges[]): Float64Array {
  const floats = allocateFloats(edges.length * FIELDS);
  edges.forEach(({ year, firstDay, lastDay, lastReport }, i) => {
    floats[i * FIELDS] = year;
    floats[i * FIELDS + 1] = firstDay;
    floats[i * FIELDS + 2] = lastDay;
    floats[i * FIELDS + 3] = lastReport;
  });
  return floats;
}

export function readEdges(bytes: Uint8Array | undefined): PageEdges {
  const rows = readRows(bytes);
  return range(0, PAGE_ROWS).map((row) => unpack(rows[row]));
}

export function edgesToBytes(edges: PageEdges): Uint8Array {
  return rowsToBytes(edges.map(pack), allocateFloats);
}

/** The edges once the year holds these reports, which run from its first to its last. */
export function withYear(edges: readonly YearEdges[], year: number, reports: Run): YearEdges[] {
  const { start, values } = reports;
  const next: YearEdges[] = [];
  for (const other of edges) if (other.year < year) next.push(other);
  if (values.length > 0) {
    next.push({ year, firstDay: start, lastDay: runEnd(reports) - 1, lastReport: values[values.length - 1]! });
  }
  for (const other of edges) if (other.year > year) next.push(other);
  return next;
}

function totalBefore(edges: readonly YearEdges[], year: number): number {
  for (let i = edges.length - 1; i >= 0; i--) if (edges[i]!.year < year) return edges[i]!.lastReport;
  return NaN;
}

function reportedAfter(edges: readonly YearEdges[], year: number): boolean {
  return edges.length > 0 && edges[edges.length - 1]!.year > year;
}

export function surroundingsOf(edges: readonly YearEdges[], year: number): Surroundings {
  return {
    start: yearStart(year),
    end: yearStart(year + 1),
    totalBefore: totalBefore(edges, year),
    reportedAfter: reportedAfter(edges, year),
  };
}

/** The years of a cumulative series whose values may differ because of what changed in other years. */
export function disturbedYears(before: readonly YearEdges[], after: readonly YearEdges[]): number[] {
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
