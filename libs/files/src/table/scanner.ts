import { isUtf8 } from 'node:buffer';
import { decimalAt, type FilePosition, LIMITS } from '@epistream/model';
import type { Chunks } from '../content/content';
import { decodeWindows1252 } from '../content/encoding';
import { mebibytes } from '../wording';
import { EMPTY, endHash, OTHER, RowError, type Rows, type Spelling, startHash, stepHash, tidy, TIDY_TEXT } from './row';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const ZERO = 0x30;
const NINE = 0x39;
/** The first byte of a byte order mark. */
const MARK_START = 0xef;

/** So many digits fit 32 bits. */
const INTEGER_DIGITS = 9;

/** By byte, its character if that is a digit or a letter of ASCII. */
const INITIALS = Array.from({ length: 256 }, (_, byte) => /[a-z\d]|/i.exec(String.fromCharCode(byte))![0]);

const TIDY_QUOTED_TEXT = new RegExp(`^"${TIDY_TEXT.source.slice(1, -1)}"$`);
const QUOTED_TEXT = /^ *"(.*)" *$/s;

/**
 * Splits UTF-8 bytes into rows and fields, and is itself the current row. Columns count from 0.
 *
 * A CSV library makes a string of every field, and nearly all of ours are counts. This reads their digits in the pass
 * that finds the delimiters, and makes a string only of a field that is asked for as text. With udsv, splitting and
 * converting alone take twice as long as all of our reading on a large time series. It also gives no line numbers.
 */
export class Scanner implements Rows {
  line = 0;
  nextLine = 1;
  width = 0;
  plainFrom = 0;
  integers = new Int32Array(2048);
  readonly remarks = [];
  /** Field `i` runs from `starts[i]` to the byte before `starts[i + 1]`. */
  private starts = new Int32Array(2048);
  private bytes = Buffer.alloc(1, LF);
  /** Where the bytes end. A line feed is kept there, so that no loop needs a second test. */
  private length = 0;
  private position = 0;
  private ended = false;
  private breaksInRow = 0;
  /** The last plain text of each column, since a location's name repeats for many rows. */
  private readonly tidyTexts: (string | undefined)[] = [];

  constructor(
    readonly delimiter: number,
    private readonly chunks?: Chunks,
  ) {}

  async load(): Promise<boolean> {
    const chunk = (await this.chunks?.next())?.value ?? undefined;
    this.feed(chunk);
    return chunk !== undefined;
  }

  async close(): Promise<void> {
    await this.chunks?.return();
  }

  /** Adds the next bytes, or with none says that the file has ended. The current row is lost. */
  feed(chunk: Buffer | undefined): void {
    if (chunk === undefined) {
      this.ended = true;
      return;
    }
    const rest = this.bytes.subarray(this.position, this.length);
    this.length = rest.length + chunk.length;
    if (this.length >= this.bytes.length) this.bytes = Buffer.allocUnsafe(2 * this.length);
    this.bytes.set(rest);
    this.bytes.set(chunk, rest.length);
    this.bytes[this.length] = LF;
    this.position = 0;
  }

