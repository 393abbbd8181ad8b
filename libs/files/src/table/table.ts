import {
  CodedRefusal,
  type Coordinates,
  type DatasetOutline,
  type Day,
  FileError,
  locationIdFault,
  noteOf,
  noteWithAdvice,
  type SchemaDocument,
} from '@epistream/model';
import type { DateOrder, DecimalMark, ReadOptions } from '../options';
import { Warnings } from '../warnings';
import { quote } from '../wording';
import { Convention, type Sighting } from './convention';
import { dateOrderOf, Dates } from './dates';
import type { Header } from './header';
import { EXPORTED_BLANK, MARK_BYTES, Numbers, parseNumber } from './numbers';
import type { Row } from './row';

/** What is known about a file besides its table. */
export interface FileContext {
  readonly options: ReadOptions;
  /** The names that the file goes by, without their folders, the most telling first. */
  readonly fileNames: readonly string[];
  readonly outline: DatasetOutline | undefined;
  readonly document?: SchemaDocument | undefined;
  readonly alsoRead: readonly string[];
}

/** Warns if the encoding of a text that will be stored was assumed, and refuses one that does not fit the given one. */
export function checkEncoding(
  { text, position }: Sighting,
  isUtf8: boolean,
  { encoding }: ReadOptions,
  warnings: Warnings,
): void {
  if (!isUtf8) {
    const warning = `${quote(text)} is not UTF-8 and was read as windows-1252`;
    const advice = '; if it looks wrong, pass --encoding';
    warnings.addAt(position.line!, noteWithAdvice('encoding-assumed', { text }, warning, advice), 'encoding');
  } else if (encoding !== undefined && text.includes('\ufffd')) {
    throw new CodedRefusal(
      noteOf('option-misfit', { text, value: encoding }, `${quote(text)} does not fit --encoding ${encoding}`),
      position,
    );
  }
}

/** Coordinates only help to place a location, so bad ones cost a warning and not the file. */
export function coordinatesOf(texts: readonly string[], line: number, warnings: Warnings): Coordinates | undefined {
  // Degrees never reach a thousand, so either mark is a decimal one.
  const [latitude = NaN, longitude = NaN] = texts.map((text) => parseNumber(text.replace(',', '.'), 'point'));
  if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)
    return latitude || longitude ? { latitude, longitude } : undefined;
  if (texts.some((text) => text === '' || EXPORTED_BLANK.test(text))) return undefined;
  const warning = `ignored ${texts.map(quote).join(' and ')}, which are not a latitude and a longitude`;
  warnings.addAt(line, noteOf('coordinates-ignored', { texts }, warning), 'coordinates');
  return undefined;
}

/**
 * One pass over a table in a built-in layout, standing on its current row. Whatever the dialect, its cells read the
 * same. A second pass is given the first, and starts from what that has learnt.
 */
export class Table {
  readonly warnings = new Warnings();
  readonly numbers: Numbers;
  readonly dates: Dates;
  /** The first cell that two rows disagree on. The second pass looks for the earlier row, to name its line. */
  disputed: { readonly id: string; readonly metric: string; readonly day: Day } | undefined;
  /** Stray dates, whose rows the second pass leaves out. */
  droppedDays: ReadonlySet<Day> = new Set();
  private dateColumn = -1;

  constructor(
    readonly header: Header,
    readonly row: Row,
    readonly file: FileContext,
    readonly first?: Table,
  ) {
    const { options } = file;
    const mark = first?.numbers.mark ?? new Convention<DecimalMark>('--decimal', options.decimal, 'point');
    const order: Convention<DateOrder> = first?.dates.order ?? dateOrderOf(options['date-order']);
    this.numbers = new Numbers(row, mark, options.blank, this.warnings);
    this.dates = new Dates(order);
  }

  /** This pass has learnt something that changes how its earlier rows read. */
  get hasMisread(): boolean {
    return (
      this.dates.order.wasOverturned || this.numbers.mark.wasOverturned || this.droppedDays.size > 0 || !!this.disputed
    );
  }

  isRowDropped(): boolean {
    return !!this.first?.droppedDays.size && this.first.droppedDays.has(this.day(this.first.dateColumn));
  }

  day(column: number): Day {
    this.dateColumn = column;
    return this.dates.read(this.row.text(column), this.row.line, column);
  }

  /** The country, then those of the province and the county that the row has: the parts of a location's id. */
  place(columns: readonly number[]): string[] {
    const { row } = this;
    const path: string[] = [];
    for (const column of columns) {
      const text = row.text(column);
      if (/[^ -~]/.test(text))
        checkEncoding({ text, position: row.at(column) }, row.isUtf8(column), this.file.options, this.warnings);
      if (path.length > 0 && (text === '' || EXPORTED_BLANK.test(text))) continue;
      path.push(text);
      const fault = locationIdFault(path.join('/'));
      if (fault) throw new FileError(fault, row.at(column));
    }
    return path;
  }

  /** The row's ISO 3166-1 code, or a publisher's own such as `OWID_WRL`. Anything else is no help, and is left out. */
  code(column: number): string | undefined {
    const code = this.row.text(column).toUpperCase();
    return /^([A-Z]{2,3}|[A-Z]{2,8}_\w{1,16})$/.test(code) ? code : undefined;
  }

  coordinates(latitudeColumn: number, longitudeColumn: number): Coordinates | undefined {
    if (latitudeColumn < 0 || longitudeColumn < 0) return undefined;
    const { row } = this;
    const latitude = row.decimal(latitudeColumn, MARK_BYTES.point);
    const longitude = row.decimal(longitudeColumn, MARK_BYTES.point);
    if (latitude && Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) return { latitude, longitude };
    return coordinatesOf([row.text(latitudeColumn), row.text(longitudeColumn)], row.line, this.warnings);
  }
}
