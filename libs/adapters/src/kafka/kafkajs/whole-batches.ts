// kafkajs makes a dozen objects for each record, which would be most of a replay's cost. It also fails on a batch of
// over 100,000 records, and lets aborted records through when transactions overlap. So it is made to carry whole
// batches, each passing for one of its messages, and ../records writes and reads them.
import type { KafkaMessage, Message } from 'kafkajs';
import type { BatchWriter } from '../records/batch-writer';
import { type AbortedTransaction, type FetchedBatch, markAborted, readBatches } from '../records/fetched-records';
import { load, replaceModule } from './internals';

interface OutgoingBatch extends Message {
  readonly batch: BatchWriter;
  readonly firstSequence: number;
}

/** A request may have one for each partition. kafkajs would count it as one record, so the caller keeps the sequence. */
export function messageFor(partition: number, batch: BatchWriter, firstSequence: number): OutgoingBatch {
  return { partition, value: null, batch, firstSequence };
}

interface Encoder {
  readonly buffer: Buffer;
  writeString(text: string | null): this;
  writeInt16(number: number): this;
  writeInt32(number: number): this;
  writeBuffer(bytes: Buffer): this;
}

function newEncoder(): Encoder {
  return new (load('kafkajs/src/protocol/encoder') as new () => Encoder)();
}

interface Produce {
  readonly acks: number;
  readonly timeout: number;
  readonly producerId: { toString(): string };
  readonly producerEpoch: number;
  readonly topicData: { topic: string; partitions: { partition: number; messages: Message[] }[] }[];
}

function produceBody({ acks, timeout, producerId, producerEpoch, topicData }: Produce): Buffer[] {
  const origin = { producerId: BigInt(producerId.toString()), producerEpoch, time: Date.now() };
  const pieces = [
    newEncoder().writeString(null).writeInt16(acks).writeInt32(timeout).writeInt32(topicData.length).buffer,
  ];
  for (const { topic, partitions } of topicData) {
    pieces.push(newEncoder().writeString(topic).writeInt32(partitions.length).buffer);
    for (const { partition, messages } of partitions) {
      const { batch, firstSequence } = messages[0] as OutgoingBatch;
      const sealed = batch.seal({ ...origin, firstSequence });
      pieces.push(newEncoder().writeInt32(partition).writeInt32(sealed.length).buffer, sealed);
    }
  }
  return pieces;
}

interface Envelope {
  readonly correlationId: number;
  readonly clientId: string;
  readonly request: { readonly apiKey: number; readonly apiVersion: number; readonly body?: () => Buffer[] };
}

/** Copies the batches once, where kafkajs would three times. */
function frame({ correlationId, clientId, request }: Envelope, body: readonly Buffer[]): { buffer: Buffer } {
  const header = newEncoder().writeInt32(0).writeInt16(request.apiKey).writeInt16(request.apiVersion);
  const buffer = Buffer.concat([header.writeInt32(correlationId).writeString(clientId).buffer, ...body]);
  buffer.writeInt32BE(buffer.length - 4);
  return { buffer };
}

function holdsBatches({ topicData }: Produce): boolean {
  return topicData.some(({ partitions }) => partitions.some(({ messages }) => messages.some((one) => 'batch' in one)));
}

/** Has kafkajs send our finished batches as they are. It still encodes plain messages itself. */
export function produceWholeBatches(): void {
  replaceModule<(produce: Produce) => object>(
    'kafkajs/src/protocol/requests/produce/v3/request',
    (original) => (produce) => ({
      ...original(produce),
      ...(holdsBatches(produce) && {
        body: () => produceBody(produce),
        // For a kafkajs that was loaded first, and so frames requests itself.
        encode: () => Promise.resolve(newEncoder().writeBuffer(Buffer.concat(produceBody(produce)))),
      }),
    }),
  );
  replaceModule<(envelope: Envelope) => Promise<{ buffer: Buffer }>>(
    'kafkajs/src/protocol/request',
    (original) => (envelope) =>
      envelope.request.body ? Promise.resolve(frame(envelope, envelope.request.body())) : original(envelope),
  );
}

/** kafkajs goes on from the offset after a message's. */
interface IncomingBatch {
  readonly offset: string;
  readonly batch: FetchedBatch;
}

export function batchesOf(messages: readonly (KafkaMessage | IncomingBatch)[]): FetchedBatch[] {
  return messages.map((message) => (message as IncomingBatch).batch);
}

interface FetchedPartition {
  readonly messages: readonly IncomingBatch[];
  abortedTransactions: readonly AbortedTransaction[] | null;
}

interface Broker {
  fetch: (this: Broker, request: unknown) => Promise<{ responses: { partitions: FetchedPartition[] }[] }>;
}

let failures = 0;

/** How many of this process's fetches have failed. kafkajs tries some again without a word. */
export function failedFetches(): number {
  return failures;
}

/** Has kafkajs hand over fetched batches undecoded. This holds for every consumer in the process. */
export function fetchWholeBatches(): void {
  replaceModule(
    'kafkajs/src/protocol/requests/fetch/v4/decodeMessages',
    () =>
      async (response: { readBytes(): Buffer | null }): Promise<IncomingBatch[]> =>
        (await readBatches(response.readBytes() ?? Buffer.alloc(0))).map((batch) => ({
          offset: String(batch.lastOffset),
          batch,
        })),
  );

  const { prototype } = load('kafkajs/src/broker') as { prototype: Broker };
  const { fetch } = prototype;
  prototype.fetch = async function (request) {
    const fetched = await fetch.call(this, request).catch((error: unknown) => {
      failures++;
      throw error;
    });
    for (const partition of fetched.responses.flatMap(({ partitions }) => partitions)) {
      markAborted(batchesOf(partition.messages), partition.abortedTransactions ?? []);
      partition.abortedTransactions = [];
    }
    return fetched;
  };
}
