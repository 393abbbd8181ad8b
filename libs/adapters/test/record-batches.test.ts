// Our batches against kafkajs's own encoder.
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { messageFor, produceWholeBatches } from '../src/kafka/kafkajs/whole-batches';
import { BatchWriter } from '../src/kafka/records/batch-writer';
import { FetchedRecords, readBatches } from '../src/kafka/records/fetched-records';

const load = createRequire(import.meta.url);
const PRODUCE = 'kafkajs/src/protocol/requests/produce/v3/request';
const FRAME = 'kafkajs/src/protocol/request';
const { RecordBatch } = load('kafkajs/src/protocol/recordBatch/v0');
const encodeRecord = load('kafkajs/src/protocol/recordBatch/record/v0');

const sized = fc.constantFrom(0, 63, 64, 8191, 8192, 70_000).map((bytes) => Buffer.alloc(bytes, 7));
const text = fc.string({ unit: 'grapheme' });
const bytes = fc.oneof(
  text,
  fc.uint8Array().map((array) => Buffer.from(array)),
  sized,
);
const record = fc.record(
  { key: fc.option(bytes), value: fc.option(bytes), headers: fc.dictionary(fc.string(), text, { maxKeys: 2 }) },
  { requiredKeys: ['key', 'value'] },
);
const records = fc.oneof(
  fc.array(record, { minLength: 1, maxLength: 5 }),
  fc.constant(Array(200).fill({ key: null, value: 'x' })),
);

function batchOf(contents) {
  const batch = new BatchWriter(Infinity);
  for (const content of contents) batch.add(content);
  return batch;
}

it('encodes a produce request byte for byte as kafkajs does', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const [original, originalFrame] = [load(PRODUCE), load(FRAME)];
  produceWholeBatches();
  const [replaced, replacedFrame] = [load(PRODUCE), load(FRAME)];
  const sent = async (frame, request) => (await frame({ correlationId: 7, clientId: 'test', request })).buffer;

  const partition = fc.record({ partition: fc.nat(100), firstSequence: fc.nat(), messages: records });
  const produce = fc.record({
    acks: fc.constant(-1),
    timeout: fc.nat(),
    producerId: fc.bigInt(-1n, 2n ** 62n).map(String),
    producerEpoch: fc.nat(1000),
    topicData: fc.array(fc.record({ topic: fc.string(), partitions: fc.array(partition, { maxLength: 3 }) }), {
      maxLength: 2,
    }),
  });
  const inBatches = ({ topic, partitions }) => ({
    topic,
    partitions: partitions.map(({ partition, firstSequence, messages }) => ({
      partition,
      messages: [messageFor(partition, batchOf(messages), firstSequence)],
    })),
  });
  await fc.assert(
    fc.asyncProperty(produce, async (request) => {
      const ours = replaced({ ...request, topicData: request.topicData.map(inBatches) });
      const expected = await sent(originalFrame, original(request));
      expect((await sent(replacedFrame, ours)).equals(expected)).toBe(true);
      expect((await sent(originalFrame, ours)).equals(expected)).toBe(true);
    }),
    { seed: 1, numRuns: 200 },
  );
});

it('fills a batch up to its limit, and takes a first record of any size', () => {
  const batch = new BatchWriter(1000);
  while (batch.add({ key: 'k', value: 'x'.repeat(100) }));
  const origin = { producerId: 1n, producerEpoch: 0, firstSequence: 0, time: 0 };
  expect([batch.count, batch.seal(origin).length]).toEqual([8, 61 + 8 * 110]);
  expect(new BatchWriter(1000).add({ key: null, value: 'x'.repeat(2000) })).toBe(true);
});

it('reads what kafkajs wrote from any offset on, and leaves a batch that is cut off', async () => {
  const hex = (field) => (field === null ? null : Buffer.from(field).toString('hex'));
  const comparable = ({ offset, key, value }, headers) => [offset, hex(key), hex(value), headers];
  const START = 2 ** 33;

  const cases = fc.record({
    batches: fc.array(fc.record({ records, compression: fc.nat(1) }), { minLength: 1, maxLength: 3 }),
    timestampDelta: fc.constantFrom(0, -5, 2 ** 40),
    skipped: fc.nat(6),
    tail: fc.nat(60),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ batches, timestampDelta, skipped, tail }) => {
      const written = [];
      const encoded = [];
      for (const { records, compression } of batches) {
        const { buffer } = await RecordBatch({
          compression,
          firstOffset: START + written.length,
          lastOffsetDelta: records.length - 1,
          records: records.map((content, offsetDelta) => encodeRecord({ ...content, offsetDelta, timestampDelta })),
        });
        encoded.push(buffer);
        for (const content of records) written.push({ ...content, offset: START + written.length });
      }
      const fetch = Buffer.concat([...encoded, encoded[0].subarray(0, tail)]);
      const fetched = new FetchedRecords(await readBatches(fetch), START + skipped);
      const wanted = written.slice(skipped).map((one) => comparable(one, Object.entries(one.headers ?? {})));
      const texts = ({ headers }) => [...headers].map(([name, value]) => [name, String(value)]);
      expect(fetched.list().map((one) => comparable(one, texts(one)))).toEqual(wanted);
      expect(fetched.count).toBe(wanted.length);
    }),
    { seed: 1, numRuns: 100 },
  );
});

it('unpacks only so much of a compressed fetch at once', async () => {
  const records = [encodeRecord({ value: Buffer.alloc(3 * 2 ** 20) })];
  const { buffer } = await RecordBatch({ compression: 1, records });
  expect(await readBatches(Buffer.concat(Array(100).fill(buffer)))).toHaveLength(3);
});
