import { getOrCreate, Mutex } from '@epistream/model';
import type { Kafka, Producer } from 'kafkajs';
import { Connection, QUICK_RETRY } from './client';
import { errorTypeOf } from './faults';
import { kafkajs, messageFor } from './kafkajs';
import { BatchWriter, type RecordContent } from './records/batch-writer';
import { MAX_MESSAGE_BYTES } from './topic-settings';

export interface OutgoingRecord extends RecordContent {
  readonly partition: number;
}

/** Before compression. */
const MAX_BATCH_BYTES = 900 * 1024;
const MIN_LIMIT_BYTES = 1024;
const SEQUENCES = 2 ** 31;

/** The batches that wait to be sent to each partition, in order. */
type Batches = Map<number, BatchWriter[]>;

/**
 * An idempotent producer with one request in flight. The broker could take a send that follows a failed one for its
 * repeat, so sends never overlap, and a failed producer is not used again.
 */
export class Sender {
  /** By topic and partition: the offset after the last record sent there. */
  readonly reached = new Map<string, number[]>();
  private readonly producer: Connection<Producer>;
  /** By topic and partition: the present producer's next sequence number. */
  private readonly sequences = new Map<string, number[]>();
  private readonly mutex = new Mutex();
  private waiting = new Map<string, Batches>();
  /** By topic: the largest batch that it is thought to take. */
  private readonly limits = new Map<string, number>();

  constructor(
    client: Kafka,
    private readonly compresses: (topic: string) => boolean,
  ) {
    this.producer = new Connection(() => {
      this.sequences.clear();
      return client.producer({
        idempotent: true,
        allowAutoTopicCreation: false,
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
        retry: QUICK_RETRY,
      });
    });
  }

  /**
   * Resolves once every in-sync replica has the records. Calls made during a send share the next one. Each record is
   * copied before the next is asked for.
   */
  send(topic: string, records: Iterable<OutgoingRecord>): Promise<void> {
    const byPartition = getOrCreate(this.waiting, topic, (): Batches => new Map());
    const maxBytes = Math.min(MAX_BATCH_BYTES, this.limitOf(topic));
    for (const record of records) {
      const batches = getOrCreate(byPartition, record.partition, () => []);
      while (!batches[batches.length - 1]?.add(record)) batches.push(new BatchWriter(maxBytes));
    }
    return this.mutex.share('send', () => this.flush());
  }

  limitOf(topic: string): number {
    return this.limits.get(topic) ?? MAX_MESSAGE_BYTES;
  }

  limitBatches(topic: string, maxBytes: number): void {
    this.limits.set(topic, maxBytes);
  }

  /** Spares the first send the wait for a connection. */
  connect(): Promise<void> {
    return this.producer.use(() => Promise.resolve());
  }

  close(): Promise<void> {
    return this.mutex.runExclusive(() => this.producer.close());
  }

  private async flush(): Promise<void> {
    const { waiting } = this;
    this.waiting = new Map();
    for (const [topic, byPartition] of waiting) {
      if (this.compresses(topic)) await Promise.all([...byPartition.values()].flat().map((batch) => batch.compress()));
      for (;;) {
        const next = [...byPartition].filter(([, batches]) => batches.length > 0);
        if (next.length === 0) break;
        const request = new Map(next.map(([partition, batches]) => [partition, batches.shift()!]));
        await this.producer.use((producer) => this.produce(producer, topic, request));
      }
    }
  }

  private async produce(producer: Producer, topic: string, request: Map<number, BatchWriter>): Promise<void> {
    const sequences = getOrCreate(this.sequences, topic, () => []);
    const messages = [...request].map(([partition, batch]) => messageFor(partition, batch, sequences[partition] ?? 0));
    const partitionMetadata = await producer.send({ topic, messages, acks: -1 }).catch((error: Error) => {
      // The limit may have been lowered, or be hidden from this user. The caller's next attempt gets smaller batches.
      if (errorTypeOf(error) === 'MESSAGE_TOO_LARGE') {
        this.limitBatches(topic, Math.max(MIN_LIMIT_BYTES, Math.floor(this.limitOf(topic) / 4)));
        error.message = `${topic}: ${error.message}`;
      }
      throw error;
    });
    // When kafkajs tries again it passes over brokers that have answered, even if they lead more partitions by then.
    const answered = new Set(partitionMetadata.map(({ partition }) => partition));
    if (answered.size !== request.size || partitionMetadata.length !== request.size) {
      throw new Error('a partition changed its leader during a send');
    }
    const reached = getOrCreate(this.reached, topic, () => []);
    for (const { partition, baseOffset } of partitionMetadata) {
      const { count } = request.get(partition)!;
      reached[partition] = Number(baseOffset) + count;
      sequences[partition] = ((sequences[partition] ?? 0) + count) % SEQUENCES;
    }
  }
}
