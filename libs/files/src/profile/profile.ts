// The first step of reading a long table. One pass holds its rows, and nothing is decided.
import { CodedRefusal, FileError, formatCount, LIMITS, noteWithAdvice, range } from '@epistream/model';
import { rowKeeper } from '../long-table/columns';
import type { Sighting } from '../table/convention';
import type { Header } from '../table/header';
import type { Pass } from '../table/pass';
import type { Row } from '../table/row';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { Column, type Value } from './column';
import { RowGroups } from './row-groups';

const EXAMPLE_ROWS = 5;
/** About so many rows are compared with each other to find the keys. Reading checks all the rest. */
const COMPARED_ROWS = 60_000;
/** The distinct numbers that are listed: in all columns together, and in each at least. */
const LISTED_NUMBERS = { all: 1_000_000, each: 5000 };
const MAX_HELD_CELLS = 8 * LIMITS.cells;

export class Profile {
  /** Those that have a name. */
  readonly columns: readonly Column[];
  readonly examples: string[][] = [];
  rows = 0;
  /** The rows whose line is not the one after that of the row before, each with its line. */
  private readonly jumps: { rows: number[]; lines: number[] } = { rows: [], lines: [] };
  private nextLine = -1;
  private cachedCompared: RowGroups | undefined;

  private constructor(
    readonly header: Header,
    /** It has passed the last row, and says only how the file is written. */
    readonly row: Row,
  ) {
    const named = range(0, header.names.length).filter((column) => header.names[column] !== '');
    const room = Math.min(LIMITS.locations + 1, Math.max(LISTED_NUMBERS.each, LISTED_NUMBERS.all / named.length));
    this.columns = named.map((column) => new Column(row, column, header.names[column]!, room));
  }

  /** Holds the rows that `keep` admits. */
  static async of({ header, row, each }: Pass, keep: readonly string[], warnings: Warnings): Promise<Profile> {
    const profile = new Profile(header, row);
    const isKept = rowKeeper(header, row, keep);
    await each(warnings, () => {
      if (isKept()) profile.hold();
    });
    return profile;
  }

  /** The rows that are compared, as one group. Those of a large table are all the rows of some of its dates. */
  get compared(): RowGroups {
    return (this.cachedCompared ??= RowGroups.of(
      this.rows <= 1.5 * COMPARED_ROWS ? this.rows : this.rowsOfSomeDates(),
    ));
  }

  /** All the rows, grouped by columns that tell them apart. */
  keyedBy(columns: readonly Column[]): RowGroups {
    const endless = columns.find(({ unlisted }) => unlisted.numbers + unlisted.texts > 0);
    if (endless === undefined) return RowGroups.of(this.rows).by(...columns);
    const limit = `the limit of ${formatCount(endless.values.length - 1)} locations or labels`;
    throw new FileError(`${quote(endless.name)} passes ${limit}`, { line: endless.values.at(-1)!.line });
  }

  column(name: string): Column {
    const index = this.header.find(name);
    return this.columns.find((column) => column.index === index)!;
  }

  lineOf(row: number): number {
    const { rows, lines } = this.jumps;
    let [low, high] = [0, rows.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (rows[middle]! <= row) low = middle;
      else high = middle - 1;
    }
    return lines[low]! + row - rows[low]!;
  }

  cellAt(column: Column, row: number): Sighting {
    return { text: column.textAt(row), position: { line: this.lineOf(row), column: column.index + 1 } };
  }

  private hold(): void {
    const { columns, row } = this;
    const at = this.rows++;
    if (at < EXAMPLE_ROWS) this.examples.push(row.texts());
    if (row.line !== this.nextLine) {
      this.jumps.rows.push(at);
      this.jumps.lines.push(row.line);
    }
    this.nextLine = row.line + 1;
    if (at * columns.length > MAX_HELD_CELLS) {
      throw new CodedRefusal(
        noteWithAdvice(
          'too-many-cells',
          {},
          `the file passes the limit of ${formatCount(MAX_HELD_CELLS)} cells`,
          '; choose rows with --keep',
        ),
        { line: row.line },
      );
    }
    for (let i = 0; i < columns.length; i++) columns[i]!.hold(at);
  }

  private rowsOfSomeDates(): Int32Array {
    const dated = this.columns.filter(
      (column) => column.filled.length > 1 && column.timeParts(20).every((part) => part && part.kind !== 'number'),
    );
    const [column] = dated.sort((a, b) => b.values.length - a.values.length);
    if (column === undefined) return Int32Array.from(range(0, COMPARED_ROWS));
    const step = Math.max(1, Math.min(Math.ceil(this.rows / COMPARED_ROWS), column.values.length >> 1));
    const rows: number[] = [];
    const isTaken = Uint8Array.from(column.values, ({ code }) => Number(code % step === 0));
    const { codes } = column;
    for (let row = 0; row < this.rows && rows.length < 10 * COMPARED_ROWS; row++)
      if (isTaken[codes[row]!]) rows.push(row);
    return Int32Array.from(rows);
  }
}

export function sightingOf({ index }: Column, { text, line }: Value): Sighting {
  return { text, position: { line, column: index + 1 } };
}
