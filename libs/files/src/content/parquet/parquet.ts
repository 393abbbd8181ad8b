import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import {
  FileError,
  formatCount,
  LIMITS,
  listSome,
  messageOf,
  type Note,
  noteOf,
  sumOf,
  TooLargeError,
} from '@epistream/model';
import { type ColumnMetaData, type FileMetaData, parquetMetadata, parquetSchema, type RowGroup } from 'hyparquet';
import { type CellLine, textCell } from '../../table/cell-rows';
import { mebibytes, quote } from '../../wording';
import { checkExpandedSize, type Content, DamagedError, type Grid, type OnProgress } from '../content';
import { cellMaker } from './cells';
import { CODECS } from './codecs';
import { type Column, ColumnChunk, GroupMemory } from './column-chunk';
import { timeZonesOf } from './time-zones';

/** The footer's length and the signature. */
const TAIL_BYTES = 8;
const MAX_FOOTER_BYTES = 16 * 2 ** 20;
const MAX_COLUMNS = 16_384;
const BATCH_CELLS = 16 * 1024;
/** pandas saves the row numbers of a filtered table under this name. */
const PANDAS_INDEX = /^__index_level_\d+__$/;

/** A file's path, or its bytes. */
type Source = string | Buffer;

function damaged(error: unknown): unknown {
  const isOurs = error instanceof FileError || (error as NodeJS.ErrnoException).syscall !== undefined;
  return isOurs ? error : new DamagedError('Parquet file', messageOf(error).replace(/^parquet /, ''));
}

/** The bytes have a buffer to themselves, as the library expects. */
async function readRange(source: Source, start: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
  if (!(start >= 0 && length > 0)) throw new Error('a part lies outside the file');
  const bytes = new Uint8Array(length);
  const end = start + length;
  const chunks: AsyncIterable<Buffer> | Buffer[] =
    typeof source === 'string' ? createReadStream(source, { start, end: end - 1 }) : [source.subarray(start, end)];
  let filled = 0;
  for await (const chunk of chunks) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < length) throw new Error('a part lies outside the file');
  return bytes;
}

async function readFooter(source: Source): Promise<FileMetaData> {
  const size = typeof source === 'string' ? (await stat(source)).size : source.length;
  const tail = Buffer.from(await readRange(source, size - TAIL_BYTES, TAIL_BYTES));
  const length = tail.readUInt32LE() + TAIL_BYTES;
  if (tail.toString('latin1', 4) !== 'PAR1' || length > size) throw new Error('it has no footer');
  if (length > MAX_FOOTER_BYTES) {
    throw new TooLargeError(`the Parquet file's footer is larger than the limit of ${mebibytes(MAX_FOOTER_BYTES)}`);
  }
  return parquetMetadata((await readRange(source, size - length, length)).buffer);
}

/** Refuses from the footer alone what could not be read, or would pass a limit. */
function checkFooter({ schema, row_groups: groups, num_rows: rows }: FileMetaData): void {
  if (schema.length > MAX_COLUMNS) {
    throw new TooLargeError(`the Parquet file has more than the limit of ${formatCount(MAX_COLUMNS)} columns`);
  }
  const chunks = groups.flatMap(({ columns }) => columns);
  if (chunks.some(({ file_path: path }) => path)) {
    throw new FileError('the Parquet file only points to other files; give those in its place');
  }
  const codec = chunks.map((chunk) => chunk.meta_data?.codec).find((name) => name && !CODECS.includes(name));
  if (codec) throw new FileError(`the Parquet file is compressed with ${codec}; write it with Snappy, zstd or gzip`);
  if (sumOf(groups, (group) => Number(group.num_rows)) !== Number(rows)) throw new Error('its row counts disagree');
  checkExpandedSize(sumOf(chunks, (chunk) => Number(chunk.meta_data?.total_uncompressed_size ?? 0)));
  // No value takes less than a byte.
  checkExpandedSize(Number(rows) * (schema.length - 1));
  if (rows > LIMITS.cells) {
    const cause = `has ${formatCount(Number(rows))} rows, and the limit is ${formatCount(LIMITS.cells)}`;
    throw new TooLargeError(`the Parquet file ${cause}; split it`);
  }
}

