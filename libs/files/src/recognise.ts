import {
  FileError,
  formatCount,
  getOrCreate,
  InputError,
  LIMITS,
  listSome,
  type Reading,
  TooLargeError,
} from '@epistream/model';
import { type Chunks, type Content, DamagedError } from './content/content';
import { layoutsFor } from './layouts';
import type { Layout } from './layouts/layout';
import { longTable } from './layouts/long-table';
import type { ReadOptions } from './options';
import { guessHeader, mayBeData } from './table/guess-header';
import { Header } from './table/header';
import { Scanner } from './table/scanner';
import { withRowAbove } from './table/stacked-header';
import { quote } from './wording';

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

/** Where the header of a table in no built-in layout seems to be. The search has passed it, so it takes a new start. */
export interface HeaderGuess {
  readonly delimiter: number;
  readonly line: number;
}

/** pandas and R write the row's own label first, under no name. */
function withFirstNamed(header: Header): Header {
  return header.names[0] === '' ? new Header(['column 1', ...header.names.slice(1)], header.line) : header;
}

/** The names that the columns go by in a table of no built-in layout. */
function ownHeader(header: Header, above: Header | undefined): Header {
  return withFirstNamed(withRowAbove(header, above));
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
  private readonly rowsTried = new Map<Scanner, Header[]>();
  private readonly failed = new Set<Scanner>();

  constructor(
    private readonly options: ReadOptions,
    private readonly readings: readonly Reading[],
    private readonly guessed: HeaderGuess | undefined,
  ) {}

  isOver(row: Scanner): boolean {
    return this.failed.has(row) || this.rowsTried.get(row)?.length === HEADER_ROWS;
  }

  /** Moves the scanner on to a header, if the bytes so far hold one. */
  advance(row: Scanner): { header: Header; layout: Layout } | undefined {
    try {
      while (!this.isOver(row) && row.next()) {
        if (row.width > LIMITS.columns) {
          const cause = `the row has ${formatCount(row.width)} columns, and the limit is ${formatCount(LIMITS.columns)}`;
          throw (this.tooWide = new FileError(cause, { line: row.line }));
        }
        const header = new Header(row.texts(), row.line);
        const tried = getOrCreate(this.rowsTried, row, () => []);
        const named = ownHeader(header, tried.at(-1));
        tried.push(header);
        const isKnown = this.guessed ? this.guessed.line === row.line : this.isStored(named);
        const layout = isKnown
          ? longTable
          : layoutsFor(this.options).find((layout) => this.fits(layout.isBuiltIn ? header : named, layout));
        if (layout) return { header: layout.isBuiltIn ? header : named, layout };
      }
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      this.fault ??= error;
      this.failed.add(row);
    }
    return undefined;
  }

  /** The widest header that any delimiter gives. Where flags name columns, only a row that has them is one. */
  guess(): HeaderGuess | undefined {
    if (this.tooWide || this.guessed) return undefined;
    const guesses = [...this.rowsTried].flatMap(([{ delimiter }, rows]) => {
      const header = guessHeader(rows);
      const named = header && ownHeader(header, rows[rows.indexOf(header) - 1]);
      const isFit = named && Object.values(longTable.needs(named, this.options)).every(Boolean);
      return isFit ? [{ delimiter, line: header.line, width: header.names.length }] : [];
    });
    return guesses.sort((a, b) => b.width - a.width)[0];
  }

  refusal(): FileError {
    const { nearest, fault, tooWide } = this;
    if (tooWide) return tooWide;
    if (nearest === undefined) return fault ?? new FileError('the file is empty');
    const { header, layout, lacking, share } = nearest;
    const found = mayBeData(header)
      ? 'Its first row may hold data and no names'
      : `Its columns are ${listSome(header.names.filter(Boolean).map(quote), 8)}`;
    const isOnlyLayout = layoutsFor(this.options).length === 1;
    const guess =
      lacking.length > 0 && (share >= 0.5 || isOnlyLayout)
        ? `to be ${layout.title} it lacks ${lacking.join(' and ')}`
        : 'it is of no known layout';
    const advice =
      lacking.length > 0 && isOnlyLayout
        ? ''
        : '. No column seems to hold dates; if one does, name it with --date-column';
    return new FileError(`the header is not recognised: ${guess}. ${found}${advice}`, {
      line: header.line,
      column: 1,
    });
  }

  /** A table that flags made a long table of stays one, even if a built-in layout would take it. */
  private isStored(header: Header): boolean {
    const isSame = this.readings.some((reading) => header.isSameAs(reading.header));
    return isSame && Object.values(longTable.needs(header, this.options)).every(Boolean);
  }

  private fits(header: Header, layout: Layout): boolean {
    const needs = Object.entries(layout.needs(header, this.options));
    const lacking = needs.filter(([, met]) => !met).map(([name]) => name);
    if (needs.length > 0 && lacking.length === 0) return true;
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
 * If no layout fits, returns a guess at the header, or else the reason that there is none.
 */
export async function openTable(
  content: Content,
  chunks: Chunks,
  options: ReadOptions,
  readings: readonly Reading[],
  guessed?: HeaderGuess,
): Promise<OpenTable | HeaderGuess | FileError> {
  const search = new HeaderSearch(options, readings, guessed);
  const delimiters = delimitersToTry(content, options).map((delimiter) => delimiter.charCodeAt(0));
  let scanners = (guessed ? [guessed.delimiter] : delimiters).map((delimiter) => new Scanner(delimiter));
  for (let more = true; more && scanners.length > 0;) {
    more = await feed(scanners, chunks);
    for (const row of scanners) {
      const found = search.advance(row);
      if (found) return { ...found, row, chunks };
    }
    scanners = scanners.filter((row) => !search.isOver(row));
  }
  return search.guess() ?? search.refusal();
}
