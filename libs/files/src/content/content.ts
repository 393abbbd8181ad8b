import { FileError, LIMITS, type Note, TooLargeError } from '@epistream/model';
import type { CellSource } from '../table/cell-rows';
import { mebibytes } from '../wording';

export interface FileInput {
  /** A regular file on disk. */
  readonly path: string;
  /** What the user calls it, which may give a metric or a day. May be empty. */
  readonly name: string;
}

/** A chunk is valid only until the next is asked for. */
export type Chunks = AsyncGenerator<Buffer, void>;
export type OnProgress = (done: number, total: number) => void;

interface Named {
  /** The names that it goes by, the most telling first. */
  readonly names: readonly string[];
  /** The option that picks it from among its neighbours. */
  readonly pickedBy?: { readonly option: 'entry' | 'sheet'; readonly value: string };
  /** What was guessed in opening it. */
  readonly notes?: readonly Note[];
}

/** The bytes of the file itself, or of something that is packed in it. */
export interface Content extends Named {
  /** The delimiter that a first line such as `sep=;` announces. */
  readonly delimiter?: string;
  /** Starts from the beginning each time. */
  chunks(onProgress?: OnProgress): Chunks;
}

/** A sheet of a workbook, a Parquet table or the records of a JSON document. */
export interface Grid extends Named {
  /** Its first row is known to name the columns. */
  readonly hasHeader?: boolean;
  /** For GeoJSON, the geometry of each row under the header. */
  readonly geometries?: readonly unknown[];
  /** Starts from the beginning each time. */
  cells(onProgress?: OnProgress): CellSource;
}

/** Something in a file that may be a table. */
export type Part = Content | Grid;

/** The bytes break off or fail their check. Whoever reads them adds the line reached. */
export class DamagedError extends FileError {
  constructor(format: string, cause: string) {
    super(`the ${format} is damaged or cut short (${cause}); download or save it again`);
  }
}

export function checkExpandedSize(bytes: number): void {
  if (bytes <= LIMITS.expandedBytes) return;
  throw new TooLargeError(`the file expands to more than the limit of ${mebibytes(LIMITS.expandedBytes)}; split it`);
}

/** Memory for what cannot be streamed: a workbook's texts and styles, and an archive inside another packing. */
export class HeldBytes {
  private static readonly LIMIT = 64 * 2 ** 20;
  remaining = HeldBytes.LIMIT;

  claim(bytes: number): void {
    if ((this.remaining -= bytes) >= 0) return;
    const limit = `the limit of ${mebibytes(HeldBytes.LIMIT)} for a workbook's texts and for archives within archives`;
    throw new TooLargeError(`the file passes ${limit}; unpack it, or save it as CSV`);
  }
}

/** A copy of the first `length` bytes, or of all if there are fewer. */
export async function firstBytes(chunks: Chunks, length: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  let missing = length;
  for await (const chunk of chunks) {
    parts.push(Buffer.from(chunk.subarray(0, missing)));
    missing -= chunk.length;
    if (missing <= 0) break;
  }
  return Buffer.concat(parts);
}
