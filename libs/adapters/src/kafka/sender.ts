import { getOrCreate, groupBy, sumOf, Turns } from '@epistream/model';
import type { Kafka, Message, Producer } from 'kafkajs';
import { Connection, QUICK_RETRY } from './client';
import { kafkajs } from './kafkajs';

export type OutgoingRecord = Message & { readonly partition: number; readonly value: Buffer | string | null };

/** For one partition in one request. Brokers take a megabyte by default, and consumers hold a batch of each partition at once. */
const MOST_BYTES = 900 * 1024;
const MOST_RECORDS = 2000;
/** Allows for the key and the headers. Text may take three bytes a character. */
const RECORD_OVERHEAD_BYTES = 200;

function sizeOf({ key, value }: OutgoingRecord): number {
  const length = (key?.length ?? 0) + (value?.length ?? 0);
  return RECORD_OVERHEAD_BYTES + (typeof value === 'string' ? 3 * length : length);
}

/** Cuts records into requests that keep each partition's order and limits. */
function requestsOf(records: readonly OutgoingRecord[]): OutgoingRecord[][] {
  const requests: OutgoingRecord[][] = [];
  const filled = new Map<number, { request: number; records: number; bytes: number }>();
  const unfilled = (): { request: number; records: number; bytes: number } => ({ request: 0, records: 0, bytes: 0 });
  for (const record of records) {
    const fill = getOrCreate(filled, record.partition, unfilled);
    const bytes = sizeOf(record);
    if (fill.records === MOST_RECORDS || (fill.records > 0 && fill.bytes + bytes > MOST_BYTES)) {
      Object.assign(fill, { request: fill.request + 1, records: 0, bytes: 0 });
    }
    fill.records++;
    fill.bytes += bytes;
    (requests[fill.request] ??= []).push(record);
  }
  return requests;
}

interface Waiting {
  readonly topic: string;
  readonly records: readonly OutgoingRecord[];
}

/**
 * An idempotent producer with one request in flight. kafkajs reuses the sequence numbers of a send that failed, so
 * the broker could take another send for its repeat: sends never overlap, and a failed producer is not used again.
 */
export class Sender {
  /** By topic and partition: the offset after the last record sent there. */
  readonly reached = new Map<string, number[]>();
  private readonly producer: Connection<Producer>;
  private readonly turns = new Turns();
  private readonly waiting: Waiting[] = [];

  constructor(client: Kafka) {
    this.producer = new Connection(() =>
      client.producer({
        idempotent: true,
        allowAutoTopicCreation: false,
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
        retry: QUICK_RETRY,
      }),
    );
  }

  /** Resolves once every in-sync replica has the records. Calls made during a send share the next one. */
  send(topic: string, records: readonly OutgoingRecord[]): Promise<void> {
    this.waiting.push({ topic, records });
    return this.turns.share('send', () => this.flush(this.waiting.splice(0)));
  }

  /** Spares the first send the wait for a connection. */
  connect(): Promise<void> {
    return this.producer.use(() => Promise.resolve());
  }

  close(): Promise<void> {
    return this.turns.take(() => this.producer.close());
  }

  private async flush(waiting: readonly Waiting[]): Promise<void> {
    for (const [topic, calls] of groupBy(waiting, (call) => call.topic)) {
      for (const messages of requestsOf(calls.flatMap(({ records }) => records))) {
        const receipts = await this.producer.use((producer) => producer.send({ topic, messages, acks: -1 }));
        const reached = getOrCreate(this.reached, topic, () => []);
        for (const { partition, baseOffset } of receipts) {
          reached[partition] = Number(baseOffset) + sumOf(messages, (record) => Number(record.partition === partition));
        }
      }
    }
  }
}
