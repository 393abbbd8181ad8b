import { FileError, type FilePosition, range } from '@epistream/model';
import { quote } from '../wording';

/** No name holds it, so a thousand names can be keyed in one call. */
const SEAM = '\ud800';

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
    this.keys = columnKey(names.join(SEAM)).split(SEAM);
  }

  has(...spellings: readonly string[]): boolean {
    return spellings.some((spelling) => this.keys.includes(columnKey(spelling)));
  }

  /** Whether these are its names, in any order. */
  isSameAs(names: readonly string[]): boolean {
    const sorted = (keys: readonly string[]): string => keys.filter(Boolean).sort().join(SEAM);
    return sorted(names.map(columnKey)) === sorted(this.keys);
  }

  /** The column with the first of these names that the table has. Of two alike, one must be spelled exactly so. */
  find(...spellings: readonly string[]): number {
    const spelling = spellings.find((spelling) => this.has(spelling));
    if (spelling === undefined) return -1;
    const key = columnKey(spelling);
    const first = this.keys.indexOf(key);
    if (first === this.keys.lastIndexOf(key)) return this.claim(first);
    const alike = this.columnsWhere((other) => other === key);
    const exact = alike.filter((column) => this.names[column] === spelling);
    const [column, twin] = exact.length === 1 ? exact : alike;
    if (twin !== undefined) {
      throw new FileError(`${quote(this.names[twin]!)} also names column ${column! + 1}; remove one`, this.at(twin));
    }
    return this.claim(column!);
  }

  /** Whether another column's name differs from this one's in no more than case and punctuation. */
  isRepeated(column: number): boolean {
    return this.keys.indexOf(this.keys[column]!) !== this.keys.lastIndexOf(this.keys[column]!);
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
    return this.columnsWhere((key, column) => !this.found.has(column) && !expected?.test(key));
  }

  private columnsWhere(holds: (key: string, column: number) => boolean): number[] {
    return range(0, this.keys.length).filter((column) => holds(this.keys[column]!, column));
  }

  at(column: number): FilePosition {
    return { line: this.line, column: column + 1 };
  }
}
