import { countOf, FileError, getOrCreate, noteOf, range } from '@epistream/model';
import { sumKindOf } from '@epistream/places';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { isTime } from './guess-header';
import type { Header } from './header';
import type { Rows, Spelling } from './row';
import { Scanner } from './scanner';

const COMMA = 0x2c;
const POINT = 0x2e;
const MAX_SEAMS = 8;
const TOTAL = /^((grand )?totals?|totale|sum):?$/i;
const REMARK = /^(#|```|(sources?|notes?|fonte) ?:)/i;
/** The letters that `TOTAL` and `REMARK` can start with. */
const ASIDE_INITIALS = 'fgnstFGNST';
const FIGURE = /^[+-]?[\d., ]+$/;

/** A sentence, a heading that ends in a colon, or what a footnote's mark opens. */
const PROSE = /^(\S+ ){4}|:$|^[*†‡§¹²³©[(]/;

type Kind = 'blank' | 'number' | 'text';

/** Tells a table's data from what people put around it, and refuses rows whose fields are not under their names. */
export class RowFilter {
  /** How many fields the header has, up to its last named one. */
  private readonly namedWidth: number;
  private readonly unnamed: readonly number[];
  private readonly kindsInLastColumn = new Set<Kind>();
  /** The first row that is too wide, for each kind of field that it may have pushed over the edge. */
  private readonly overflows = new Map<Kind, FileError>();
  /** Typed rows may stop at their last filled cell. */
  private readonly isRagged: boolean;
  /** Every column has a name, and the first is no number, so a row that starts with a digit cannot repeat the header. */
  private readonly isRegular: boolean;
  private endsInCounts = false;
  private isFirstRow = true;
  /** The first field of the first row of data is a time. */
  private leadsWithTime: boolean | undefined;
  /** The line of the last row that was data. */
  private lastLine: number;
  /** The row above was a note or a total, so this one may go on with it. */
  private isUnderAside = false;
  /** No field of a text file is spelled so, and no typed cell is equal to it. */
  private plainLead: Spelling = NaN;
  /** How many fields the previous row had. */
  private usualWidth = Infinity;

  constructor(
    private readonly row: Rows,
    private readonly header: Header,
    private readonly warnings: Warnings,
  ) {
    this.lastLine = header.line;
    this.isRagged = !(row instanceof Scanner);
    this.namedWidth = header.names.findLastIndex((name) => name !== '') + 1;
    this.unnamed = range(0, this.namedWidth).filter((column) => header.names[column] === '');
    this.isRegular = header.names.every(Boolean) && !/^\d/.test(header.names[0]!);
  }

  /** Whether the current row is data. If so, it has a field for every named column. */
  admits(): boolean {
    const { row } = this;
    if (!this.isLikeLast()) return this.examine();
    this.lastLine = row.line;
    return true;
  }

  /** Nearly every row of a long table is as wide as the header, ends in a count and starts as the data above it did. */
  private isLikeLast(): boolean {
    const { row, namedWidth } = this;
    if (!this.endsInCounts || this.isUnderAside || row.width !== namedWidth) return false;
    if (row.integers[namedWidth - 1]! < 0) return false;
    const initial = row.initial(0);
    return (initial !== '' && initial <= '9') || row.isSpelled(0, this.plainLead);
  }

  private examine(): boolean {
    const { row, header } = this;
    let first = 0;
    while (first < row.width && row.isBlank(first)) first++;
    if (first === row.width || this.isAside(first)) return false;
    this.lastLine = row.line;
    this.isUnderAside = false;
    this.leadsWithTime ??= /\d/.test(row.text(0)) && isTime(row.text(0));
    if (row.width < this.namedWidth && !this.isRagged) {
      const cause = `it has ${countOf(row.width, 'field')} and the header has ${this.namedWidth}`;
      throw new FileError(`the row is cut short: ${cause}`, row.at(row.width));
    }
    if (row.width > this.namedWidth) this.mendSplitNames();
    this.usualWidth = row.width;
    if (row.width < this.namedWidth) row.pad(this.namedWidth);
    const end = this.filledWidth();
    if (end > this.namedWidth || row.width > header.names.length) this.noteOverflow(end);
    else this.kindsInLastColumn.add(this.kindOf(this.namedWidth - 1));
    this.endsInCounts = this.isRegular && this.kindsInLastColumn.has('number');
    for (const column of this.unnamed) if (!row.isBlank(column)) this.warnOfStray(column);
    return true;
  }

  /** A field past the header is a stray note, unless it is just what the last column holds on other rows. */
  finish(): void {
    for (const [kind, error] of this.overflows) if (this.kindsInLastColumn.has(kind)) throw error;
  }

  private kindOf(column: number): Kind {
    const { row } = this;
    if (row.integers[column]! >= 0) return 'number';
    if (row.initial(column) >= 'A') return 'text';
    if (!Number.isNaN(row.decimal(column, POINT))) return 'number';
    const text = row.text(column);
    return text === '' ? 'blank' : FIGURE.test(text) ? 'number' : 'text';
  }

  private isAside(first: number): boolean {
    const { row, header } = this;
    const initial = row.initial(first);
    const isAlone = first === row.width - 1 || row.isBlank(first + 1);
    const isSuspect =
      isAlone || this.isUnderAside || (this.leadsWithTime === true && initial > '9') || row.width < this.namedWidth;
    // Most rows are told from all that follows by their first character.
    const isPlainly = initial !== '' && !ASIDE_INITIALS.includes(initial) && initial !== header.names[first]?.[0];
    if (isPlainly && !isSuspect) return (this.isFirstRow = false);
    if (!this.isFirstRow && !isSuspect && !this.mayOpenAside(first)) return false;
    const lead = row.text(first);
    const rest = (): string[] =>
      row
        .texts()
        .slice(first + 1)
        .filter(Boolean);
    let what: string | undefined;
    if (lead === header.names[first] && row.texts().every((text, column) => text === (header.names[column] ?? ''))) {
      what = 'a repeat of the header';
    } else if ((TOTAL.test(lead) || this.isTotalForTime(first, lead)) && rest().every((text) => FIGURE.test(text))) {
      what = 'a row of totals';
    } else if (this.isRemark(lead, rest)) {
      what = 'a remark';
    } else if (this.isFirstRow && row.width >= this.namedWidth && this.isUnits()) {
      what = 'a row of units';
    }
    this.isFirstRow = false;
    this.isUnderAside = what === 'a remark' || what === 'a row of totals';
    if (what) this.warnings.addAt(row.line, noteOf('row-skipped', { what }, `skipped ${what}`));
    return what !== undefined;
  }

  /** A place's name repeats for many rows, so the last one that opened no note or total is remembered. */
  private mayOpenAside(first: number): boolean {
    const { row } = this;
    if (row.isSpelled(first, this.plainLead)) return false;
    const lead = row.text(first);
    if (TOTAL.test(lead) || REMARK.test(lead) || lead === this.header.names[first] || this.leadsWithTime) return true;
    this.plainLead = row.spelling(first);
    return false;
  }

  /** In a column of times, a word for all sums them up in any language, and so do the rows of words under it. */
  private isTotalForTime(first: number, lead: string): boolean {
    if (first > 0 || !this.leadsWithTime || isTime(lead)) return false;
    return sumKindOf(lead, isTime) === 'total' || (this.isUnderAside && !/\d/.test(lead));
  }

  /** A note has no figures, and is not as full as a row of data. A short name alone may be a row that was cut off. */
  private isRemark(lead: string, rest: () => string[]): boolean {
    const { row, namedWidth } = this;
    const isMarked = REMARK.test(lead);
    const isApart = this.isUnderAside || (row.line > this.lastLine + 1 && !this.isFirstRow);
    if (!isMarked && !isApart && !PROSE.test(lead)) return false;
    const others = rest();
    if (others.some((text) => FIGURE.test(text))) return false;
    if (isMarked) return true;
    if (FIGURE.test(lead) || isTime(lead)) return false;
    return others.length === 0
      ? namedWidth > 1
      : this.isUnderAside && others.length + 1 < namedWidth && !others.some(isTime);
  }

  /** Units stand in brackets, which sets them apart from a first row of bad data. */
  private isUnits(): boolean {
    const { row } = this;
    for (let column = 0; column < row.width; column++) if (!/^([[(]\D*[\])]|-)?$/.test(row.text(column))) return false;
    return true;
  }

  /** The row's width without the blank fields that follow the named ones. */
  private filledWidth(): number {
    let width = this.row.width;
    while (width > this.namedWidth && this.row.isBlank(width - 1)) width--;
    return width;
  }

  /** A name such as `Korea, South` that has lost its quotes makes the row too wide, and the space shows where. */
  private mendSplitNames(): void {
    const { row, header } = this;
    const surplus = Math.max(
      this.filledWidth() - this.namedWidth,
      row.width - Math.max(header.names.length, this.usualWidth),
    );
    if (surplus === 0 || !(row instanceof Scanner) || row.delimiter !== COMMA) return;
    const seams = range(1, row.width).filter((column) => row.startsWithSpace(column));
    const splitsText = (column: number): boolean =>
      this.kindOf(column - 1) === 'text' && this.kindOf(column) === 'text';
    if (
      seams.length !== surplus ||
      seams.length > MAX_SEAMS ||
      seams[0]! >= this.namedWidth ||
      !seams.every(splitsText)
    )
      return;
    for (const column of seams.toReversed()) row.joinToPrevious(column);
    this.warnings.addAt(
      row.line,
      noteOf('quotes-missing', {}, `${quote(row.text(seams[0]! - 1))} lacks its quotes, and was read as one field`),
      'seam',
    );
  }

  private noteOverflow(filledWidth: number): void {
    const { row, namedWidth } = this;
    if (filledWidth > namedWidth) this.warnOfStray(filledWidth - 1);
    const kind = this.kindOf(namedWidth);
    const isTooWide = row.width > this.header.names.length;
    if (this.isRagged || (!isTooWide && row.delimiter !== COMMA)) return;
    if (kind === 'blank' && (this.overflows.has(kind) || !isTooWide || !this.hasSplitNumber())) return;
    const refusal = (): FileError => {
      const cause = `the row has ${Math.max(filledWidth, namedWidth + 1)} fields and the header names ${namedWidth}`;
      return new FileError(
        `${cause}; remove what is extra, or quote any field that holds the delimiter`,
        row.at(namedWidth),
      );
    };
    if (kind === 'number' && isTooWide) throw refusal();
    getOrCreate(this.overflows, kind, refusal);
  }

  /** Whether two neighbouring fields could be one number, such as 1,234 without its quotes. */
  private hasSplitNumber(): boolean {
    return this.row.delimiter === COMMA && /,-?[1-9]\d{0,2},\d{3}[,.]/.test(this.row.texts().join());
  }

  private warnOfStray(column: number): void {
    const { row } = this;
    this.warnings.addAt(
      row.line,
      noteOf(
        'stray-cell',
        { column: column + 1 },
        `ignored ${quote(row.text(column))} in column ${column + 1}, which has no name`,
      ),
      'stray',
    );
  }
}
