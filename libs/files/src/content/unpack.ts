import { open, stat } from 'node:fs/promises';
import { FileError, LIMITS, TooLargeError } from '@epistream/model';
import type { ReadOptions } from '../options';
import { mebibytes } from '../wording';
import { type Chunks, type Content, type FileInput, firstBytes, type OnProgress } from './content';
import { decoded } from './encoding';

const CHUNK_BYTES = 256 * 1024;
const HEAD_BYTES = 1024;
const DEEPEST_PACKING = 3;
/** A zip archive is read from its end, so one inside another packing has to be held in memory. */
const INNER_ZIP_BYTES = 64 * 1024 * 1024;

const GZIP = '\x1f\x8b';
const ZIP = ['PK\x03\x04', 'PK\x05\x06'];
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^\xd0\xcf/, 'an .xls workbook, or one with a password; save it as plain .xlsx or CSV'],
  [/^(BZh\d|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf|Rar!)|^.{257}ustar/s, 'packed with neither gzip nor zip; unpack it first'],
  [/^(%PDF-|PAR1|\x89PNG|\xff\xd8\xff|SQLite format)/, 'not text; export its table as CSV'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)/i, 'a web page or XML; download the raw CSV file, not the page about it'],
  [/^(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"/, 'JSON; export its table as CSV'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer; fetch the real file with git lfs pull'],
];

async function* fileChunks(path: string, size: number, onProgress?: OnProgress): Chunks {
  const handle = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let done = 0; done < size;) {
      const { bytesRead } = await handle.read(buffer, 0, Math.min(CHUNK_BYTES, size - done), done);
      if (bytesRead === 0) throw new FileError('the file shrank while it was being read; try again');
      done += bytesRead;
      yield buffer.subarray(0, bytesRead);
      onProgress?.(done, size);
    }
  } finally {
    await handle.close();
  }
}

/** Everything in the file that may be a table, as UTF-8; or, for a part that cannot be one, the reason. */
export async function* contentsOf(file: FileInput, options: ReadOptions): AsyncGenerator<Content | FileError, void> {
  const { size } = await stat(file.path);
  if (size > LIMITS.fileBytes) {
    throw new TooLargeError(
      `the file is larger than the limit of ${mebibytes(LIMITS.fileBytes)}; compress or split it`,
    );
  }

  async function* unpack(content: Content, depth: number): AsyncGenerator<Content | FileError, void> {
    if (depth > DEEPEST_PACKING) throw new FileError('the file is packed too many times over; unpack it first');
    const head = await firstBytes(content.chunks(), HEAD_BYTES);
    const start = head.toString('latin1');
    if (start.startsWith(GZIP)) {
      const { gunzipped } = await import('./gzip');
      yield* unpack(gunzipped(content, head), depth + 1);
    } else if (ZIP.some((signature) => start.startsWith(signature))) {
      const { zipContents } = await import('./zip');
      const source = depth === 0 ? file.path : await innerZip(content);
      for await (const inner of zipContents(source, content, options)) {
        if (inner.isSheet) yield inner;
        else yield* unpack(inner, depth + 1);
      }
    } else {
      const other = OTHER_FORMATS.find(([signature]) => signature.test(start));
      yield other ? new FileError(`the file is ${other[1]}`) : decoded(content, head, options.encoding);
    }
  }

  yield* unpack({ names: [file.name], chunks: (onProgress) => fileChunks(file.path, size, onProgress) }, 0);
}

async function innerZip(content: Content): Promise<Buffer> {
  const bytes = await firstBytes(content.chunks(), INNER_ZIP_BYTES + 1);
  if (bytes.length <= INNER_ZIP_BYTES) return bytes;
  throw new TooLargeError(
    `a workbook or archive inside another may be ${mebibytes(INNER_ZIP_BYTES)} at most; unpack it`,
  );
}