  next(): boolean {
    this.skipEmptyLines();
    const { bytes, length, position } = this;
    if (position >= length) return false;
    this.line = this.nextLine;
    this.breaksInRow = 0;
    const end = this.split(position);
    if (end - position > LIMITS.lineBytes) {
      const cause = this.breaksInRow > 0 ? 'a quotation mark is not closed within' : 'the line is longer than';
      throw new RowError(`${cause} the limit of ${mebibytes(LIMITS.lineBytes)} a row`, { line: this.line });
    }
    // A carriage return at the very end may be half of a line break.
    if (!this.ended && end >= length - (bytes[end] === CR ? 1 : 0)) return false;
    if (this.width >= this.starts.length) {
      this.reserve(this.width);
      return this.next();
    }
    this.position = Math.min(length, end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1));
    this.nextLine += this.breaksInRow + 1;
    return true;
  }

  pad(width: number): void {
    this.integers.fill(EMPTY, this.width, width);
    this.width = this.plainFrom = width;
  }

  joinToPrevious(column: number): void {
    this.starts.copyWithin(column, column + 1, this.width + 1);
    this.integers.copyWithin(column, column + 1, this.width--);
    this.integers[column - 1] = OTHER;
  }

  startsWithSpace(column: number): boolean {
    return this.bytes[this.starts[column]!] === SPACE;
  }

  at(column: number): FilePosition {
    return { line: this.line, column: column + 1 };
  }

  text(column: number): string {
    if (column < 0 || this.integers[column] === EMPTY) return '';
    const start = this.starts[column]!;
    const end = this.starts[column + 1]! - 1;
    const above = this.tidyTexts[column];
    if (above?.length === end - start && this.spells(above, start)) return above;
    let text = this.bytes.toString('utf8', start, end);
    if (TIDY_TEXT.test(text)) return (this.tidyTexts[column] = text);
    if (TIDY_QUOTED_TEXT.test(text)) return text.slice(1, -1);
    if (text.includes('\ufffd') && !this.isUtf8(column)) text = decodeWindows1252(this.raw(column));
    text = text.replace(/^\ufeff/, '');
    text = QUOTED_TEXT.exec(text)?.[1]!.replaceAll('""', '"') ?? text;
    return tidy(text);
  }

  texts(): string[] {
    return Array.from({ length: this.width }, (_, column) => this.text(column));
  }

  isBlank(column: number): boolean {
    const integer = this.integers[column]!;
    return integer === EMPTY || (integer === OTHER && this.initial(column) === '' && this.text(column) === '');
  }

  initial(column: number): string {
    if (this.integers[column] === EMPTY) return '';
    const start = this.starts[column]!;
    const isQuoted = this.bytes[start] === QUOTE && this.bytes[this.starts[column + 1]! - 2] === QUOTE;
    return INITIALS[this.bytes[isQuoted ? start + 1 : start]!]!;
  }

  isUtf8(column: number): boolean {
    return isUtf8(this.raw(column));
  }

  decimal(column: number, mark: number): number {
    const { bytes } = this;
    if (this.integers[column] === EMPTY) return NaN;
    let at = this.starts[column]!;
    let end = this.starts[column + 1]! - 1;
    if (bytes[at] === QUOTE && bytes[end - 1] === QUOTE) {
      at++;
      end--;
    }
    return decimalAt(bytes, at, end, mark);
  }

  /** The field's bytes as they stand, one character each. */
  spelling(column: number): string {
    return this.integers[column] === EMPTY ? '' : this.raw(column).toString('latin1');
  }

  isSpelled(column: number, spelling: Spelling): boolean {
    if (this.integers[column] === EMPTY || typeof spelling !== 'string') return spelling === '';
    const start = this.starts[column]!;
    return this.starts[column + 1]! - 1 - start === spelling.length && this.spells(spelling, start);
  }

  hash(column: number, seed: number): number {
    const { bytes } = this;
    const end = this.integers[column] === EMPTY ? 0 : this.starts[column + 1]! - 1;
    let hash = startHash(seed);
    for (let at = this.starts[column]!; at < end; at++) hash = stepHash(hash, bytes[at]!);
    return endHash(hash);
  }

  private spells(text: string, start: number): boolean {
    for (let i = text.length - 1; i >= 0; i--) if (this.bytes[start + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  private raw(column: number): Buffer {
    return this.bytes.subarray(this.starts[column], this.starts[column + 1]! - 1);
  }

  private reserve(width: number): void {
    this.starts = new Int32Array(2 * width);
    this.integers = new Int32Array(2 * width);
  }

  private skipEmptyLines(): void {
    const { bytes } = this;
    const end = this.ended ? this.length : this.length - 1;
    let at = this.position;
    for (; at < end && (bytes[at] === LF || bytes[at] === CR); at++) {
      if (bytes[at] === LF || bytes[at + 1] !== LF) this.nextLine++;
    }
    this.position = at;
  }

  /** Notes the fields of the row that starts at `at`, as far as there is room, and returns where it ends. */
  private split(at: number): number {
    const { bytes, delimiter, starts, integers } = this;
    const highest = Math.max(delimiter, CR);
    let width = 0;
    let plainFrom = 0;
    for (; ; at++) {
      const start = at;
      let integer = 0;
      let byte = bytes[at]!;
      while (byte >= ZERO && byte <= NINE) {
        integer = (integer * 10 + (byte - ZERO)) | 0;
        byte = bytes[++at]!;
      }
      if ((byte !== delimiter && byte !== LF && byte !== CR) || at - start > INTEGER_DIGITS) {
        if (at === start && (byte <= QUOTE || byte === MARK_START))
          byte = bytes[(at = this.afterQuotes(start, width))]!;
        // Letters and digits lie above the usual delimiters, so most bytes take one test.
        while (byte > highest || (byte !== delimiter && byte !== LF && byte !== CR)) byte = bytes[++at]!;
        integer = OTHER;
      } else if (at === start) {
        integer = EMPTY;
      }
      starts[width] = start;
      integers[width++] = integer;
      if (integer < 0) plainFrom = width;
      if (byte !== delimiter) break;
    }
    starts[width] = at + 1;
    this.width = width;
    this.plainFrom = plainFrom;
    return at;
  }

  private fieldEnd(at: number): number {
    const { bytes, delimiter } = this;
    for (let byte = bytes[at]; byte !== delimiter && byte !== LF && byte !== CR;) byte = bytes[++at];
    return at;
  }

  /** Where the quoted text that opens a field ends, or `start` if there is none. */
  private afterQuotes(start: number, column: number): number {
    const { bytes, length } = this;
    let at = start;
    if (bytes[at] === MARK_START && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf && at + 3 <= length) at += 3;
    while (bytes[at] === SPACE) at++;
    if (bytes[at] !== QUOTE) return start;
    const breaksBefore = this.breaksInRow;
    for (at++; at < length && (bytes[at] !== QUOTE || bytes[++at] === QUOTE); at++) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) this.breaksInRow++;
    }
    const closed = at < length || this.closesAtEnd(start);
    // Text straight after quotes that span lines shows that they were two stray marks, with whole rows between.
    const stray = this.breaksInRow > breaksBefore && bytes.toString('latin1', at, this.fieldEnd(at)).trim() !== '';
    if (closed ? stray : this.ended) throw new RowError('a quotation mark is never closed', this.at(column));
    return at;
  }

  /** Whether the quotation marks from `start` to the end of the bytes pair up. */
  private closesAtEnd(start: number): boolean {
    let marks = 0;
    for (let at = start; at < this.length; at++) if (this.bytes[at] === QUOTE) marks++;
    return marks % 2 === 0;
  }
}
