// A patch is stored as two 32-bit words, then its cells as doubles; NaN is a day with no report. The first word is the
// version, and the second is row × 2¹⁸ + day of the year × 2⁹ + number of cells.
import {
  allocateFloats,
  blankRun,
  chunksOf,
  type Day,
  groupBy,
  EMPTY_RUN,
  type Run,
  type Span,
  sumOf,
  trimRun,
  yearStart,
} from '@epistream/model';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';
import { bytesToFloats, floatsToBytes } from './bytes';
import { tables } from './layout';
import { PAGE_ROWS, type SeriesPage, seriesPageField } from './pages';

const DAY_SHIFT = 9;
const ROW_SHIFT = 18;
const NINE_BITS = 0x1ff;
/** Below this many cells, a loop is quicker than making a view to copy from. */
const FEW_CELLS = 32;

/** A tail that outgrows this is moved into the body. It bounds what a small change usually writes. */
const MAX_TAIL_BYTES = 8192;

/** New figures for some consecutive days of one row. NaN withdraws a day's report. */
export interface RowPatch extends Run {
  readonly row: number;
}

function bitsOf({ buffer, byteOffset, length }: Float64Array): Uint32Array {
  return new Uint32Array(buffer, byteOffset, 2 * length);
}

/** Steps through a log's patches without making an object of each: a year of daily files has one for every cell. */
export class PatchCursor {
  version = 0;
  row = 0;
  start: Day = 0;
  length = 0;
  private readonly words: Uint32Array;
  private at = 0;

  constructor(
    private readonly floats: Float64Array,
    private readonly firstDay: Day,
  ) {
    this.words = bitsOf(floats);
  }

  /** Moves to the next patch. False after the last one that is no later than `version`. */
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

  /** The patch's cells, in the log's own memory. */
  values(): Float64Array {
    return this.floats.subarray(this.at, this.at + this.length);
  }

  /** Writes the patch over those of its days that the run has. */
  applyTo({ start, values }: Run): void {
    const shift = this.start - start;
    const from = Math.max(0, start - this.start);
    const to = Math.min(this.length, values.length - shift);
    if (to - from >= FEW_CELLS) values.set(this.floats.subarray(this.at + from, this.at + to), shift + from);
    else for (let i = from; i < to; i++) values[shift + i] = this.floats[this.at + i]!;
  }
}

/** Names one patch log. */
export interface ReportsId extends SeriesPage {
  readonly year: number;
}

/** Bounds the size of one command. */
const LOGS_PER_COMMAND = 2048;

/** The two fields in which a page's log is stored: its body, and its tail of the latest patches. */
function fieldsOf(id: SeriesPage): [body: string, tail: string] {
  return [seriesPageField(id), `${id.page}+\t${id.metric}`];
}

function joined(first: Uint8Array | undefined, second: Uint8Array | undefined): Float64Array {
  if (!first || !second) return bytesToFloats(first ?? second ?? floatsToBytes(EMPTY_RUN.values));
  const floats = allocateFloats((first.length + second.length) / 8);
  const bytes = floatsToBytes(floats);
  bytes.set(first);
  bytes.set(second, first.length);
  return floats;
}

/**
 * One page's reports of one metric in one calendar year, as every change ever made to them. It is only ever added to,
 * so any version can be had again by replaying the patches up to it. That is what `as-of` and `revisions` read.
 */
export class PatchLog {
  private whole: Float64Array | undefined;

  private constructor(
    readonly id: ReportsId,
    private readonly body: Uint8Array | undefined,
    private readonly tail: Uint8Array | undefined,
  ) {}

  /** Gives the logs in the order asked. A body and its tail are read in one command, so they always belong together. */
  static async read(store: Store, scope: string, dataset: string, ids: readonly ReportsId[]): Promise<PatchLog[]> {
    const logs = new Array<PatchLog>(ids.length);
    const reads = [...groupBy(ids.keys(), (i) => ids[i]!.year)].flatMap(([year, all]) =>
      [...chunksOf(all, LOGS_PER_COMMAND)].map(async (indices) => {
        const fields = indices.flatMap((i) => fieldsOf(ids[i]!));
        const stored = await store.read(scope, tables.reports(dataset, year), fields);
        indices.forEach((index, i) => (logs[index] = new PatchLog(ids[index]!, stored[2 * i], stored[2 * i + 1])));
      }),
    );
    await Promise.all(reads);
    return logs;
  }

  get year(): number {
    return this.id.year;
  }

  get isEmpty(): boolean {
    return !this.body && !this.tail;
  }

  cursor(): PatchCursor {
    return new PatchCursor((this.whole ??= joined(this.body, this.tail)), yearStart(this.year));
  }

  /** Writes the patches, which must lie within the year, and gives the log with them. */
  add(transaction: Transaction, dataset: string, version: number, patches: readonly RowPatch[]): PatchLog {
    const table = tables.reports(dataset, this.year);
    const [bodyField, tailField] = fieldsOf(this.id);
    const added = sumOf(patches, ({ values }) => 1 + values.length);
    const fitsInTail = (this.tail?.length ?? 0) + 8 * added <= MAX_TAIL_BYTES;
    const earlier = joined(fitsInTail ? undefined : this.body, this.tail);

    const floats = allocateFloats(earlier.length + added);
    const bytes = floatsToBytes(floats);
    bytes.set(floatsToBytes(earlier));
    const words = bitsOf(floats);
    let next = earlier.length;
    for (const { row, start, values } of patches) {
      words[2 * next] = version;
      words[2 * next + 1] = (row << ROW_SHIFT) | ((start - yearStart(this.year)) << DAY_SHIFT) | values.length;
      floats.set(values, next + 1);
      next += 1 + values.length;
    }
    transaction.put(table, fitsInTail ? tailField : bodyField, bytes);
    if (!fitsInTail && this.tail) transaction.put(table, tailField, undefined);
    return fitsInTail ? new PatchLog(this.id, this.body, bytes) : new PatchLog(this.id, bytes, undefined);
  }
}

/** By row, the days that the patches of those versions reach. Undefined for a row that they leave alone. */
export function daysPatched(
  logs: readonly PatchLog[],
  firstVersion: number,
  lastVersion: number,
): (Span | undefined)[] {
  const spans = new Array<{ start: Day; end: Day } | undefined>(PAGE_ROWS).fill(undefined);
  for (const log of logs) {
    for (const patch = log.cursor(); patch.next(lastVersion);) {
      if (patch.version < firstVersion) continue;
      const span = (spans[patch.row] ??= { start: patch.start, end: patch.start });
      span.start = Math.min(span.start, patch.start);
      span.end = Math.max(span.end, patch.start + patch.length);
    }
  }
  return spans;
}

/** By row, one page's reports at a version, on the days that `daysOf` asks for. Blank days at both ends are dropped. */
export function replay(logs: readonly PatchLog[], version: number, daysOf: (row: number) => Span | undefined): Run[] {
  const rows = daysPatched(logs, 0, version).map((patched, row) => {
    const wanted = patched && daysOf(row);
    if (!wanted) return EMPTY_RUN;
    const start = Math.max(patched.start, wanted.start);
    const end = Math.min(patched.end, wanted.end);
    return start < end ? blankRun(start, end) : EMPTY_RUN;
  });
  if (rows.every((run) => run === EMPTY_RUN)) return rows;
  for (const log of logs) {
    for (const patch = log.cursor(); patch.next(version);) {
      if (rows[patch.row] !== EMPTY_RUN) patch.applyTo(rows[patch.row]!);
    }
  }
  return rows.map(trimRun);
}
