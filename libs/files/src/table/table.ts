import {
  type Coordinates,
  type DatasetOutline,
  type Day,
  type Doubt,
  FileError,
  type Flags,
  type InspectedColumn,
  locationIdFault,
  noteOf,
} from '@epistream/model';
import { checkWestern } from '../content/encoding';
import { choiceError } from '../doubt';
import type { Layout, RowReader } from '../layouts/layout';
import type { DateOrder, DecimalMark, ReadOptions } from '../options';
import { Warnings } from '../warnings';
import { quote } from '../wording';
import { Convention, Reread } from './convention';
import { Dates } from './dates';
import type { Header } from './header';
import { EXPORTED_BLANK, MARK_BYTES, Numbers, parseNumber } from './numbers';
import type { Row } from './row';
import { strayDays } from './spacing';

export interface Findings {
  readonly doubts: readonly Doubt[];
  readonly flags: Flags;
  inspect(): InspectedColumn[];
}

/** What is known about a file besides its table, and what is learnt of it. One serves every pass over the file. */
export class ReadState {
  readonly dateOrder: Convention<DateOrder>;
  readonly decimalMark: Convention<DecimalMark>;
  /** A cell that two rows disagree on. The next pass looks for the earlier row, to name its line. */
  disputed: { readonly id: string; readonly metric: string; readonly day: Day } | undefined;
  /** Stray dates whose rows the next pass leaves out. */
  readonly droppedDays = new Set<Day>();
  /** The lower place columns that are known to hold a name other than `NA`. */
  readonly columnsWithNames = new Set<number>();

  /** The user's options, and what inference has added to them. */
  options: ReadOptions;
  /** Set by a layout whose first pass only looks at the table. */
  openNextPass: ((table: Table) => Promise<RowReader>) | undefined;
  /** The rows may be about people, so no message may quote a cell. */
  isPrivate = false;
  /** For an inspection: the table of the latest pass, its first rows, and what inference made of it. */
  opened: { readonly header: Header; readonly layout: Layout } | undefined;
  sample: string[][] = [];
  findings: Findings | undefined;

  constructor(
    readonly given: ReadOptions,
    /** The names that the file goes by, without their folders, the most telling first. */
    readonly fileNames: readonly string[],
    readonly outline: DatasetOutline | undefined,
    readonly alsoRead: readonly string[],
  ) {
    this.options = given;
    this.dateOrder = new Convention('--date-order', given['date-order'], 'month-first');
    this.decimalMark = new Convention('--decimal', given.decimal, 'point');
  }
}

/** The current row is to be left out, and reading goes on with the next. */
export class SkipRow extends Error {}

/** One pass over a table, standing on its current row. Whatever the dialect, its cells read the same. */
export class Table {
  readonly warnings: Warnings;
  readonly numbers: Numbers;
  readonly dates: Dates;
  private readonly columnsWithSkippedNa = new Set<number>();
  private storedNas: ReadonlySet<string> | undefined;

  constructor(
    readonly header: Header,
    readonly row: Row,
    readonly state: ReadState,
  ) {
    this.warnings = new Warnings();
    this.numbers = new Numbers(row, state.decimalMark, state.options.blank, this.warnings);
    this.dates = new Dates(state.dateOrder);
  }

  day(column: number): Day {
    const day = this.dates.read(this.row.text(column), this.row.line, column);
    if (this.state.droppedDays.size > 0 && this.state.droppedDays.has(day)) throw new SkipRow();
    return day;
  }

  /** Refuses, keeps or drops the dates that stand alone, as `--stray-dates` says. Call it after the last date. */
  settleStrays(dates = this.dates): void {
    const { options, droppedDays } = this.state;
    if (options['stray-dates'] === 'keep') return;
    const strays = strayDays(dates.days()).map((day) => ({ day, ...dates.sightingOf(day) }));
    for (const { text, position } of strays) {
      const cause = `${quote(text)} is years away from all other dates`;
      if (options['stray-dates'] === undefined) {
        const reason = `${cause}; correct it, or pass --stray-dates drop or --stray-dates keep`;
        throw choiceError(noteOf('stray-date', { text }, reason), position, 'stray-dates', {
          drop: 'leave its figures out',
          keep: 'it is right',
        });
      }
      this.warnings.addAt(
        position.line!,
        noteOf('stray-date-dropped', { text }, `${cause}, and its figures were dropped`),
      );
    }
    if (strays.every(({ day }) => droppedDays.has(day))) return;
    for (const { day } of strays) droppedDays.add(day);
    throw new Reread();
  }

