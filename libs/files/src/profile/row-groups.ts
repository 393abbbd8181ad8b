import { getOrCreate } from '@epistream/model';
import { type Codes, type Column, UNLISTED } from './column';

/** Up to this many pairs of a group and a value, a plain array numbers them. */
const DIRECT_PAIRS = 1 << 21;

/** Gives numbers from 0 to keys, in the order in which they are first met. Every key is below `limit`. */
export function numbering(limit: number): (key: number) => number {
  let count = 0;
  if (limit > DIRECT_PAIRS) {
    const numbers = new Map<number, number>();
    const next = (): number => count++;
    return (key) => getOrCreate(numbers, key, next);
  }
  const numbers = new Int32Array(limit);
  return (key) => (numbers[key] ||= ++count) - 1;
}

/** Some of a table's rows, grouped by their values in some columns. It answers which columns make the rows unique. */
export class RowGroups {
  private readonly finer = new Map<Column, RowGroups>();

  private constructor(
    /** The rows that are grouped. Undefined for all of the first `size`. */
    private readonly rows: Int32Array | undefined,
    readonly size: number,
    /** For each of those rows, its group. Undefined while there is only one. */
    readonly ids: Codes | undefined,
    /** The first row of each group. */
    readonly firstRows: readonly number[],
  ) {}

  static of(rows: Int32Array | number): RowGroups {
    const [some, size] = typeof rows === 'number' ? [undefined, rows] : [rows, rows.length];
    return new RowGroups(some, size, undefined, size === 0 ? [] : [some?.[0] ?? 0]);
  }

  get count(): number {
    return this.firstRows.length;
  }

  /** How many rows come after another of their group. */
  get repeats(): number {
    return this.size - this.count;
  }

  by(...columns: readonly Column[]): RowGroups {
    return columns.reduce<RowGroups>(
      (groups, column) => getOrCreate(groups.finer, column, () => groups.split(column)),
      this,
    );
  }

  /** Whether the rows of each group have one value in the column. */
  determines({ codes, numbers, values }: Column): boolean {
    const { rows, ids, firstRows } = this;
    if (this.repeats === 0 || values.length === 1) return true;
    for (let i = 0; i < this.size; i++) {
      const row = rows ? rows[i]! : i;
      const first = firstRows[ids ? ids[i]! : 0]!;
      if (
        codes[row] !== codes[first] ||
        (codes[row] === UNLISTED && row !== first && !(numbers && numbers[row] === numbers[first]))
      )
        return false;
    }
    return true;
  }

  /** The rows of each of the first groups that have several. */
  repeated(most: number): number[][] {
    const groups = new Map<number, number[]>();
    for (let i = 0; i < this.size; i++) {
      const [row, id] = [this.rows?.[i] ?? i, this.ids?.[i] ?? 0];
      if (row !== this.firstRows[id] && (groups.size < most || groups.has(id)))
        getOrCreate(groups, id, () => [this.firstRows[id]!]).push(row);
    }
    return [...groups.values()];
  }

  /** A value that is not listed is taken to be the only one of its kind. */
  private split(column: Column): RowGroups {
    if (this.determines(column)) return this;
    const { rows, size, ids } = this;
    const { codes, values, unlisted } = column;
    const isListed = unlisted.numbers + unlisted.texts === 0;
    const firstRows: number[] = [];
    // Codes are numbered in the order of the file, so they are themselves the groups of all rows by one column.
    if (rows === undefined && ids === undefined && isListed) {
      for (let row = 0; row < size && firstRows.length < values.length; row++)
        if (codes[row] === firstRows.length) firstRows.push(row);
      return new RowGroups(rows, size, codes, firstRows);
    }
    const pairs = this.count * values.length;
    const limit = isListed ? pairs : pairs + size;
    const finer = Math.min(limit, size) < 2 ** 15 ? new Int16Array(size) : new Int32Array(size);
    const numberOf = numbering(limit);
    for (let i = 0; i < size; i++) {
      const row = rows ? rows[i]! : i;
      const id = numberOf(codes[row] === UNLISTED ? pairs + i : (ids ? ids[i]! : 0) * values.length + codes[row]!);
      if (id === firstRows.length) firstRows.push(row);
      finer[i] = id;
    }
    return new RowGroups(rows, size, finer, firstRows);
  }
}
