import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import type { Compressors } from 'hyparquet';
import lz4 from 'lz4js';

const HADOOP_HEADER_BYTES = 8;

function unzstd(bytes: Uint8Array, length: number): Uint8Array {
  const page = new Uint8Array(length);
  let filled = 0;
  new Decompress((block) => {
    page.set(block, filled);
    filled += block.length;
  }).push(bytes, true);
  return page.subarray(0, filled);
}

function unlz4(bytes: Uint8Array, length: number): Uint8Array {
  const page = new Uint8Array(length);
  if (lz4.decompressBlock(bytes, page, 0, bytes.length, 0) !== length) throw new Error('a page has the wrong length');
  return page;
}

/** Hadoop puts both of a block's lengths before it. Other writers gave a bare block the same codec number. */
function unlz4Hadoop(bytes: Uint8Array, length: number): Uint8Array {
  const input = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const blocks: Uint8Array[] = [];
  for (let at = 0, missing = length; at < input.length; missing -= blocks.at(-1)!.length) {
    const start = at + HADOOP_HEADER_BYTES;
    const end = start <= input.length ? start + input.readUInt32BE(at + 4) : Infinity;
    if (end > input.length || input.readUInt32BE(at) > missing) return unlz4(bytes, length);
    blocks.push(unlz4(input.subarray(start, end), input.readUInt32BE(at)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** None takes more memory than the length that the page's header declares. Snappy comes with the library. */
export const DECOMPRESSORS: Compressors = {
  GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
  ZSTD: unzstd,
  LZ4: unlz4Hadoop,
  LZ4_RAW: unlz4,
};

export const CODECS: readonly string[] = ['UNCOMPRESSED', 'SNAPPY', ...Object.keys(DECOMPRESSORS)];
