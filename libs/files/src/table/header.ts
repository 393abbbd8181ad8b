import { FileError, type FilePosition } from '@epistream/model';
import { quote } from '../wording';

/** What is left of a column's name when case, spacing and punctuation are ignored. */
export function columnKey(name: string): string {
  return name.toLowerCase().replace(/[\s_\-./()]+/g, '');
}

/** A table's column names. Columns count from 0, and -1 is a column that the table lacks. */
export class Header {
  private readonly keys: readonly string[];
  private readonly found = new Set<number>();

  constructor(
    readonly names: readonly string[],
    readonly line: number,
  ) {
    this.keys = names.map(columnKey);
  }

  has(...spellings: readonly string[]): boolean {
    return spellings.some((spelling) => this.keys.includes(columnKey(spelling)));
  }

  /** The column with the first of these names that the table has. Two of that name are refused. */
  find(...spellings: readonly string[]): number {
    const spelling = spellings.find((spelling) => this.has(spelling));
    if (spelling === undefined) return -1;
    const alike = this.keys.flatMap((key, column) => (key === columnKey(spelling) ? column : []));
    const exact = alike.filter((column) => this.names[column] === spelling);
    const [column, twin] = exact.length === 1 ? exact : alike;
    if (twin !== undefined) {
      throw new FileError(`${quote(this.names[twin]!)} also names column ${column! + 1}; remove one`, this.at(twin));
    }
    return this.claim(column!);
  }

  /** Marks a column as one that the layout reads. */
  claim(column: number): number {
    this.found.add(column);
    return column;
  }

  isClaimed(name: string): boolean {
    return [...this.found].some((column) => this.keys[column] === columnKey(name));
  }

  /** The columns that nobody has asked for, less those whose key is `expected`. */
  unclaimed(expected?: RegExp): number[] {
    return this.keys.flatMap((key, column) => (this.found.has(column) || expected?.test(key) ? [] : column));
  }

  at(column: number): FilePosition {
    return { line: this.line, column: column + 1 };
  }
}
