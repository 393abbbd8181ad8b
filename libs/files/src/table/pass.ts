import { FileError, formatCount, InputError, TooLargeError } from '@epistream/model';
import { DamagedError, type OnProgress, type Part } from '../content/content';
import type { ReadOptions } from '../options';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { CellRows } from './cell-rows';
import { Header } from './header';
import type { Row, Rows } from './row';
import { RowFilter } from './rows';
import { Scanner } from './scanner';

const DELIMITERS = new Map(Object.entries({ comma: ',', semicolon: ';', tab: '\t', pipe: '|' }));
/** Twice the empty rows that a spreadsheet can leave. It stops a small archive of line breaks early. */
const MAX_LINES_WITHOUT_DATA = 2 ** 21;

/** One way to split a part of a file into rows. Each call starts from the beginning. */
export type Dialect = (onProgress?: OnProgress) => Rows;

/** One pass over a table. Its row stands on the header until `each` is called. */
export interface Pass {
  readonly header: Header;
  readonly row: Row;
  /** Moves the row through the data, past any notes and totals, until the table ends or `visit` returns false. */
  readonly each: (warnings: Warnings, visit: () => boolean | void) => Promise<void>;
}

/** Makes a pass over a table, which lasts until `use` is done. */
export type PassOver = <Result>(
  onProgress: OnProgress | undefined,
  use: (pass: Pass) => Result | Promise<Result>,
) => Promise<Result>;

function delimitersToTry(announced: string | undefined, given: string | undefined): string[] {
  if (given === undefined) return [...new Set([announced ?? ',', ...DELIMITERS.values()])];
  const character = given === '\\t' ? '\t' : (DELIMITERS.get(given.toLowerCase()) ?? given);
  if (/^(?![\w"])[\t!-~]$/.test(character)) return [character];
  const names = [...DELIMITERS.keys()].join(', ');
  throw new InputError(`option delimiter must be ${names} or one punctuation mark, not ${quote(given)}`);
}

/** The likeliest first. */
export function dialectsOf(part: Part, options: Pick<ReadOptions, 'delimiter'>): Dialect[] {
  if ('cells' in part) return [(onProgress) => new CellRows(part.cells(onProgress))];
  return delimitersToTry(part.delimiter, options.delimiter).map(
    (delimiter) => (onProgress) => new Scanner(delimiter.charCodeAt(0), part.chunks(onProgress)),
  );
}

async function load(rows: Rows, lastDataLine: number): Promise<boolean> {
  const line = rows.nextLine;
  if (line - lastDataLine > MAX_LINES_WITHOUT_DATA) {
    const limit = `the limit of ${formatCount(MAX_LINES_WITHOUT_DATA)} lines without data`;
    throw new TooLargeError(`the file passes ${limit}`, { line: lastDataLine + 1 });
  }
  try {
    return await rows.load();
  } catch (error) {
    throw error instanceof DamagedError ? new FileError(error.reason, { line }) : error;
  }
}

/** Moves through the further rows that `filter` admits. True if it reached the end before `visit` returned false. */
export async function walk(rows: Rows, visit: () => boolean | void, filter?: RowFilter): Promise<boolean> {
  let lastDataLine = rows.line;
  const walkLoaded = (): boolean => {
    while (rows.next()) {
      if (filter !== undefined && !filter.admits()) continue;
      lastDataLine = rows.line;
      if (visit() === false) return false;
    }
    return true;
  };
  do if (!walkLoaded()) return false;
  while (await load(rows, lastDataLine));
  return walkLoaded();
}

/** The passes over the table that stands under that header. */
export function passesOver(dialect: Dialect, { names, line }: Header): PassOver {
  return async (onProgress, use) => {
    const row = dialect(onProgress);
    // A header remembers which of its columns were asked for, so each pass has its own.
    const header = new Header(names, line);
    const each: Pass['each'] = async (warnings, visit) => {
      const filter = new RowFilter(row, header, warnings);
      if (await walk(row, visit, filter)) filter.finish();
      for (const remark of row.remarks) warnings.add(remark);
    };
    try {
      await walk(row, () => row.line < line);
      return await use({ header, row, each });
    } finally {
      await row.close();
    }
  };
}
