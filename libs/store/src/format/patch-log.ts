// One page's reports for one calendar year, as every change ever made to them. Any version can be had again by
// applying the patches up to it. A patch is two 32-bit words, then its cells as doubles; NaN is a day with no report.
// The first word is the version, and the second is row × 2¹⁸ + day of the year × 2⁹ + number of cells.
import { allocateFloats, type Day, range, type Run, trimRun, yearStart } from '@epistream/model';
import { bytesToFloats, floatsToBytes } from './bytes';
import { PAGE_ROWS } from './pages';

const DAY_SHIFT = 9;
const ROW_SHIFT = 18;
const NINE_BITS = 0x1ff;
const MAX_DAYS = 366;
/** Below this, a loop is quicker than making a view to copy from. */
const FEW_CELLS = 32;

function wordsOf({ buffer, byteOffset, length }: Float64Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, 2 * length);
}

/** Walks over a log, and is itself the current patch. A year of daily files has a patch for every cell. */
export class PatchCursor {
  version = 0;
  row = 0;
  start: Day = 0;
  length = 0;
  private readonly floats: Float64Array;
  private readonly words: Uint32Array;
  private readonly firstDay: Day;
  private at = 0;

  constructor(log: Uint8Array | undefined, year: number) {
    this.floats = log ? bytesToFloats(log) : allocateFloats(0);
    this.words = wordsOf(this.floats);
    this.firstDay = yearStart(year);
  }

  /** False after the last patch that is no later than `version`. */
  next(version: number): boolean {
    const header = this.at + this.length;
    if (header >= this.floats.length) return false;
    const place = this.words[2 * header + 1]!;
    this.version = this.words[2 * header]!;
    this.row = place >>> ROW_SHIFT;
    this.start = this.firstDay + ((place >>> DAY_SHIFT) & NINE_BITS);
    this.length = place & NINE_BITS;
    this.at = header + 1;
    return this.version <= version;
  }

  /** Shares the log's memory. */
  values(): Float64Array {
    return this.floats.subarray(this.at, this.at + this.length);
  }

  /** Writes those of its days that the run has. */
  applyTo({ start, values }: Run): void {
    const shift = this.start - start;
    const from = Math.max(0, start - this.start);
    const to = Math.min(this.length, values.length - shift);
    if (to - from >= FEW_CELLS) values.set(this.floats.subarray(this.at + from, this.at + to), shift + from);
    else for (let i = from; i < to; i++) values[shift + i] = this.floats[this.at + i]!;
  }
}

/** One page's year of reports, laid out by row and day. It is reused, so nothing may be awaited while it is needed. */
export class ReportGrid {
  /** Each has the whole year. */
  readonly rows: readonly { start: Day; readonly values: Float64Array }[];
  /** All rows are blank outside these days of the year, so a year that has just begun costs little. */
  from = MAX_DAYS;
  to = 0;

  constructor() {
    this.rows = range(0, PAGE_ROWS).map(() => ({ start: 0, values: new Float64Array(MAX_DAYS).fill(NaN) }));
  }

  /** Takes the reports as they stood at a version. */
  load(log: Uint8Array | undefined, year: number, version: number): void {
    const start = yearStart(year);
    for (const row of this.rows) {
      row.start = start;
      row.values.fill(NaN, this.from, this.to);
    }
    this.from = MAX_DAYS;
    this.to = 0;
    const patch = new PatchCursor(log, year);
    while (patch.next(version)) {
      patch.applyTo(this.rows[patch.row]!);
      this.reach(patch.start - start, patch.start - start + patch.length);
    }
  }

  /** To be called for the days of the year that are written to. */
  reach(from: number, to: number): void {
    if (from < this.from) this.from = from;
    if (to > this.to) this.to = to;
  }

  /** From its first report to its last. Shares the sheet's memory. */
  reportsIn(row: number): Run {
    const { start, values } = this.rows[row]!;
    return trimRun({ start: start + this.from, values: values.subarray(this.from, this.to) });
  }
}

export function sameCell(a: number, b: number): boolean {
  return a === b || (Number.isNaN(a) && Number.isNaN(b));
}

/** Adds where the two differ, as triples of the row, a start and an end. */
function addDifferences(stretches: number[], row: number, before: ReportGrid, after: ReportGrid): void {
  const old = before.rows[row]!.values;
  const now = after.rows[row]!.values;
  const { to } = after;
  for (let at = after.from; at < to; at++) {
    const start = at;
    while (at < to && !sameCell(old[at]!, now[at]!)) at++;
    if (at > start) stretches.push(row, start, at);
  }
}

/** The log with patches added that turn these rows of `before` into those of `after`; undefined when none differs. */
export function withPatches(
  log: Uint8Array | undefined,
  version: number,
  rows: Iterable<number>,
  before: ReportGrid,
  after: ReportGrid,
): Uint8Array | undefined {
  const stretches: number[] = [];
  for (const row of rows) addDifferences(stretches, row, before, after);
  if (stretches.length === 0) return undefined;
  let next = (log?.length ?? 0) / 8;
  let length = next;
  for (let i = 0; i < stretches.length; i += 3) length += 1 + stretches[i + 2]! - stretches[i + 1]!;

  const floats = allocateFloats(length);
  const words = wordsOf(floats);
  for (let i = 0; i < stretches.length; i += 3) {
    const row = stretches[i]!;
    const start = stretches[i + 1]!;
    const cells = after.rows[row]!.values.subarray(start, stretches[i + 2]);
    words[2 * next] = version;
    words[2 * next + 1] = (row << ROW_SHIFT) | (start << DAY_SHIFT) | cells.length;
    floats.set(cells, next + 1);
    next += 1 + cells.length;
  }
  const bytes = floatsToBytes(floats);
  if (log) bytes.set(log);
  return bytes;
}
