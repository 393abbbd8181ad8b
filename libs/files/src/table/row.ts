// Rows are the seam between a file's format and its meaning. Text, workbooks, Parquet and JSON each give them.
import { FileError, type FilePosition, type Note } from '@epistream/model';

/** What `integers` holds for a field with nothing in it. */
export const EMPTY = -1;
/** What `integers` holds for any other field that is not a plain whole number. */
export const OTHER = -2;

/** A field exactly as the file holds it. Only the row that gave it can compare it with another. */
export type Spelling = string | number | null;

/**
 * The row on which a pass over a table stands. It is one object that moves down the table, and makes a string only of
 * a field that is asked for as text. Columns count from 0.
 */
export interface Row {
  /** The line on which the row starts, or its number in a format that has no lines. */
  readonly line: number;
  readonly width: number;
  /** The byte between the fields of a text file. Undefined for a format with typed cells. */
  readonly delimiter: number | undefined;
  /** Each field's value if it is a whole number of up to nine plain digits, else `EMPTY` or `OTHER`. */
  readonly integers: Int32Array;
  /** Every field from this one on has its value in `integers`. */
  readonly plainFrom: number;

  at(column: number): FilePosition;
  /**
   * The field without quotes or padding, with single spaces and composed accents. A stored date is `YYYY-MM-DD`, and a
   * cell that shows a percentage ends in `%`. Empty for the column -1.
   */
  text(column: number): string;
  texts(): string[];
  isBlank(column: number): boolean;
  /** The digit or ASCII letter that the field's text starts with, or else nothing. */
  initial(column: number): string;
  isUtf8(column: number): boolean;
  /**
   * The value of a stored number, or of text such as `-12` or `12.5` whose decimal mark is the byte `mark`. NaN for any
   * other field.
   */
  decimal(column: number, mark: number): number;
  spelling(column: number): Spelling;
  isSpelled(column: number, spelling: Spelling): boolean;
  /** A hash of the field's spelling that goes on from `seed`. It has 30 bits, so that a Map need not box it. */
  hash(column: number, seed: number): number;
}

/** One pass over everything in a file or a sheet, titles and notes included. */
export interface Rows extends Row {
  /** The line on which the next row starts. */
  readonly nextLine: number;
  /** What the format has had to leave out so far. */
  readonly remarks: readonly Note[];
  /** Moves to the next row that is not empty. False when what has been loaded holds no further whole row. */
  next(): boolean;
  /** Loads more of the file, and loses the current row. False at the end, when a last row may still be left. */
  load(): Promise<boolean>;
  close(): Promise<void>;
  /** Gives a short row empty fields up to `width`, which is at most that of an earlier row. */
  pad(width: number): void;
}

/** A row cannot be split into fields. With another delimiter it might be. */
export class RowError extends FileError {}

const FNV_PRIME = 0x01000193;

export const startHash = (seed: number): number => Math.imul(seed + 1, FNV_PRIME);
export const stepHash = (hash: number, unit: number): number => Math.imul(hash ^ unit, FNV_PRIME);
export const endHash = (hash: number): number => (hash ^ (hash >>> 15)) & 0x3fffffff;

const PADDING = /^[\s\0\u200b]+|(?<![\s\0\u200b])[\s\0\u200b]+$/g;
/** Printable ASCII with no quotation mark and single spaces, which needs no tidying. */
export const TIDY_TEXT = /^[!#-~]{1,40}(?: [!#-~]{1,40}){0,9}$/;

export function tidy(text: string): string {
  return TIDY_TEXT.test(text) ? text : text.replace(PADDING, '').replace(/\s+/g, ' ').normalize();
}
