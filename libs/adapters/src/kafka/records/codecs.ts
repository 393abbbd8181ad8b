// Other producers may compress. The packages are plain JavaScript, so that installing needs no compiler.
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import lz4 from 'lz4js';
import snappy from 'snappyjs';

const XERIAL_MAGIC = Buffer.from('82534e4150505900', 'hex');
const XERIAL_HEADER_BYTES = 16;

/** Java clients write blocks, each after its length; librdkafka writes one bare block. */
function unsnappy(bytes: Buffer): Uint8Array {
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return snappy.uncompress(bytes);
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappy.uncompress(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** By the number that a batch's attributes give. */
const DECODERS: readonly ((bytes: Buffer) => Uint8Array | Promise<Uint8Array>)[] = [
  (bytes) => bytes,
  promisify(gunzip),
  unsnappy,
  (bytes) => lz4.decompress(bytes),
  (bytes) => unzstd(bytes),
];

export async function decompress(codec: number, bytes: Buffer): Promise<Buffer> {
  const decode = DECODERS[codec];
  if (!decode) throw new Error(`a batch is compressed with the unknown codec ${codec}`);
  const plain = await decode(bytes);
  return Buffer.from(plain.buffer, plain.byteOffset, plain.byteLength);
}