  /** Text that will be stored, and so has to be in a known encoding. */
  name(column: number): string {
    const { row } = this;
    const text = row.text(column);
    if (!/[^ -~]/.test(text)) return text;
    if (!row.isUtf8(column)) {
      checkWestern(text, row.at(column));
      const warning = `${quote(text)} is not UTF-8 and was read as windows-1252; if it looks wrong, pass --encoding`;
      this.warnings.addAt(row.line, noteOf('encoding-assumed', { text }, warning), 'encoding');
    } else if (text.includes('\ufffd') && this.state.options.encoding !== undefined) {
      throw new FileError(`${quote(text)} does not fit --encoding ${this.state.options.encoding}`, row.at(column));
    }
    return text;
  }

  /**
   * The country, then those of the province and the county that the row has: the parts of a location's id.
   * `mayBeNa` is false for a publisher that has no place called `NA`, so that it can only be an exported blank.
   */
  place(columns: readonly number[], { mayBeNa = true } = {}): string[] {
    const path: string[] = [];
    for (const column of columns) {
      const part = this.name(column);
      if (path.length > 0 && (part === '' || EXPORTED_BLANK.test(part))) {
        if (part !== 'NA' || !mayBeNa || !this.isNaAName(column, path)) continue;
      } else if (path.length > 0 && mayBeNa) this.sawNameIn(column);
      path.push(part);
      const fault = locationIdFault(path.join('/'));
      if (fault) throw new FileError(fault, this.row.at(column));
    }
    return path;
  }

  /** `NA` is Naples or Namibia, unless its column holds no other name and the dataset has no such location. */
  private isNaAName(column: number, path: readonly string[]): boolean {
    if (this.state.columnsWithNames.has(column)) return true;
    this.storedNas ??= new Set(this.state.outline?.locations.map(({ id }) => id).filter((id) => id.endsWith('/NA')));
    if (this.storedNas.has(`${path.join('/')}/NA`)) return true;
    this.columnsWithSkippedNa.add(column);
    return false;
  }

  private sawNameIn(column: number): void {
    this.state.columnsWithNames.add(column);
    if (this.columnsWithSkippedNa.has(column)) throw new Reread();
  }

  /** The row's ISO 3166-1 code, or a publisher's own such as `OWID_WRL`. Anything else is no help, and is left out. */
  code(column: number): string | undefined {
    const code = this.row.text(column).toUpperCase();
    return /^([A-Z]{2,3}|[A-Z]{2,8}_\w{1,16})$/.test(code) ? code : undefined;
  }

  /** Coordinates only help to place a location, so bad ones cost a warning and not the file. */
  coordinates(latitudeColumn: number, longitudeColumn: number): Coordinates | undefined {
    if (latitudeColumn < 0 || longitudeColumn < 0) return undefined;
    const latitude = this.degrees(latitudeColumn);
    const longitude = this.degrees(longitudeColumn);
    if (latitude === 0 && longitude === 0) return undefined;
    if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) return { latitude, longitude };
    const texts = [this.row.text(latitudeColumn), this.row.text(longitudeColumn)];
    if (texts.some((text) => text === '' || EXPORTED_BLANK.test(text))) return undefined;
    const warning = `ignored ${texts.map(quote).join(' and ')}, which are not a latitude and a longitude`;
    this.warnings.addAt(this.row.line, noteOf('coordinates-ignored', { texts }, warning), 'coordinates');
    return undefined;
  }

  /** Degrees never reach a thousand, so either mark is a decimal one. */
  private degrees(column: number): number {
    const plain = this.row.decimal(column, MARK_BYTES.point);
    return Number.isNaN(plain) ? parseNumber(this.row.text(column).replace(',', '.'), 'point') : plain;
  }
}
