import { crc32 } from 'node:zlib';
import { FileError, formatCount, messageOf } from '@epistream/model';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { checkExpandedSize, type Chunks, DamagedError, type OnProgress } from './content';

const MAX_ENTRIES = 10_000;

function damaged(error: unknown): unknown {
  const isOurs = error instanceof FileError || (error as NodeJS.ErrnoException).syscall !== undefined;
  return isOurs ? error : new DamagedError('zip archive', messageOf(error));
}

/** A zip archive, on disk or in memory. It holds no file open between reads. */
export class Archive {
  private constructor(
    private readonly source: string | Buffer,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(source: string | Buffer): Promise<Archive> {
    const zip = await openZip(source);
    try {
      if (zip.entryCount > MAX_ENTRIES) {
        throw new FileError(`the archive holds more than ${formatCount(MAX_ENTRIES)} files; unpack the one to read`);
      }
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
      return new Archive(source, entries);
    } catch (error) {
      throw damaged(error);
    } finally {
      zip.close();
    }
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  async *read(name: string, onProgress?: OnProgress): Chunks {
    const entry = this.entries.get(name);
    if (entry === undefined) throw new DamagedError('zip archive', 'a part is missing');
    if (entry.isEncrypted()) throw new FileError('the archive has a password; unpack it first');
    // yauzl holds an entry to its declared size, but leaves the checksum to us.
    checkExpandedSize(entry.uncompressedSize);
    const zip = await openZip(this.source);
    try {
      let checksum = 0;
      let done = 0;
      const stream: AsyncIterable<Buffer> = await zip.openReadStreamPromise(entry);
      for await (const chunk of stream) {
        checksum = crc32(chunk, checksum);
        yield chunk;
        onProgress?.((done += chunk.length), entry.uncompressedSize);
      }
      if (checksum !== entry.crc32) throw new DamagedError('zip archive', 'wrong checksum');
    } catch (error) {
      throw damaged(error);
    } finally {
      zip.close();
    }
  }
}

async function openZip(source: string | Buffer): Promise<ZipFile> {
  try {
    const options = { autoClose: false };
    return await (typeof source === 'string'
      ? yauzl.openPromise(source, options)
      : yauzl.fromBufferPromise(source, options));
  } catch (error) {
    throw damaged(error);
  }
}
