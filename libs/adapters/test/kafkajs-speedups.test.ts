import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { speedUpKafkajs } from '../src/kafka/kafkajs/speedups';

const load = createRequire(import.meta.url);
const NAME = 'kafkajs/src/protocol/requests/produce/v3/request';

it('encodes a produce request byte for byte as kafkajs does', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const original = load(NAME);
  speedUpKafkajs();
  const replaced = load(NAME);
  expect(replaced).not.toBe(original);

  const sized = fc.constantFrom(0, 63, 64, 8191, 8192, 70_000).map((bytes) => Buffer.alloc(bytes, 7));
  const bytes = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.uint8Array().map((array) => Buffer.from(array)),
    sized,
  );
  const message = fc.record(
    { key: fc.option(bytes), value: fc.option(bytes), headers: fc.dictionary(fc.string(), bytes, { maxKeys: 2 }) },
    { requiredKeys: ['value'] },
  );
  const partition = fc.record({
    partition: fc.nat(100),
    firstSequence: fc.nat(),
    messages: fc.oneof(fc.array(message, { minLength: 1, maxLength: 5 }), fc.constant(Array(200).fill({ value: 'x' }))),
  });
  const produce = fc.record({
    acks: fc.constant(-1),
    timeout: fc.nat(),
    producerId: fc.bigInt(-1n, 2n ** 62n).map(String),
    producerEpoch: fc.nat(1000),
    topicData: fc.array(fc.record({ topic: fc.string(), partitions: fc.array(partition, { maxLength: 3 }) }), {
      maxLength: 2,
    }),
  });
  await fc.assert(
    fc.asyncProperty(produce, async (request) =>
      (await replaced(request).encode()).buffer.equals((await original(request).encode()).buffer),
    ),
    { seed: 1, numRuns: 200 },
  );
});
