// One location's reports for one calendar year, as every change ever made to them. Any version can be had again by
// applying the patches up to it. A patch is a header, then its cells, all doubles; NaN is a day with no report.
import { allocateFloats, joinRuns, type Run, yearStart } from '@epistream/model';
import { bytesToFloats, floatsToBytes } from './bytes';

/** A header is version × 2¹⁸ + day of the year × 2⁹ + number of cells. */
const DAY_UNIT = 2 ** 9;
const VERSION_UNIT = 2 ** 18;

export interface Patch extends Run {
  readonly version: number;
}

export function readPatches(log: Uint8Array | undefined, year: number): Patch[] {
  const patches: Patch[] = [];
  if (!log) return patches;
  const floats = bytesToFloats(log);
  const firstDay = yearStart(year);
  for (let next = 0; next < floats.length;) {
    const header = floats[next++]!;
    const start = firstDay + Math.floor((header % VERSION_UNIT) / DAY_UNIT);
    const values = floats.subarray(next, (next += header % DAY_UNIT));
    patches.push({ start, values, version: Math.floor(header / VERSION_UNIT) });
  }
  return patches;
}

/** The reports as they stood at a version, over every day that had been written to by then. Not to be altered. */
export function reportsAt(patches: readonly Patch[], version: number): Run {
  return joinRuns(patches.filter((patch) => patch.version <= version));
}

export function sameCell(a: number, b: number): boolean {
  return a === b || (Number.isNaN(a) && Number.isNaN(b));
}

/** Where the two differ, as pairs of a start and an end. */
function differingStretches(before: Float64Array, after: Float64Array): number[] {
  const bounds: number[] = [];
  let open = false;
  for (let at = 0; at < after.length; at++) {
    if (sameCell(before[at]!, after[at]!) !== open) continue;
    bounds.push(at);
    open = !open;
  }
  if (open) bounds.push(after.length);
  return bounds;
}

/** The log with patches added that turn the year `before` into `after`; undefined when they do not differ. */
export function withPatches(
  log: Uint8Array | undefined,
  version: number,
  before: Float64Array,
  after: Float64Array,
): Uint8Array | undefined {
  const bounds = differingStretches(before, after);
  if (bounds.length === 0) return undefined;
  let next = (log?.length ?? 0) / 8;
  let length = next;
  for (let i = 0; i < bounds.length; i += 2) length += 1 + bounds[i + 1]! - bounds[i]!;

  const floats = allocateFloats(length);
  for (let i = 0; i < bounds.length; i += 2) {
    const cells = after.subarray(bounds[i], bounds[i + 1]);
    floats[next] = version * VERSION_UNIT + bounds[i]! * DAY_UNIT + cells.length;
    floats.set(cells, next + 1);
    next += 1 + cells.length;
  }
  const bytes = floatsToBytes(floats);
  if (log) bytes.set(log);
  return bytes;
}
