import { CodedRefusal, FileError, formatCount, LIMITS, listSome, noteWithAdvice } from '@epistream/model';
import { layoutsFor } from '../layouts';
import type { Layout } from '../layouts/layout';
import { longTable } from '../layouts/long-table';
import type { ReadOptions } from '../options';
import { quote } from '../wording';
import { blocksOf, datingTitleOf, hasBlocks, holdRows, joinBlocks, type PlainTable } from './blocks';
import { guessHeader, isTime, mayBeData, mayHoldTime } from './guess-header';
import { Header } from './header';
import { isPacked, unpacked } from './packed-cells';
import { type Dialect, walk } from './pass';
import { RowError } from './row';
import { withRowAbove } from './stacked-header';

/** How far down the header may be, in rows that are not empty. */
const HEADER_ROWS = 50;
const ROWS_COMPARED = 3;

export interface FoundHeader extends PlainTable {
  readonly layout: Layout;
}

/** pandas and R write the row's own label first, under no name. */
function withFirstNamed(header: Header): Header {
  return header.names[0] === '' ? new Header(['column 1', ...header.names.slice(1)], header.line) : header;
}

/** The names that the columns go by in a table of no built-in layout. */
function ownHeader(header: Header, above: Header | undefined): Header {
  return withFirstNamed(withRowAbove(header, above));
}

/** The first few rows under that line. */
async function firstRows(dialect: Dialect, line: number): Promise<Header[]> {
  const row = dialect();
  const rows: Header[] = [];
  try {
    await walk(row, () => row.line <= line || rows.push(new Header(row.texts(), row.line)) < ROWS_COMPARED);
  } finally {
    await row.close();
  }
  return rows;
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
export class HeaderSearch {
  private nearest: NearMiss | undefined;
  private fault: FileError | undefined;
  /** Under another delimiter the same rows look like an unknown header, which would hide this cause. */
  private plainFault: FileError | undefined;
  private readonly rowsTried = new Map<Dialect, Header[]>();

  constructor(
    private readonly options: ReadOptions,
    private readonly storedHeaders: readonly (readonly string[])[],
    /** The format names its columns, so it has no titles. */
    private readonly hasHeader: boolean,
  ) {}

  /**
   * Finds the header, under any titles, and with it the dialect: the one that splits some row into a layout's columns.
   * If no layout fits, gives a guess at the header, or else the reason that there is none.
   */
  async find(dialects: readonly Dialect[]): Promise<FoundHeader | FileError> {
    for (const dialect of dialects) {
      const found = await this.fitLayouts(dialect);
      if (found) return found.layout.isBuiltIn ? found : this.madePlain(found);
    }
    const found = this.guess();
    return found ? this.madePlain(found) : this.refusal();
  }

  private async madePlain(found: FoundHeader): Promise<FoundHeader> {
    const { header, dialect, layout } = found;
    const mayBePacked = header.names[0]!.includes(',');
    if (mayBePacked && isPacked(header, await firstRows(dialect, header.line))) return { ...unpacked(found), layout };
    const tried = this.rowsTried.get(dialect)!;
    const isDatedAbove = tried.some(({ line, names }) => line < header.line && names.some(isTime));
    const below = tried.filter(({ line }) => line >= header.line).slice(0, ROWS_COMPARED);
    const needsDate = isDatedAbove && below.length > 1 && !below.some(mayHoldTime);
    if (this.hasHeader || !(needsDate || (await hasBlocks(dialect, header)))) return found;
    const held = await holdRows(dialect);
    const blocks = blocksOf(held.lines, header);
    const joined = joinBlocks(blocks, held, header.line, needsDate ? datingTitleOf(blocks[0]) : undefined);
    // Titles that tell no rows apart are skipped as notes, one by one and with a warning.
    return joined.header.names.length > header.names.length ? { ...joined, layout } : found;
  }

  private async fitLayouts(dialect: Dialect): Promise<FoundHeader | undefined> {
    const row = dialect();
    const tried: Header[] = [];
    this.rowsTried.set(dialect, tried);
    let found: FoundHeader | undefined;
    const tryRow = (): boolean => {
      if (row.width > LIMITS.columns) {
        const cause = `the row has ${formatCount(row.width)} columns, and the limit is ${formatCount(LIMITS.columns)}`;
        throw (this.plainFault = new RowError(cause, { line: row.line }));
      }
      const header = new Header(row.texts(), row.line);
      const named = ownHeader(header, tried.at(-1));
      tried.push(header);
      const layout = this.isStored(named)
        ? longTable
        : layoutsFor(this.options).find((layout) => this.fits(layout.isBuiltIn ? header : named, layout));
      found = layout && { header: layout.isBuiltIn ? header : named, layout, dialect };
      return !found && tried.length < HEADER_ROWS;
    };
    try {
      await walk(row, tryRow);
    } catch (error) {
      if (!(error instanceof RowError)) throw error;
      this.fault ??= error;
      // Rows above the fault were split into columns, so the delimiter is right.
      if (tried.some(({ names }) => names.length > 1)) this.plainFault ??= error;
    } finally {
      await row.close();
    }
    return found;
  }

  /** The widest header that any dialect gives. Where flags name columns, only a row that has them is one. */
  private guess(): FoundHeader | undefined {
    const guesses = [...this.rowsTried].flatMap(([dialect, rows]) => {
      const header = guessHeader(rows);
      const named = header && ownHeader(header, rows[rows.indexOf(header) - 1]);
      const isFit = named && Object.values(longTable.needs(named, this.options)).every(Boolean);
      return isFit ? [{ layout: longTable, header: named, dialect }] : [];
    });
    return guesses.sort((a, b) => b.header.names.length - a.header.names.length)[0];
  }

  private refusal(): FileError {
    const { nearest, fault, plainFault } = this;
    if (plainFault) return plainFault;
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
    const cause = `the header is not recognised: ${guess}. ${found}`;
    return new CodedRefusal(noteWithAdvice('header-unknown', {}, cause, advice), {
      line: header.line,
      column: 1,
    });
  }

  /** A table that flags made a long table of stays one, even if a built-in layout would take it. */
  private isStored(header: Header): boolean {
    const isSame = this.storedHeaders.some((names) => header.isSameAs(names));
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
