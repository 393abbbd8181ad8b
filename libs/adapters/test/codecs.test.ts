import { gzipSync } from 'node:zlib';
import lz4 from 'lz4js';
import snappy from 'snappyjs';
import { expect, it } from 'vitest';
import { BatchWriter } from '../src/kafka/records/batch-writer';
import { decompress, MAX_UNPACKED_BYTES } from '../src/kafka/records/codecs';
import { FetchedRecords, readBatches } from '../src/kafka/records/fetched-records';

const MEBIBYTE = 2 ** 20;
const ZSTD_BLOCK_BYTES = 128 * 1024;
const ORIGIN = { producerId: 1n, producerEpoch: 0, firstSequence: 0, time: 0 };
const zeros = Buffer.alloc(MEBIBYTE);
const repeated = (times, ...parts) => Array(times).fill(parts).flat();

function javaSnappy(mebibytes) {
  const block = snappy.compress(zeros);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(block.length);
  return Buffer.concat([Buffer.from('82534e41505059000000000100000001', 'hex'), ...repeated(mebibytes, length, block)]);
}

/** Between the header of 7 bytes and the end mark of 4 lies one block, which may be repeated. */
function lz4Frame(mebibytes) {
  const frame = Buffer.from(lz4.compress(zeros));
  return Buffer.concat([frame.subarray(0, 7), ...repeated(mebibytes, frame.subarray(7, -4)), frame.subarray(-4)]);
}

/** Blocks that each repeat one byte, after a header that gives no size. */
function zstdFrame(mebibytes, windowLog = 17) {
  const block = (isLast) => Buffer.from(Uint32Array.of((ZSTD_BLOCK_BYTES << 3) | 2 | Number(isLast)).buffer);
  const blocks = repeated((mebibytes * MEBIBYTE) / ZSTD_BLOCK_BYTES - 1, block(false));
  return Buffer.concat([Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3), ...blocks, block(true)]);
}

it.each([
  ['gzip', 1, (mebibytes) => Buffer.concat(repeated(mebibytes, gzipSync(zeros)))],
  ['snappy', 2, javaSnappy],
  ['lz4', 3, lz4Frame],
  ['zstd', 4, zstdFrame],
])('unpacks %s up to the limit, and no further', async (_, codec, pack) => {
  expect((await decompress(codec, pack(2))).equals(Buffer.alloc(2 * MEBIBYTE))).toBe(true);
  await expect(decompress(codec, pack(MAX_UNPACKED_BYTES / MEBIBYTE + 1))).rejects.toThrow('it holds over 64 MiB');
});

it('sets no memory aside for what a header merely claims', async () => {
  await expect(decompress(2, Buffer.of(0xff, 0xff, 0xff, 0xff, 0x07, 0))).rejects.toThrow('over 64 MiB');
  await expect(decompress(4, zstdFrame(1, 30))).rejects.toThrow('over 64 MiB');
});

async function sealedBatch(days) {
  const batch = new BatchWriter(Infinity);
  const values = Array.from({ length: days }, (_, day) => JSON.stringify({ location: 'Peru', day, cases: day ** 2 }));
  for (const value of values) batch.add({ key: 'jhu/Peru', value });
  await batch.compress();
  return { values, bytes: Buffer.from(batch.seal(ORIGIN)) };
}

it('reads back its own batches, which are a fraction of their records', async () => {
  const { values, bytes } = await sealedBatch(1000);
  expect(bytes.length).toBeLessThan(values.join('').length / 3);
  expect(new FetchedRecords(await readBatches(bytes), 0).list().map(({ value }) => String(value))).toEqual(values);
});

it('finds every flipped bit that the checksum covers, and gives no record of such a batch', async () => {
  const { bytes } = await sealedBatch(3);
  for (let bit = 16 * 8; bit < bytes.length * 8; bit++) {
    const flipped = Buffer.from(bytes);
    flipped[bit >> 3] ^= 1 << (bit & 7);
    expect(await readBatches(flipped)).toMatchObject([{ damage: expect.any(String), count: 0 }]);
  }
});
