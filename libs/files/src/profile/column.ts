import { getOrCreate, LIMITS, sumOf } from '@epistream/model';
import { parseTimePart, type TimePart } from '../long-table/calendar';
import { wordsOf } from '../propose/vocabulary';
import { TIME_OF_DAY } from '../table/date-text';
import { FieldMemo } from '../table/field-memo';
import { EXPORTED_BLANK, FOOTNOTE, NO_MARK, parseNumber } from '../table/numbers';
import type { Row, Spelling } from '../table/row';
import { spreadOver } from './sample';

/** The code of a cell whose value is not among the column's listed ones. */
export const UNLISTED = -1;
const MAX_TEXTS = LIMITS.locations + 1;
const SMALL = 1024;
const MAX_SHORT_CODE = 2 ** 15 - 1;
/** A number that reads the same under either decimal mark, since it cannot be a group of thousands. */
const PLAIN_FRACTION = /^-?(0[.,]\d+|\d{1,14}[.,](\d\d?|\d{4,}))(e[+-]?0?\d)?$/i;

/** What publishers write for a figure that they lack or withhold. */
const MARK =
  /^([-–—.:*?_/]+|: [a-z]{1,3}|x+|n[./]? ?[acdrs]\.?|k\.? ?a\.?|s[./]? ?[di]\.?|#(n\/[ad]|nv|[a-z/0]{3,8}[!?])|none|nil|missing|unknown|suppressed.*|not (available|reported)|no data|(<=?|≤) ?\d+|\[[a-z]\]|n\.? ?[pv]\.?|not (published|applicable))$/i;
/** Among figures, `1-4` stands for a small count, though elsewhere it may be a band of ages. */
const WITHHELD = /^([<≤]=? ?\d|[01] ?(-|–|to) ?\d$|suppressed|\[c\]$|\*$)/i;

export const isWithheld = (text: string): boolean => WITHHELD.test(text);
export const isBlank = (text: string): boolean => text === '' || EXPORTED_BLANK.test(text);
export const isMark = (text: string): boolean => MARK.test(text);

/** One of a column's distinct values. */
export interface Value {
  readonly text: string;
  /** Its place among the column's values, in the order of the file. */
  readonly code: number;
  /** The first line that has it. */
  readonly line: number;
  /** Its number, where that needs no decimal mark. Otherwise NaN. */
  readonly plain: number;
  readonly isUtf8: boolean;
  rows: number;
}

/** One way in which the file spells a value. */
interface Seen {
  readonly value: Value;
  readonly spelling: Spelling;
  follower: Seen | undefined;
}

export type Codes = Int16Array | Int32Array;

/** Its number under either decimal mark, or NaN. A sign for percent and a footnote's mark are ignored. */
export function numberIn({ text, plain }: Value): number {
  if (!Number.isNaN(plain) || !/\d/.test(text)) return plain;
  const bare = text.replace(FOOTNOTE, '').replace(/ ?%$/, '');
  const value = parseNumber(bare, 'point');
  return Number.isNaN(value) ? parseNumber(bare, 'comma') : value;
}

function grown<Numbers extends Codes | Float64Array>(from: Codes | Float64Array, to: Numbers): Numbers {
  to.set(from);
  return to;
}

/**
 * One column of a table, held as its distinct values and a code for each row. Most of a long table's cells repeat
 * others, so each takes two bytes, and each date, place or number is parsed once.
 */
export class Column {
  readonly words: string;
  readonly values: Value[] = [];
  codes: Codes = new Int16Array(64);
  /** By row, the numbers for which the list of values had no room. */
  numbers: Float64Array | undefined;
  readonly unlisted = { numbers: 0, texts: 0 };
  private readonly byText = new Map<string, Value>();
  private readonly memo: FieldMemo<Seen>;
  private readonly byInteger: (Seen | undefined)[] = [];
  private above: Seen | undefined;
  private cachedNumbers: number | undefined;
  private cachedRows: number | undefined;
  private cachedFilled: Value[] | undefined;

  /** Once it has `room` values, it lists no further number. */
  constructor(
    private readonly row: Row,
    readonly index: number,
    readonly name: string,
    private readonly room: number,
  ) {
    this.words = wordsOf(name);
    this.memo = new FieldMemo(row, [index], () => this.seen(row.text(index)));
  }

  /** Holds the current row's cell, as that of row number `at`. */
  hold(at: number): void {
    if (at === this.codes.length)
      this.codes = grown(
        this.codes,
        this.codes instanceof Int16Array ? new Int16Array(4 * at) : new Int32Array(4 * at),
      );
    const value = this.expected() ?? this.found(at);
    if (value !== undefined) value.rows++;
    this.codes[at] = value === undefined ? UNLISTED : value.code;
  }

  /** The values that are neither blank nor a mark for a missing figure. */
  get filled(): readonly Value[] {
    return (this.cachedFilled ??= this.values.filter(
      ({ text, plain }) => !Number.isNaN(plain) || (!isBlank(text) && !isMark(text)),
    ));
  }

  get filledRows(): number {
    return (this.cachedRows ??= sumOf(this.filled, ({ rows }) => rows) + this.unlisted.numbers + this.unlisted.texts);
  }

  /** The share of the filled rows that hold a number. NaN for an empty column. */
  get numberShare(): number {
    this.cachedNumbers ??= sumOf(this.filled, (value) => (Number.isNaN(numberIn(value)) ? 0 : value.rows));
    return (this.cachedNumbers + this.unlisted.numbers) / this.filledRows;
  }

  /** A few of the filled values, from all over the file. */
  sample(most: number): Value[] {
    return spreadOver(this.filled, most);
  }

  timeParts(most: number): (TimePart | undefined)[] {
    return this.sample(most).map(({ text }) => parseTimePart(text));
  }

  /** Blank for a value that is not listed. */
  textAt(row: number): string {
    return this.values[this.codes[row]!]?.text ?? '';
  }

  numberAt(row: number): number {
    const value = this.values[this.codes[row]!];
    return value ? numberIn(value) : (this.numbers?.[row] ?? NaN);
  }

  /** The row's value, if it is a small number that was seen before, or the one that followed the row above last time. */
  private expected(): Value | undefined {
    const { row, index } = this;
    const integer = row.integers[index]!;
    const seen = integer >= 0 && integer < SMALL ? this.byInteger[integer] : this.above?.follower;
    if (seen === undefined || !row.isSpelled(index, seen.spelling)) return undefined;
    return (this.above = seen).value;
  }

  private found(at: number): Value | undefined {
    const seen = this.values.length < this.room ? this.memo.get() : (this.memo.peek() ?? this.listedIfRoom(at));
    const integer = this.row.integers[this.index]!;
    if (integer >= 0 && integer < SMALL) this.byInteger[integer] = seen;
    // One change in a long run of the same value is no reason to expect another.
    if (this.above && seen && this.above.follower !== this.above) this.above.follower = seen;
    return (this.above = seen)?.value;
  }

  private seen(text: string): Seen {
    return { value: this.listed(text), spelling: this.row.spelling(this.index), follower: undefined };
  }

  private listed(text: string): Value {
    const { row, index, values } = this;
    return getOrCreate(this.byText, text, () => {
      if (values.length === MAX_SHORT_CODE) this.codes = grown(this.codes, new Int32Array(this.codes.length));
      const isUtf8 = !/[^ -~]/.test(text) || row.isUtf8(index);
      values.push({ text, code: values.length, line: row.line, plain: row.decimal(index, NO_MARK), isUtf8, rows: 0 });
      return values.at(-1)!;
    });
  }

  private listedIfRoom(at: number): Seen | undefined {
    const { row, index } = this;
    let number = row.decimal(index, NO_MARK);
    if (Number.isNaN(number)) {
      const text = row.text(index);
      // Times of day make every cell new, and only the day is ever read.
      if (text.includes(':') && TIME_OF_DAY.test(text) && this.values.length < 2 * MAX_TEXTS)
        return this.seen(text.replace(TIME_OF_DAY, ''));
      if (PLAIN_FRACTION.test(text)) number = Number(text.replace(',', '.'));
      else if (this.values.length < (/^-?\d+[.,]\d{3}$/.test(text) ? 10 : 1) * MAX_TEXTS) return this.memo.get();
      if (!(Math.abs(number) <= LIMITS.magnitude)) number = NaN;
    }
    this.unlisted[Number.isNaN(number) ? 'texts' : 'numbers']++;
    if (Number.isNaN(number)) return undefined;
    if (at >= (this.numbers?.length ?? 0))
      this.numbers = grown(this.numbers ?? new Float64Array(0), new Float64Array(this.codes.length));
    this.numbers![at] = number;
    return undefined;
  }
}
