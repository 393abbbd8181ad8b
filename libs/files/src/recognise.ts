import { FileError, InputError, listSome } from '@epistream/model';
import { type Chunks, type Content, DamagedError } from './content/content';
import { layoutsFor } from './layouts';
import type { Layout } from './layouts/layout';
import type { ReadOptions } from './options';
import { Header } from './table/header';
import { Scanner } from './table/scanner';
import { quote } from './wording';

const DELIMITERS = new Map(Object.entries({ comma: ',', semicolon: ';', tab: '\t', pipe: '|' }));
/** How far down the header may be, in rows that are not empty. */
const HEADER_ROWS = 50;

/** A table with its scanner on the header, and the bytes that the scanner has yet to see. */
export interface OpenTable {
  readonly layout: Layout;
  readonly header: Header;
  readonly row: Scanner;
  readonly chunks: Chunks;
}

function delimitersToTry(content: Content, { delimiter }: ReadOptions): string[] {
  if (content.isSheet) return [','];
  if (delimiter === undefined) return [...DELIMITERS.values()];
  const character = delimiter === '\\t' ? '\t' : (DELIMITERS.get(delimiter.toLowerCase()) ?? delimiter);
  if (/^(?![\w"])[\t!-~]$/.test(character)) return [character];
  const names = [...DELIMITERS.keys()].join(', ');
  throw new InputError(`option delimiter must be ${names} or one punctuation mark, not ${quote(delimiter)}`);
}

/** Gives the scanners the next chunk, or tells them of the end and returns false. */
export async function feed(scanners: readonly Scanner[], chunks: Chunks): Promise<boolean> {
  try {
    const chunk = (await chunks.next()).value ?? undefined;
    for (const scanner of scanners) scanner.feed(chunk);
    return chunk !== undefined;
  } catch (error) {
    throw error instanceof DamagedError ? new FileError(error.reason, { line: scanners[0]!.nextLine }) : error;
  }
}

/** Tries rows as headers, and remembers the one that came nearest so that a refusal can say what it lacks. */
class HeaderSearch {
  private nearest: { header: Header; layout: Layout; lacking: string[]; score: number } | undefined;
  private fault: FileError | undefined;
  private readonly rowsTried = new Map<Scanner, number>();

  constructor(private readonly options: ReadOptions) {}

  isOver(row: Scanner): boolean {
    return this.rowsTried.get(row) === HEADER_ROWS;
  }

  /** Moves the scanner on to a header, if the bytes so far hold one. */
  advance(row: Scanner): { header: Header; layout: Layout } | undefined {
    try {
      while (!this.isOver(row) && row.next()) {
        this.rowsTried.set(row, (this.rowsTried.get(row) ?? 0) + 1);
        const header = new Header(row.texts(), row.line);
        const layout = layoutsFor(this.options).find((layout) => this.fits(header, layout));
        if (layout) return { header, layout };
      }
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      this.fault ??= error;
      this.rowsTried.set(row, HEADER_ROWS);
    }
    return undefined;
  }

  refusal(): FileError {
    const { nearest, fault } = this;
    if (nearest === undefined) return fault ?? new FileError('the file is empty');
    const { header, layout, lacking, score } = nearest;
    const found = listSome(header.names.filter(Boolean).map(quote), 8);
    const isOnlyLayout = layoutsFor(this.options).length === 1;
    const guess =
      score >= 1 || isOnlyLayout
        ? `to be ${layout.title} it lacks ${lacking.join(' and ')}`
        : 'it is of no known layout';
    const advice = isOnlyLayout
      ? ''
      : '. For any other table with a row for each location and day, pass --location-column, --date-column, and --cumulative or --daily';
    return new FileError(`the header is not recognised: ${guess}. Its columns are ${found}${advice}`, {
      line: header.line,
      column: 1,
    });
  }

  private fits(header: Header, layout: Layout): boolean {
    const needs = Object.entries(layout.needs(header, this.options));
    const lacking = needs.filter(([, met]) => !met).map(([name]) => name);
    if (lacking.length === 0) return true;
    const named = header.names.filter(Boolean).length;
    // Needs met count most. Among equals, a row with several fields is likelier than a title or a wrong delimiter.
    const met = needs.length - lacking.length;
    const score = (met >= lacking.length ? 1 + met / needs.length : 0) + Math.min(named, 3) / 100;
    if (named > 0 && score > (this.nearest?.score ?? 0)) this.nearest = { header, layout, lacking, score };
    return false;
  }
}

/**
 * Finds the header, under any titles, and with it the delimiter: the one that splits some row into a layout's columns.
 * Returns the reason if there is none. The caller closes the chunks of a table.
 */
export async function openTable(
  content: Content,
  chunks: Chunks,
  options: ReadOptions,
): Promise<OpenTable | FileError> {
  const search = new HeaderSearch(options);
  let scanners = delimitersToTry(content, options).map((delimiter) => new Scanner(delimiter.charCodeAt(0)));
  for (let more = true; more && scanners.length > 0;) {
    more = await feed(scanners, chunks);
    for (const row of scanners) {
      const found = search.advance(row);
      if (found) return { ...found, row, chunks };
    }
    scanners = scanners.filter((row) => !search.isOver(row));
  }
  return search.refusal();
}
