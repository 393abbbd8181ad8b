import { crc32 } from 'node:zlib';
import { TooLargeError } from '@epistream/model';
import type { ColumnMetaData, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import type { Cell } from '../../table/cell-rows';
import { mebibytes } from '../../wording';
import { DECOMPRESSORS } from './codecs';
import type { CellMaker } from './cells';

type PageHeader = ReturnType<typeof parquetHeader>;
type Decoder = Parameters<typeof readPage>[2];

/** About what a value costs once it is decoded, besides its own bytes. */
const BYTES_PER_VALUE = 24;
const MAX_HELD_BYTES = 384 * 2 ** 20;

/** What one row group has in memory: its compressed bytes, and each column's dictionary and current page. */
export class GroupMemory {
  private held = 0;

  /** Call it before the memory is taken. A negative number gives some back. */
  reserve(bytes: number): void {
    if ((this.held += bytes) <= MAX_HELD_BYTES) return;
    throw new TooLargeError(
      `a row group of the Parquet file needs more than the limit of ${mebibytes(MAX_HELD_BYTES)} to read; ` +
        'write it with smaller row groups',
    );
  }
}

export interface Column {
  /** From the schema's root to the column. */
  readonly path: SchemaTree[];
  readonly makeCell: CellMaker;
}

function cellsOf(values: ArrayLike<unknown>, makeCell: CellMaker): Cell[] {
  const cells = new Array<Cell>(values.length);
  for (let i = 0; i < values.length; i++) cells[i] = makeCell(values[i]);
  return cells;
}

/** The dictionary holds cells already. */
function lookedUp(cell: unknown): Cell {
  if (cell === undefined) throw new Error("a value is not in its column's dictionary");
  return cell as Cell;
}

/** One column's part of a row group. It is decoded a page at a time, each checked beforehand. */
export class ColumnChunk {
  private readonly reader: { view: DataView; offset: number };
  private readonly decoder: Decoder;
  private dictionary: Cell[] | undefined;
  private cells: readonly Cell[] = [];
  private at = 0;
  private pageBytes = 0;

  constructor(
    private readonly bytes: Uint8Array,
    { type, codec, path_in_schema: pathInSchema }: ColumnMetaData,
    private readonly column: Column,
    private readonly memory: GroupMemory,
  ) {
    const { path: schemaPath } = column;
    const { element } = schemaPath.at(-1)!;
    this.reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
    const functions = { parsers: DEFAULT_PARSERS, compressors: DECOMPRESSORS };
    this.decoder = { type, codec, pathInSchema, schemaPath, element, ...functions };
  }

  next(): Cell {
    while (this.at === this.cells.length) this.turnPage();
    return this.cells[this.at++] as Cell;
  }

  /** Call it after the row group's last row. */
  assertUsedUp(): void {
    if (this.at < this.cells.length) throw new Error('a column has more values than its row group has rows');
  }

  private turnPage(): void {
    if (this.reader.offset >= this.bytes.length) throw new Error('a column ends before its row group does');
    const header = parquetHeader(this.reader);
    const page = header.data_page_header ?? header.data_page_header_v2;
    const count = (page ?? header.dictionary_page_header)?.num_values ?? 0;
    this.check(header, count);

    const cost = header.uncompressed_page_size + count * BYTES_PER_VALUE;
    this.memory.reserve(cost - this.pageBytes);
    // A dictionary's memory stays in use until the row group ends.
    this.pageBytes = page ? cost : 0;
    const values = readPage(this.reader, header, this.decoder, this.dictionary, undefined, 0).data ?? [];
    if (values.length !== count) throw new Error('a page does not hold the values that it declares');
    if (!page) {
      this.dictionary = cellsOf(convert(values, this.decoder), this.column.makeCell);
      return;
    }
    this.cells = cellsOf(values, page.encoding.endsWith('_DICTIONARY') ? lookedUp : this.column.makeCell);
    this.at = 0;
  }

  private check({ crc, compressed_page_size: size, uncompressed_page_size: full }: PageHeader, count: number): void {
    const { offset } = this.reader;
    const isSound = [size, full, count].every((number) => Number.isInteger(number) && number >= 0);
    if (!isSound || offset + size > this.bytes.length) throw new Error("a page's header is unreadable");
    if (crc === undefined || crc >>> 0 === crc32(this.bytes.subarray(offset, offset + size))) return;
    throw new Error('a page has the wrong checksum');
  }
}
