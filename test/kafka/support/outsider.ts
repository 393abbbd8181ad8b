import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';

const { CompressionTypes, Kafka, logLevel, Partitioners } = kafkajs;
const READ_BYTES = 64 * 1024 * 1024;

export interface SeenRecord {
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: number;
  readonly key: string | undefined;
  readonly value: string | undefined;
  readonly headers: Record<string, string>;
}

export const keyed = (record) => ({ key: `${record.dataset}/${record.location}`, value: JSON.stringify(record) });

function seen(partition, { offset, timestamp, key, value, headers }): SeenRecord {
  return {
    partition,
    offset: Number(offset),
    timestamp: Number(timestamp),
    key: key?.toString(),
    value: value?.toString(),
    headers: Object.fromEntries(Object.entries(headers).map(([name, bytes]) => [name, String(bytes)])),
  };
}

/** Somebody else's Kafka client. It shares no code with the adapter, and partitions by kafkajs's port of Java's rule. */
export class Outsider {
  readonly topic: string;
  private readonly kafka;
  private readonly clients = [];
  private sender;

  constructor(
    brokers: string,
    private readonly namespace: string,
    readonly partitions: number,
  ) {
    this.topic = `${namespace}.observations`;
    this.kafka = new Kafka({ brokers: [brokers], logLevel: logLevel.NOTHING, retry: { retries: 8 } });
  }

  homeOf(key: string): number {
    const partitionMetadata = Array.from({ length: this.partitions }, (_, partitionId) => ({ partitionId, leader: 1 }));
    return Partitioners.DefaultPartitioner()({ topic: this.topic, partitionMetadata, message: { key } });
  }

  async producer(options = {}) {
    const producer = this.kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner, ...options });
    this.clients.push(producer);
    await producer.connect();
    return producer;
  }

  async send(messages, compression = CompressionTypes.None) {
    try {
      this.sender ??= await this.producer({ retry: { retries: 0 } });
      return await this.sender.send({ topic: this.topic, messages, compression });
    } catch (error) {
      this.sender = undefined;
      throw error;
    }
  }

  async withAdmin(work) {
    const admin = this.kafka.admin();
    await admin.connect();
    return work(admin).finally(() => admin.disconnect());
  }

  /** All that the topic holds now, partition by partition. Not for a process that has loaded the Kafka adapter. */
  async read(name = 'observations'): Promise<SeenRecord[]> {
    const topic = `${this.namespace}.${name}`;
    const bounds = await this.withAdmin((admin) => admin.fetchTopicOffsets(topic));
    const unread = new Map(bounds.flatMap(({ partition, low, high }) => (low === high ? [] : [[partition, +high]])));
    const records: SeenRecord[] = [];
    if (unread.size === 0) return records;
    const limits = { maxBytes: READ_BYTES, maxBytesPerPartition: READ_BYTES, maxWaitTimeInMs: 50 };
    const consumer = this.kafka.consumer({ groupId: randomUUID(), ...limits });
    try {
      await consumer.subscribe({ topic, fromBeginning: true });
      await new Promise((resolve, reject) => {
        consumer.on(consumer.events.CRASH, ({ payload }) => reject(payload.error));
        consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset } }) => {
          if (Number(lastOffset) + 1 >= unread.get(partition)) unread.delete(partition);
          if (unread.size === 0) resolve(undefined);
        });
        const eachBatch = async ({ batch }) => batch.messages.forEach((m) => records.push(seen(batch.partition, m)));
        consumer.run({ autoCommit: false, eachBatch }).catch(reject);
      });
    } finally {
      await consumer.disconnect();
    }
    return records.sort((a, b) => a.partition - b.partition || a.offset - b.offset);
  }

  deleteTopics() {
    const topics = ['observations', 'changes', 'dead-letters', 'alerts'].map((name) => `${this.namespace}.${name}`);
    return this.withAdmin(async (admin) =>
      admin.deleteTopics({ topics: (await admin.listTopics()).filter((topic) => topics.includes(topic)) }),
    );
  }

  async close() {
    await Promise.allSettled(this.clients.map((client) => client.disconnect()));
  }
}
