import { decimalAt, FileError, type FilePosition, LIMITS, type Note } from '@epistream/model';
import { mebibytes } from '../wording';
import { EMPTY, endHash, OTHER, type Rows, type Spelling, startHash, stepHash, tidy } from './row';

const INTEGER_LIMIT = 1e9;
const STARTS_AS_NUMBER = /^-?[\d.,]{1,18}$/;

/** A number that its sheet shows in percent, so that 0.125 is 12.5. */
export class Percentage {
  constructor(readonly value: number) {}
}

/** A date is its text, as `YYYY-MM-DD`. Other text comes from `textCell`. */
export type Cell = string | number | Percentage | null;

export interface CellLine {
  readonly line: number;
  /** It may stop at its last filled cell. */
  readonly cells: readonly Cell[];
}

/** A format's rows, some at a time. It adds to `remarks` what it has to leave out. */
export type CellSource = (remarks: Note[]) => AsyncGenerator<readonly CellLine[], void>;

export function textCell(text: string): Cell {
  if (text.length <= LIMITS.lineBytes) return tidy(text) || null;
  throw new FileError(`a cell is longer than the limit of ${mebibytes(LIMITS.lineBytes)}`);
}

/** A fourth decimal keeps 1.234 from looking like a grouped thousand. */
function numberText(number: number): string {
  return Number.isInteger(number) ? String(number) : String(number).replace(/\.\d{3}$/, '$&0');
}

export function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  if (cell === null) return '';
  return typeof cell === 'number' ? numberText(cell) : `${numberText(cell.value)}%`;
}

/** The rows of a format whose cells have types, so that its numbers are never spelled out and parsed again. */
export class CellRows implements Rows {
  line = 0;
  nextLine = 1;
  width = 0;
  plainFrom = 0;
  integers = new Int32Array(64);
  readonly remarks: Note[] = [];
  cells: readonly Cell[] = [];
  private readonly batches: ReturnType<CellSource>;
  private batch: readonly CellLine[] = [];
  private position = 0;

  /** `delimiter` is that of the text file that the cells were taken from, if any. */
  constructor(
    source: CellSource,
    readonly delimiter: number | undefined = undefined,
  ) {
    this.batches = source(this.remarks);
  }

  async load(): Promise<boolean> {
    const { done, value } = await this.batches.next();
    this.batch = done ? [] : value;
    this.position = 0;
    return !done;
  }

  async close(): Promise<void> {
    await this.batches.return();
  }

  next(): boolean {
    if (this.position === this.batch.length) return false;
    const { line, cells } = this.batch[this.position++]!;
    if (cells.length > this.integers.length) this.integers = new Int32Array(2 * cells.length);
    this.plainFrom = 0;
    for (let column = 0; column < cells.length; column++) {
      const cell = cells[column];
      const isPlain = typeof cell === 'number' && cell >= 0 && cell < INTEGER_LIMIT && Number.isInteger(cell);
      this.integers[column] = isPlain ? cell : cell === null ? EMPTY : OTHER;
      if (!isPlain) this.plainFrom = column + 1;
    }
    this.cells = cells;
    this.width = cells.length;
    this.line = line;
    this.nextLine = line + 1;
    return true;
  }

  pad(width: number): void {
    this.integers.fill(EMPTY, this.width, width);
    this.width = this.plainFrom = width;
  }

  at(column: number): FilePosition {
    return { line: this.line, column: column + 1 };
  }

  text(column: number): string {
    return cellText(this.cells[column] ?? null);
  }

  texts(): string[] {
    return Array.from({ length: this.width }, (_, column) => this.text(column));
  }

  isBlank(column: number): boolean {
    return (this.cells[column] ?? null) === null;
  }

  initial(column: number): string {
    const first = this.text(column).charAt(0);
    return /[a-z\d]/i.test(first) ? first : '';
  }

  isUtf8(): boolean {
    return true;
  }

  decimal(column: number, mark: number): number {
    const cell = this.cells[column] ?? null;
    if (typeof cell === 'string') {
      return STARTS_AS_NUMBER.test(cell) ? decimalAt(Buffer.from(cell), 0, cell.length, mark) : NaN;
    }
    const value = cell === null ? NaN : typeof cell === 'number' ? cell : cell.value;
    // One that is too large is left to be read as text, which names the limit.
    return Math.abs(value) <= LIMITS.magnitude ? value + 0 : NaN;
  }

  spelling(column: number): Spelling {
    const cell = this.cells[column] ?? null;
    return cell instanceof Percentage ? cellText(cell) : cell;
  }

  isSpelled(column: number, spelling: Spelling): boolean {
    return this.spelling(column) === spelling;
  }

  hash(column: number, seed: number): number {
    const spelling = this.spelling(column);
    let hash = startHash(seed);
    if (typeof spelling === 'number') return endHash(stepHash(stepHash(hash, spelling), (spelling % 1) * 2 ** 30));
    for (let i = 0; spelling !== null && i < spelling.length; i++) hash = stepHash(hash, spelling.charCodeAt(i));
    return endHash(hash);
  }
}
