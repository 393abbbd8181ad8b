// Other producers may use any codec. The packages are plain JavaScript, so that installing needs no compiler.
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { Decompress as Unzstd } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

/** The one codec that every client reads without a plug-in. */
export const GZIP = 1;

/** A broker limits a batch by its compressed size, and a megabyte can unpack to gigabytes. */
export const MAX_UNPACKED_BYTES = 64 * 1024 * 1024;

const XERIAL_MAGIC = Buffer.from('82534e4150505900', 'hex');
const XERIAL_HEADER_BYTES = 16;
const GZIP_CHUNK_BYTES = 1024 * 1024;

function checkSize(bytes: number): void {
  if (bytes > MAX_UNPACKED_BYTES) throw new Error(`it holds over ${MAX_UNPACKED_BYTES / 2 ** 20} MiB`);
}

async function ungzip(bytes: Buffer): Promise<Uint8Array> {
  // The stream ends with its unpacked size. That is only a hint, which spares joining many small chunks.
  const chunkSize = Math.min(GZIP_CHUNK_BYTES, 64 + bytes.readUInt32LE(bytes.length - 4));
  return promisify(gunzip)(bytes, { chunkSize, maxOutputLength: MAX_UNPACKED_BYTES }).catch((error: unknown) => {
    if (error instanceof RangeError) checkSize(Infinity);
    throw error;
  });
}

/** A block opens with its unpacked size, as a varint. */
function snappySize(block: Buffer): number {
  let size = 0;
  for (let at = 0; at < 5; at++) {
    size += (block[at]! & 0x7f) * 128 ** at;
    if (block[at]! < 0x80) break;
  }
  return size;
}

/** Java clients write blocks, each after its length; librdkafka writes one bare block. */
function unsnappy(bytes: Buffer): Uint8Array {
  const isFramed = bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC);
  const blocks = isFramed ? [] : [bytes];
  for (let at = XERIAL_HEADER_BYTES; isFramed && at < bytes.length;) {
    blocks.push(bytes.subarray(at + 4, (at += 4 + bytes.readUInt32BE(at))));
  }
  checkSize(blocks.reduce((size, block) => size + snappySize(block), 0));
  return Buffer.concat(blocks.map((block) => snappy.uncompress(block)));
}

/** The library drops what does not fit into the buffer, and still counts it. */
function unlz4(bytes: Buffer): Uint8Array {
  // The package's types leave out the result.
  const bound = (lz4.decompressBound as (frame: Uint8Array) => unknown)(bytes) as number;
  const plain = new Uint8Array(Math.min(bound, MAX_UNPACKED_BYTES));
  const size = lz4.decompressFrame(bytes, plain);
  checkSize(size);
  if (size > plain.length) throw new Error('it is longer than it says');
  return plain.slice(0, size);
}

/** The decoder sets aside as much memory as the frame's header asks for: RFC 8878, section 3.1.1.1. */
function zstdWindow(frame: Buffer): number {
  const flags = frame[4]!;
  const isOneSegment = (flags & 0x20) !== 0;
  if (!isOneSegment) return 2 ** (10 + (frame[5]! >> 3));
  const sizeAt = 5 + [0, 1, 2, 4][flags & 3]!;
  const sizeBytes = 2 ** (flags >> 6);
  return sizeBytes === 8 ? Number(frame.readBigUInt64LE(sizeAt)) : frame.readUIntLE(sizeAt, sizeBytes);
}

function unzstd(bytes: Buffer): Uint8Array {
  // The highest level of compression asks for a window of 128 MiB, however little there is to compress.
  checkSize(zstdWindow(bytes) / 2);
  const blocks: Uint8Array[] = [];
  let size = 0;
  new Unzstd((block) => {
    checkSize((size += block.length));
    blocks.push(block);
  }).push(bytes, true);
  return Buffer.concat(blocks);
}

/** By the number that a batch's attributes give. */
const DECODERS: readonly ((bytes: Buffer) => Uint8Array | Promise<Uint8Array>)[] = [
  (bytes) => bytes,
  ungzip,
  unsnappy,
  unlz4,
  unzstd,
];

/** Throws before it has taken much more memory than the limit. */
export async function decompress(codec: number, bytes: Buffer): Promise<Buffer> {
  const decode = DECODERS[codec];
  if (!decode) throw new Error(`its codec ${codec} is unknown`);
  const plain = await decode(bytes);
  return Buffer.from(plain.buffer, plain.byteOffset, plain.byteLength);
}

/** On another thread. Our records repeat so much that higher levels gain nothing. */
export function compress(bytes: Buffer): Promise<Buffer> {
  return promisify(gzip)(bytes, { level: 1, chunkSize: 64 + Math.ceil(bytes.length / 8) });
}