function isNested({ num_children: children, repetition_type: repetition }: FileMetaData['schema'][number]): boolean {
  return Boolean(children) || repetition === 'REPEATED';
}

function columnsOf(metadata: FileMetaData): Map<string, Column> {
  const root = parquetSchema(metadata);
  const zones = timeZonesOf(metadata);
  const fields = root.children.filter(
    ({ element }) => !isNested(element) && !(PANDAS_INDEX.test(element.name) && isPlainInteger(element)),
  );
  const columns = new Map(
    fields.map((field) => {
      const { element } = field;
      return [element.name, { path: [root, field], makeCell: cellMaker(element, zones.get(element.name)) }];
    }),
  );
  if (columns.size < fields.length) throw new FileError('two columns of the Parquet file have the same name');
  if (columns.size === 0) throw new FileError('the Parquet file has no columns but lists and records; flatten it');
  return columns;
}

function isPlainInteger({ type, logical_type: logical }: FileMetaData['schema'][number]): boolean {
  return type === 'INT64' && logical === undefined;
}

function startOf({ dictionary_page_offset: dictionary, data_page_offset: data }: ColumnMetaData): number {
  return Number(dictionary || data);
}

async function openGroup(source: Source, group: RowGroup, columns: Map<string, Column>): Promise<ColumnChunk[]> {
  const memory = new GroupMemory();
  const parts = new Map(group.columns.map(({ meta_data: part }) => [part?.path_in_schema[0], part]));
  const chunks: ColumnChunk[] = [];
  for (const [name, column] of columns) {
    const part = parts.get(name);
    if (part?.num_values !== group.num_rows) throw new Error(`a row group lacks values of ${quote(name)}`);
    const length = Number(part.total_compressed_size);
    memory.reserve(length);
    chunks.push(new ColumnChunk(await readRange(source, startOf(part), length), part, column, memory));
  }
  return chunks;
}

function nestedNotes(metadata: FileMetaData): Note[] {
  const columns = parquetSchema(metadata).children.flatMap(({ element }) => (isNested(element) ? element.name : []));
  const text = `ignored Parquet columns that hold lists or records: ${listSome(columns.map(quote))}`;
  return columns.length === 0 ? [] : [noteOf('nested-columns-ignored', { columns }, text)];
}

async function* linesOf(
  source: Source,
  metadata: FileMetaData,
  columns: Map<string, Column>,
  onProgress: OnProgress | undefined,
): AsyncGenerator<CellLine[], void> {
  const total = sumOf(metadata.row_groups, (group) => Number(group.total_byte_size));
  const batchRows = Math.ceil(BATCH_CELLS / columns.size);
  yield [{ line: 1, cells: [...columns.keys()].map(textCell) }];
  let rows = 0;
  try {
    for (const group of metadata.row_groups.filter(({ num_rows: count }) => count > 0)) {
      const chunks = await openGroup(source, group, columns);
      for (const end = rows + Number(group.num_rows); rows < end;) {
        const lines: CellLine[] = [];
        while (rows < end && lines.length < batchRows) {
          lines.push({ line: ++rows + 1, cells: chunks.map((chunk) => chunk.next()) });
        }
        onProgress?.(Math.round((total * rows) / Number(metadata.num_rows)), total);
        // Other work gets its turn, as it does while a file is read from disk.
        yield await setImmediate(lines);
      }
      for (const chunk of chunks) chunk.assertUsedUp();
    }
  } catch (error) {
    throw damaged(error);
  }
}

/** A Parquet table. Its first line names the columns, so row N of the file is line N + 1. */
export async function parquetGrid(source: Source, { names, pickedBy }: Content): Promise<Grid> {
  try {
    const metadata = await readFooter(source);
    checkFooter(metadata);
    const columns = columnsOf(metadata);
    return {
      names,
      pickedBy,
      hasHeader: true,
      cells: (onProgress) => (remarks) => {
        remarks.push(...nestedNotes(metadata));
        return linesOf(source, metadata, columns, onProgress);
      },
    };
  } catch (error) {
    throw damaged(error);
  }
}
