import { close, open, read, stat } from 'node:fs';
import { promisify } from 'node:util';
import { FileError, LIMITS, TooLargeError } from '@epistream/model';
import type { ReadOptions } from '../options';
import { mebibytes } from '../wording';
import {
  type Chunks,
  type Content,
  DamagedError,
  type FileInput,
  firstBytes,
  HeldBytes,
  type OnProgress,
  type Part,
} from './content';
import { decoded } from './encoding';

/** Loading `node:fs/promises` would take as long as reading a small file. */
const fs = { open: promisify(open), read: promisify(read), close: promisify(close), stat: promisify(stat) };

const FIRST_CHUNK_BYTES = 32 * 1024;
const CHUNK_BYTES = 512 * 1024;
const SIGNATURE_BYTES = 1024;
const DEEPEST_PACKING = 3;

const ANNOUNCED_DELIMITER = /^(?:\xef\xbb\xbf)?sep=((?![\w"])[!-~])[\r\n]/;
const GZIP = '\x1f\x8b';
const ZIP = ['PK\x03\x04', 'PK\x05\x06'];
/** The signature, unless a header's first name merely starts like it. */
const PARQUET = /^PAR1(?![ -~\t]*[\r\n])/;
const JSON_START = /^(\xef\xbb\xbf)?\s*((\[\s*)?\{\s*["}]|\[\s*(\[|\]\s*$))/;
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^\xd0\xcf/, 'an .xls workbook, or one with a password; save it as plain .xlsx or CSV'],
  [/^(BZh\d|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf|Rar!)|^.{257}ustar/s, 'packed with neither gzip nor zip; unpack it first'],
  [/^PARE[^ -~]/, 'an encrypted Parquet file; write it again without encryption'],
  [/^(ARROW1|FEA1)[^ -~]/, 'an Arrow or Feather file; write it as Parquet or CSV'],
  [/^(%PDF-|\x89PNG|\xff\xd8\xff|SQLite format)/, 'not text; export its table as CSV'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)/i, 'a web page or XML; download the raw CSV file, not the page about it'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer; fetch the real file with git lfs pull'],
];

/** Two buffers take turns, so that the disk fills one while the other is scanned. The first chunk is small, for a glance. */
async function* fileChunks(path: string, size: number, onProgress?: OnProgress): Chunks {
  const handle = await fs.open(path, 'r');
  const buffers: Buffer[] = [];
  const readTurn = async (turn: number, position: number): Promise<Buffer> => {
    const length = Math.min(turn === 0 ? FIRST_CHUNK_BYTES : CHUNK_BYTES, size - position);
    const buffer = turn === 0 ? Buffer.allocUnsafe(length) : (buffers[turn % 2] ??= Buffer.allocUnsafe(length));
    const { bytesRead } = await fs.read(handle, buffer, 0, length, position);
    if (bytesRead === 0) throw new FileError('the file shrank while it was being read; try again');
    return buffer.subarray(0, bytesRead);
  };
  let ahead: Promise<Buffer> | undefined;
  try {
    for (let turn = 0, done = 0; done < size; turn++) {
      const chunk = await (ahead ?? readTurn(turn, done));
      done += chunk.length;
      ahead = turn > 0 && done < size ? readTurn(turn + 1, done) : undefined;
      // Its failure is met at the next turn, if there is one.
      ahead?.catch(() => {});
      yield chunk;
      onProgress?.(done, size);
    }
  } finally {
    // A read that is under way must not meet another file under the same descriptor.
    await ahead?.catch(() => {});
    await fs.close(handle);
  }
}

/** Everything in the file that may be a table, with text as UTF-8; or, for a part that cannot be one, the reason. */
export async function* partsOf(file: FileInput, options: ReadOptions): AsyncGenerator<Part | FileError, void> {
  const { size } = await fs.stat(file.path);
  if (size > LIMITS.fileBytes) {
    throw new TooLargeError(
      `the file is larger than the limit of ${mebibytes(LIMITS.fileBytes)}; compress or split it`,
    );
  }

  const held = new HeldBytes();

  /** Zip and Parquet are read from their end, so one inside another packing has to be held in memory. */
  async function seekable(content: Content, depth: number): Promise<string | Buffer> {
    if (depth === 0) return file.path;
    const bytes = await firstBytes(content.chunks(), held.remaining + 1);
    held.claim(bytes.length);
    return bytes;
  }

  async function* unpack(content: Content, depth: number): AsyncGenerator<Part | FileError, void> {
    if (depth > DEEPEST_PACKING) throw new FileError('the file is packed too many times over; unpack it first');
    const head = await firstBytes(content.chunks(), FIRST_CHUNK_BYTES);
    const start = head.toString('latin1', 0, SIGNATURE_BYTES);
    if (start.startsWith(GZIP)) {
      const { gunzipped } = await import('./gzip');
      yield* unpack(gunzipped(content, head), depth + 1);
    } else if (ZIP.some((signature) => start.startsWith(signature))) {
      yield* unzip(content, depth);
    } else if (PARQUET.test(start)) {
      const { parquetGrid } = await import('./parquet/parquet');
      yield await parquetGrid(await seekable(content, depth), content);
    } else {
      const other = OTHER_FORMATS.find(([signature]) => signature.test(start));
      const delimiter = ANNOUNCED_DELIMITER.exec(start)?.[1];
      const text = await decoded({ ...content, delimiter }, head, options.encoding);
      if (other) yield new FileError(`the file is ${other[1]}`);
      // In UTF-16 the signature has a mark before it and zeros within it.
      else if (!JSON_START.test(start.replace(/^(\xff\xfe|\xfe\xff)|\0/g, ''))) yield text;
      else yield await (await import('./json/json')).jsonGrid(text);
    }
  }

  async function* unzip(content: Content, depth: number): AsyncGenerator<Part | FileError, void> {
    const { zipContents } = await import('./zip');
    for await (const inner of zipContents(await seekable(content, depth), content, options, held)) {
      try {
        yield* 'cells' in inner ? [inner] : unpack(inner, depth + 1);
      } catch (error) {
        if (!(error instanceof FileError) || error instanceof TooLargeError || error instanceof DamagedError)
          throw error;
        yield error;
      }
    }
  }

  yield* unpack({ names: [file.name], chunks: (onProgress) => fileChunks(file.path, size, onProgress) }, 0);
}
