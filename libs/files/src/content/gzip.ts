import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { checkExpandedSize, type Chunks, type Content, DamagedError } from './content';

const CHUNK_BYTES = 256 * 1024;
const FLAGS_OFFSET = 3;
const FIXED_HEADER_BYTES = 10;
const HAS_EXTRA = 4;
const HAS_NAME = 8;

/** The name that the file had when it was compressed (RFC 1952), or nothing. */
function originalName(head: Buffer): string {
  const flags = head[FLAGS_OFFSET] ?? 0;
  if (!(flags & HAS_NAME) || head.length < FIXED_HEADER_BYTES + 2) return '';
  const start = FIXED_HEADER_BYTES + (flags & HAS_EXTRA ? 2 + head.readUInt16LE(FIXED_HEADER_BYTES) : 0);
  return head.toString('latin1', start, head.indexOf(0, start));
}

async function* copies(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

async function* gunzip(chunks: Chunks): Chunks {
  // A failure at either end destroys the stream with its error, which the loop below then throws.
  const expanded: AsyncIterable<Buffer> = pipeline(copies(chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  let size = 0;
  try {
    for await (const chunk of expanded) {
      checkExpandedSize((size += chunk.length));
      yield chunk;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? new DamagedError('gzip file', message) : error;
  }
}

export function gunzipped(content: Content, head: Buffer): Content {
  return {
    ...content,
    names: [...content.names, originalName(head)],
    chunks: (onProgress) => gunzip(content.chunks(onProgress)),
  };
}
