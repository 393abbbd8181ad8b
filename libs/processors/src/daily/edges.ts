// Where a series' reports start and end in each year. They are all that one year's values need of the other years,
// so a new day costs the same however long the history is. Stored as four doubles a year, in order.
import { allocateFloats, type Day, type Run, runEnd, trimRun, yearStart } from '@epistream/model';
import type { Surroundings } from '@epistream/statistics';
import { bytesToFloats, floatsToBytes } from '../storage/bytes';
import { sameCell } from '../storage/patch-log';

export interface YearEdges {
  readonly year: number;
  readonly firstDay: Day;
  readonly lastDay: Day;
  readonly lastReport: number;
}

const FIELDS = 4;

export function readEdges(bytes: Uint8Array | undefined): YearEdges[] {
  const edges: YearEdges[] = [];
  if (!bytes) return edges;
  const floats = bytesToFloats(bytes);
  for (let at = 0; at < floats.length; at += FIELDS) {
    edges.push({ year: floats[at]!, firstDay: floats[at + 1]!, lastDay: floats[at + 2]!, lastReport: floats[at + 3]! });
  }
  return edges;
}

export function edgesToBytes(edges: readonly YearEdges[]): Uint8Array | undefined {
  if (edges.length === 0) return undefined;
  const floats = allocateFloats(edges.length * FIELDS);
  edges.forEach(({ year, firstDay, lastDay, lastReport }, i) => {
    floats[i * FIELDS] = year;
    floats[i * FIELDS + 1] = firstDay;
    floats[i * FIELDS + 2] = lastDay;
    floats[i * FIELDS + 3] = lastReport;
  });
  return floatsToBytes(floats);
}

/** The edges once these years hold these reports. */
export function withYears(edges: readonly YearEdges[], years: ReadonlyMap<number, Run>): YearEdges[] {
  const next = edges.filter(({ year }) => !years.has(year));
  for (const [year, reports] of years) {
    const trimmed = trimRun(reports);
    if (trimmed.values.length === 0) continue;
    next.push({ year, firstDay: trimmed.start, lastDay: runEnd(trimmed) - 1, lastReport: trimmed.values.at(-1)! });
  }
  return next.sort((a, b) => a.year - b.year);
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
