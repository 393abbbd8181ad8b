// kafkajs brings only gzip. These are plain JavaScript, so that installing needs no compiler. They only decompress.
import { decompress as unzstd } from 'fzstd';
import type Kafkajs from 'kafkajs';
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

export function registerCodecs({ CompressionCodecs, CompressionTypes }: typeof Kafkajs): void {
  const decoders = [
    [CompressionTypes.Snappy, unsnappy],
    [CompressionTypes.LZ4, (bytes: Buffer) => lz4.decompress(bytes)],
    [CompressionTypes.ZSTD, (bytes: Buffer) => unzstd(bytes)],
  ] as const;
  for (const [type, decode] of decoders) {
    CompressionCodecs[type] = () => ({ decompress: (bytes: Buffer) => Buffer.from(decode(bytes)) });
  }
}
