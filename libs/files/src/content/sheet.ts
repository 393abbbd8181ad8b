import { FileError, formatDay, LIMITS } from '@epistream/model';
import type { DecimalMark } from '../options';
import { serialDay } from '../table/date-text';
import { mebibytes } from '../wording';
import { checkExpandedSize, type Chunks, DamagedError } from './content';
import { numberField, textField } from './csv-fields';
import { walkXml, type XmlVisitor } from './xml';

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;
const DAYS_FROM_1900_TO_1904 = 1462;
const LAST_SERIAL = 2_958_465;
/** A few bytes of XML can stand for a long line, so a chunk is parsed in slices that cannot expand too far. */
const SLICE_BYTES = 1024;
const CHUNK_LENGTH = 256 * 1024;

export interface SheetContext {
  readonly strings: readonly string[];
  readonly dateStyles: readonly boolean[];
  readonly from1904: boolean;
  readonly decimal: DecimalMark;
}

/** Gathers a value that may come in several runs, without its phonetic guides. */
export class TextRuns {
  private gathered = '';
  private inValue = false;
  private inGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.inGuide = true;
    this.inValue = (name === 't' || name === 'v') && !this.inGuide;
  }

  text(text: string): void {
    if (this.inValue && this.gathered.length <= LIMITS.lineBytes) this.gathered += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.inGuide = false;
    this.inValue = false;
  }

  take(): string {
    const text = this.gathered;
    this.gathered = '';
    return text;
  }
}

/** `A7` is 0 and `AB7` is 27. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + (reference.charCodeAt(i) & 31);
  return column - 1;
}

class CsvWriter implements XmlVisitor {
  /** The finished lines that have not been taken yet. */
  csv = '';
  private readonly runs = new TextRuns();
  private cell: Readonly<Record<string, string>> = {};
  private row = 0;
  private column = -1;
  private line = '';
  private commas = 0;

  constructor(private readonly context: SheetContext) {}

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    this.runs.open(name);
    if (name === 'row') {
      const row = Number(attributes.r ?? this.row + 1);
      if (!(row > this.row && row <= MAX_ROWS)) throw new DamagedError('workbook', 'its rows are out of order');
      this.csv += '\n'.repeat(row - this.row - 1);
      this.row = row;
    } else if (name === 'c') {
      const column = attributes.r === undefined ? this.column + 1 : columnOf(attributes.r);
      if (column <= this.column || column >= MAX_COLUMNS)
        throw new DamagedError('workbook', 'its cells are out of order');
      this.column = column;
      this.cell = attributes;
    }
  }

  text(text: string): void {
    this.runs.text(text);
  }

  close(name: string): void {
    this.runs.close(name);
    if (name === 'c') {
      this.write(this.runs.take());
    } else if (name === 'row') {
      this.csv += `${this.line}\n`;
      this.line = '';
      this.column = -1;
      this.commas = 0;
    }
  }

  private write(value: string): void {
    if (value === '') return;
    this.line += ','.repeat(this.column - this.commas) + this.field(value);
    this.commas = this.column;
    if (this.line.length <= LIMITS.lineBytes) return;
    throw new FileError(`the row is longer than the limit of ${mebibytes(LIMITS.lineBytes)}`, { line: this.row });
  }

  private field(value: string): string {
    const { strings, dateStyles, from1904, decimal } = this.context;
    const { t: type = 'n', s: style } = this.cell;
    if (type === 's') {
      const text = strings[Number(value)];
      if (text === undefined) throw new DamagedError('workbook', 'a text is missing');
      return textField(text);
    }
    if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
    const number = type === 'n' ? Number(value) : NaN;
    if (Number.isNaN(number)) return textField(value);
    if (dateStyles[Number(style)] && number >= 0 && number <= LAST_SERIAL) {
      return formatDay(serialDay(number + (from1904 ? DAYS_FROM_1900_TO_1904 : 0)));
    }
    return numberField(number, decimal);
  }
}

async function* sliced(chunks: Chunks): Chunks {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) yield chunk.subarray(at, at + SLICE_BYTES);
  }
}

/** A worksheet's XML as CSV with a line for each row, so that one scanner reads every table. */
export async function* sheetAsCsv(xml: Chunks, context: SheetContext): Chunks {
  const writer = new CsvWriter(context);
  let size = 0;
  const take = (): Buffer => {
    const bytes = Buffer.from(writer.csv);
    writer.csv = '';
    checkExpandedSize((size += bytes.length));
    return bytes;
  };
  const walk = walkXml(sliced(xml), writer);
  try {
    while (!(await walk.next()).done) if (writer.csv.length >= CHUNK_LENGTH) yield take();
    yield take();
  } finally {
    await walk.return();
  }
}
