import { getOrCreate, range, sumOf } from '@epistream/model';
import { parseTimePart, type TimePart } from '../long-table/calendar';
import { FieldMemo } from '../table/field-memo';
import type { Header } from '../table/header';
import { EXPORTED_BLANK, FOOTNOTE, MARK_BYTES, parseNumber } from '../table/numbers';
import type { Row } from '../table/row';
import { wordsOf } from './vocabulary';

/** Rows are compared with each other among the first this many cells. The reader checks all the rest. */
const HELD_CELLS = 6_000_000;
/** The distinct numbers and texts that are remembered, in all columns together. */
const REMEMBERED = { numbers: 200_000, texts: 2_000_000 };
const MIN_REMEMBERED_NUMBERS = 64;

/** What publishers write for a figure that they lack or withhold. */
const MARK =
  /^([-–—.:*?_/]+|x+|n[./]? ?[acdrs]\.?|k\.? ?a\.?|s[./]? ?[di]\.?|#n\/[ad]|#nv|none|nil|missing|unknown|suppressed|not (available|reported)|no data|(<=?|≤) ?\d+|\[[a-z]\]|n\.? ?[pv]\.?|not (published|applicable))$/i;

/** One of a column's distinct values. */
export interface Value {
  readonly text: string;
  /** Its place among the column's values, in the order of the file. */
  readonly code: number;
  /** The first line that has it. */
  readonly line: number;
  rows: number;
}

/** Stands for a small count among figures, though elsewhere it may be a band of ages. */
const SMALL_RANGE = /^[01] ?(-|–|to) ?\d$/;

export const isWithheld = (text: string): boolean => /^[<≤]=? ?\d/.test(text) || SMALL_RANGE.test(text);
export const isBlank = (text: string): boolean => text === '' || EXPORTED_BLANK.test(text);
export const isMark = (text: string): boolean => MARK.test(text);

/** The text's value under either decimal mark, or NaN. A sign for percent and a footnote's mark are ignored. */
export function numberIn(text: string): number {
  const bare = text.replace(FOOTNOTE, '').replace(/ ?%$/, '');
  const value = parseNumber(bare, 'point');
  return Number.isNaN(value) ? parseNumber(bare, 'comma') : value;
}

/** What one column holds: its distinct values, and which of them each of the first rows has. */
export class ColumnProfile {
  readonly words: string;
  readonly values: Value[] = [];
  /** By row, the code of its value. One that was not remembered is a negative hash. */
  codes = new Int32Array(256);
  /** The rows whose values were not remembered. */
  private readonly unlisted = { numbers: 0, texts: 0 };
  private readonly memo: FieldMemo<Value>;
  private cachedNumbers: number | undefined;
  private cachedFilled: Value[] | undefined;

  constructor(
    private readonly row: Row,
    readonly index: number,
    readonly name: string,
    private readonly room: typeof REMEMBERED,
  ) {
    this.words = wordsOf(name);
    const byText = new Map<string, Value>();
    this.memo = new FieldMemo(row, [index], () => {
      const text = row.text(index);
      return getOrCreate(byText, text, () => {
        this.values.push({ text, code: this.values.length, line: row.line, rows: 0 });
        return this.values.at(-1)!;
      });
    });
  }

  /** Takes note of the current row's value, and holds its code if the row has a number. */
  add(heldRow: number | undefined): void {
    const { row, index } = this;
    const value = this.values.length < this.room.numbers ? this.memo.get() : this.getIfRoom();
    if (value !== undefined) value.rows++;
    if (heldRow === undefined) return;
    if (heldRow === this.codes.length) {
      const codes = new Int32Array(4 * heldRow);
      codes.set(this.codes);
      this.codes = codes;
    }
    this.codes[heldRow] = value?.code ?? ~row.hash(index, 0);
  }

  /** The values that are neither blank nor a mark for a missing figure. */
  get filled(): readonly Value[] {
    return (this.cachedFilled ??= this.values.filter(({ text }) => !isBlank(text) && !isMark(text)));
  }

  get filledRows(): number {
    return sumOf(this.filled, ({ rows }) => rows) + this.unlisted.numbers + this.unlisted.texts;
  }

  /** The share of the filled rows that hold a number. NaN for an empty column. */
  get numberShare(): number {
    this.cachedNumbers ??= sumOf(this.filled, ({ text, rows }) => (Number.isNaN(numberIn(text)) ? 0 : rows));
    return (this.cachedNumbers + this.unlisted.numbers) / this.filledRows;
  }

  /** A few of the filled values, from all over the file. */
  sample(most: number): Value[] {
    const { filled } = this;
    const count = Math.min(most, filled.length);
    return range(0, count).map((i) => filled[Math.floor((i * filled.length) / count)]!);
  }

  timeParts(most = Infinity): (TimePart | undefined)[] {
    return this.sample(most).map(({ text }) => parseTimePart(text));
  }

  /** Blank for a value that was not remembered. */
  textAt(heldRow: number): string {
    return this.values[this.codes[heldRow]!]?.text ?? '';
  }

  private getIfRoom(): Value | undefined {
    const { row, index } = this;
    const known = this.memo.peek();
    if (known !== undefined) return known;
    const readsWith = (mark: number): boolean => !Number.isNaN(row.decimal(index, mark));
    const isNumber = readsWith(MARK_BYTES.point) || readsWith(MARK_BYTES.comma);
    if (!isNumber && this.values.length < this.room.texts) return this.memo.get();
    this.unlisted[isNumber ? 'numbers' : 'texts']++;
    return undefined;
  }
}

/** What a first pass learns of a table, which is all that inference sees of its rows. */
export class Profile {
  /** Those that have a name. */
  readonly columns: readonly ColumnProfile[];
  rows = 0;
  private readonly capacity: number;

  constructor(header: Header, row: Row) {
    const named = range(0, header.names.length).filter((column) => header.names[column] !== '');
    const room = {
      numbers: Math.max(MIN_REMEMBERED_NUMBERS, REMEMBERED.numbers / named.length),
      texts: REMEMBERED.texts / Math.min(named.length, 20),
    };
    this.columns = named.map((column) => new ColumnProfile(row, column, header.names[column]!, room));
    this.capacity = Math.floor(HELD_CELLS / named.length);
  }

  get heldRows(): number {
    return Math.min(this.rows, this.capacity);
  }

  /** Frees what was held of the rows, once no more of them are to be compared. */
  release(): void {
    for (const column of this.columns) column.codes = new Int32Array(0);
  }

  add(): void {
    const heldRow = this.rows < this.capacity ? this.rows : undefined;
    for (const column of this.columns) column.add(heldRow);
    this.rows++;
  }
}
