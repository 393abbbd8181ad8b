// A table of places, read whole: it is small, and every column is compared with every other.
import { FileError, formatCount, type Note, TooLargeError } from '@epistream/model';
import type { FileInput, Part } from '../content/content';
import { partsOf } from '../content/unpack';
import type { ReadOptions } from '../options';
import { Header } from '../table/header';
import { EXPORTED_BLANK } from '../table/numbers';
import { type Dialect, dialectsOf, passesOver, walk } from '../table/pass';
import { RowError } from '../table/row';
import { Warnings } from '../warnings';

const MAX_CELLS = 10_000_000;
const ROWS_SEARCHED = 30;
/** A title has fewer cells than the rows of the table under it. */
const LEAST_FILL = 0.6;

export interface PlaceRow {
  readonly line: number;
  /** One for each column. */
  readonly cells: readonly string[];
  /** A GeoJSON feature's. */
  readonly geometry: unknown;
}

export interface PlaceTable {
  readonly header: Header;
  readonly rows: readonly PlaceRow[];
  readonly warnings: readonly Note[];
}

const filledIn = ({ names }: Header): number => names.filter(Boolean).length;

/** The first row that is about as full as the rows below it. */
async function headerOf(dialect: Dialect): Promise<Header | undefined> {
  const row = dialect();
  const rows: Header[] = [];
  try {
    await walk(row, () => rows.push(new Header(row.texts(), row.line)) < ROWS_SEARCHED);
  } catch (error) {
    // If this is the right dialect, the pass meets the fault again and reports it.
    if (!(error instanceof RowError)) throw error;
  } finally {
    await row.close();
  }
  const usual = rows.map(filledIn).sort((a, b) => a - b)[rows.length >> 1] ?? 1;
  return rows.find((header) => filledIn(header) >= Math.max(1, LEAST_FILL * usual));
}

async function readPart(part: Part, options: ReadOptions): Promise<PlaceTable | undefined> {
  let best: { header: Header; dialect: Dialect } | undefined;
  for (const dialect of dialectsOf(part, options)) {
    const header = await headerOf(dialect);
    if (header && filledIn(header) > (best ? filledIn(best.header) : 0)) best = { header, dialect };
  }
  if (best === undefined) return undefined;
  const geometries = 'cells' in part ? part.geometries : undefined;
  const warnings = new Warnings();
  const rows: PlaceRow[] = [];
  const { header } = best;
  const pass = passesOver(best.dialect, header);
  await pass(undefined, ({ row, each }) =>
    each(warnings, () => {
      if (rows.length * header.names.length > MAX_CELLS) {
        throw new TooLargeError(`the table of places passes the limit of ${formatCount(MAX_CELLS)} cells`);
      }
      const cellAt = (column: number): string => blankIfExported(row.text(column));
      rows.push({
        line: row.line,
        cells: header.names.map((_, column) => cellAt(column)),
        geometry: geometries?.[row.line - 2],
      });
    }),
  );
  return { header, rows, warnings: warnings.list() };
}

/** NA may be a place's code, so it stays. */
function blankIfExported(text: string): string {
  return text !== 'NA' && EXPORTED_BLANK.test(text) ? '' : text;
}

/** Each table in the file that has rows. A workbook or an archive may hold several. */
export async function readPlaceTables(file: FileInput, options: ReadOptions): Promise<PlaceTable[]> {
  const tables: PlaceTable[] = [];
  let refusal: FileError | undefined;
  for await (const part of partsOf(file, options)) {
    try {
      if (part instanceof FileError) throw part;
      const table = await readPart(part, options);
      if (table && table.rows.length > 0) tables.push(table);
    } catch (error) {
      if (!(error instanceof FileError) || error instanceof TooLargeError) throw error;
      refusal ??= error;
    }
  }
  if (tables.length > 0) return tables;
  throw refusal ?? new FileError('the file has no places under a header');
}
