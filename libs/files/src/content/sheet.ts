import { countOf, formatDay, LIMITS, type Note, noteOf } from '@epistream/model';
import { type Cell, type CellLine, Percentage, textCell } from '../table/cell-rows';
import { serialDay } from '../table/date-text';
import { checkExpandedSize, type Chunks, DamagedError, type Grid, type OnProgress } from './content';
import { columnOf, findMerges, type Merge, MergeFiller } from './merged-cells';
import { walkXml, type XmlVisitor } from './xml';

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;
const DAYS_FROM_1900_TO_1904 = 1462;
const LAST_SERIAL = 2_958_465;
/** A few bytes of XML can stand for a wide row, so a chunk is parsed in slices that cannot expand too far. */
const SLICE_BYTES = 1024;
const BATCH_CELLS = 32 * 1024;
/** The digits that a spreadsheet keeps of a number. */
const PRECISION = 15;

export type CellFormat = 'number' | 'date' | 'percent';

export interface SheetContext {
  readonly strings: readonly Cell[];
  /** By cell style. */
  readonly formats: readonly CellFormat[];
  readonly from1904: boolean;
}

export function sheetText(text: string): Cell {
  return textCell(text.replaceAll('_x000D_', ' '));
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

class SheetReader implements XmlVisitor {
  /** The finished rows that have not been taken yet. */
  private lines: CellLine[] = [];
  heldCells = 0;
  /** A program that writes formulas without working them out leaves no value in their cells. */
  readonly unworked = { count: 0, line: 0, column: 0 };
  private readonly runs = new TextRuns();
  private cell: Readonly<Record<string, string>> = {};
  private isFormula = false;
  private row = 0;
  private column = -1;
  private cells: Cell[] = [];

  constructor(
    private readonly context: SheetContext,
    private readonly merges: MergeFiller,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    this.runs.open(name);
    if (name === 'row') {
      const row = Number(attributes.r ?? this.row + 1);
      if (!(row > this.row && row <= MAX_ROWS)) throw new DamagedError('workbook', 'its rows are out of order');
      this.row = row;
    } else if (name === 'c') {
      const column = attributes.r === undefined ? this.column + 1 : columnOf(attributes.r);
      if (column <= this.column || column >= MAX_COLUMNS)
        throw new DamagedError('workbook', 'its cells are out of order');
      this.column = column;
      this.cell = attributes;
      this.isFormula = false;
    } else if (name === 'f') {
      this.isFormula = true;
    }
  }

  text(text: string): void {
    this.runs.text(text);
  }

  close(name: string): void {
    this.runs.close(name);
    if (name === 'c') {
      this.put(this.runs.take());
    } else if (name === 'row') {
      if (this.cells.length > 0) {
        this.merges.fill(this.row, this.cells);
        this.heldCells += this.cells.length;
        this.lines.push({ line: this.row, cells: this.cells });
      }
      this.cells = [];
      this.column = -1;
    }
  }

  take(): CellLine[] {
    this.heldCells = 0;
    return this.lines.splice(0);
  }

  private put(value: string): void {
    if (value === '' && this.isFormula && this.cell.t !== 'str' && this.unworked.count++ === 0) {
      Object.assign(this.unworked, { line: this.row, column: this.column + 1 });
    }
    const cell = value === '' ? null : this.cellOf(value);
    if (cell === null) return;
    while (this.cells.length < this.column) this.cells.push(null);
    this.cells.push(cell);
  }

  private cellOf(value: string): Cell {
    const { strings, formats, from1904 } = this.context;
    const { t: type = 'n', s: style } = this.cell;
    if (type === 's') {
      const text = strings[Number(value)];
      if (text === undefined) throw new DamagedError('workbook', 'a text is missing');
      return text;
    }
    if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
    const number = type === 'n' ? Number(value) : NaN;
    if (Number.isNaN(number)) return sheetText(value);
    const format = formats[Number(style)];
    if (format === 'date' && number >= 0 && number <= LAST_SERIAL) {
      return formatDay(serialDay(number + (from1904 ? DAYS_FROM_1900_TO_1904 : 0)));
    }
    return format === 'percent' ? new Percentage(Number((100 * number).toPrecision(PRECISION))) : number;
  }
}

function unworkedNote({ count, line, column }: SheetReader['unworked']): Note {
  const cause = `the workbook has ${countOf(count, 'formula')} with no stored value, the first in row ${line}, column ${column}`;
  const advice = 'to have the figures, open it in a spreadsheet program and save it again';
  return noteOf('formulas-without-values', { count, line, column }, `${cause}, read as not reported; ${advice}`);
}

async function* sliced(chunks: Chunks): Chunks {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) yield chunk.subarray(at, at + SLICE_BYTES);
  }
}

/** The cells of a worksheet, from its XML. */
export function sheetCells(xml: (onProgress?: OnProgress) => Chunks, context: SheetContext): Grid['cells'] {
  let merges: readonly Merge[] | undefined;
  return (onProgress) =>
    async function* (remarks) {
      const reader = new SheetReader(context, new MergeFiller((merges ??= await findMerges(xml()))));
      const walk = walkXml(sliced(xml(onProgress)), reader);
      let size = 0;
      try {
        while (!(await walk.next()).done) {
          if (reader.heldCells < BATCH_CELLS) continue;
          checkExpandedSize((size += reader.heldCells));
          yield reader.take();
        }
        if (reader.unworked.count > 0) remarks.push(unworkedNote(reader.unworked));
        yield reader.take();
      } finally {
        await walk.return();
      }
    };
}
