import { FileError, formatCount, InputError, LIMITS, listSome, TooLargeError } from '@epistream/model';
import { type Chunks, type Content, DamagedError } from './content/content';
import { layoutsFor } from './layouts';
import type { Layout } from './layouts/layout';
import type { ReadOptions } from './options';
import { Header } from './table/header';
import { Scanner } from './table/scanner';
import { LONG_TABLE_ADVICE, quote } from './wording';

const DELIMITERS = new Map(Object.entries({ comma: ',', semicolon: ';', tab: '\t', pipe: '|' }));
/** How far down the header may be, in rows that are not empty. */
const HEADER_ROWS = 50;
/** Twice the empty rows that a spreadsheet can leave. It stops a small archive of line breaks early. */
const MAX_LINES_WITHOUT_DATA = 2 ** 21;

/** A table with its scanner on the header, and the bytes that the scanner has yet to see. */
export interface OpenTable {
  readonly layout: Layout;
  readonly header: Header;
  readonly row: Scanner;
  readonly chunks: Chunks;
}

function delimitersToTry(content: Content, { delimiter }: ReadOptions): string[] {
  if (content.isSheet) return [','];
  if (delimiter === undefined) return [...new Set([content.delimiter ?? ',', ...DELIMITERS.values()])];
  const character = delimiter === '\\t' ? '\t' : (DELIMITERS.get(delimiter.toLowerCase()) ?? delimiter);
  if (/^(?![\w"])[\t!-~]$/.test(character)) return [character];
  const names = [...DELIMITERS.keys()].join(', ');
  throw new InputError(`option delimiter must be ${names} or one punctuation mark, not ${quote(delimiter)}`);
}

/** Gives the scanners the next chunk, or tells them of the end and returns false. */
export async function feed(scanners: readonly Scanner[], chunks: Chunks): Promise<boolean> {
  const { nextLine, lastDataLine } = scanners[0]!;
  if (nextLine - lastDataLine > MAX_LINES_WITHOUT_DATA) {
    const limit = `the limit of ${formatCount(MAX_LINES_WITHOUT_DATA)} lines without data`;
    throw new TooLargeError(`the file passes ${limit}`, { line: lastDataLine + 1 });
  }
  try {
    const chunk = (await chunks.next()).value ?? undefined;
    for (const scanner of scanners) scanner.feed(chunk);
    return chunk !== undefined;
  } catch (error) {
    throw error instanceof DamagedError ? new FileError(error.reason, { line: nextLine }) : error;
  }
}

interface NearMiss {
  readonly header: Header;
  readonly named: number;
  readonly layout: Layout;
  readonly lacking: readonly string[];
  /** The part of the layout's needs that the header meets. */
  readonly share: number;
}

/** Tries rows as headers, and remembers the one that came nearest so that a refusal can say what it lacks. */
class HeaderSearch {
  private nearest: NearMiss | undefined;
  private fault: FileError | undefined;
  /** Under another delimiter the same row looks like an unknown header, which would hide this cause. */
  private tooWide: FileError | undefined;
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
        if (row.width > LIMITS.columns) {
          const cause = `the row has ${formatCount(row.width)} columns, and the limit is ${formatCount(LIMITS.columns)}`;
          throw (this.tooWide = new FileError(cause, { line: row.line }));
        }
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
    const { nearest, fault, tooWide } = this;
    if (tooWide) return tooWide;
    if (nearest === undefined) return fault ?? new FileError('the file is empty');
    const { header, layout, lacking, share } = nearest;
    const found = listSome(header.names.filter(Boolean).map(quote), 8);
    const isOnlyLayout = layoutsFor(this.options).length === 1;
    const guess =
      share >= 0.5 || isOnlyLayout
        ? `to be ${layout.title} it lacks ${lacking.join(' and ')}`
        : 'it is of no known layout';
    const advice = isOnlyLayout ? '' : `. If it has a row for each location and day, ${LONG_TABLE_ADVICE}`;
    return new FileError(`the header is not recognised: ${guess}. Its columns are ${found}${advice}`, {
      line: header.line,
      column: 1,
    });
  }

  private fits(header: Header, layout: Layout): boolean {
    const needs = Object.entries(layout.needs(header, this.options));
    const lacking = needs.filter(([, met]) => !met).map(([name]) => name);
    if (lacking.length === 0) return true;
    // The first row with several names is the likely header: a title or a wrong delimiter gives fewer, and data follows.
    const named = Math.min(header.names.filter(Boolean).length, 3);
    const share = 1 - lacking.length / needs.length;
    const { nearest } = this;
    if (named > (nearest?.named ?? 0) || (header === nearest?.header && share > nearest.share)) {
      this.nearest = { header, named, layout, lacking, share };
    }
    return false;
  }
}

/**
 * Finds the header, under any titles, and with it the delimiter: the one that splits some row into a layout's columns.
 * Returns the reason if there is none.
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
