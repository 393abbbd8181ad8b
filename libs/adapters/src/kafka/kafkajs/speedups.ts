// Two slow parts of kafkajs 2.2.4's producer, replaced in the module cache with ones that give the same result.
import { groupBy } from '@epistream/model';
import type { Message, PartitionerArgs } from 'kafkajs';
import { load, replaceModule } from './internals';
import { encodeBatch } from './record-batch';

interface Grouping extends Omit<PartitionerArgs, 'message'> {
  readonly messages: Message[];
  readonly partitioner: (args: PartitionerArgs) => number;
}

/** Its own copies a partition's list for each record that it adds. */
function groupByPartition({ topic, partitionMetadata, messages, partitioner }: Grouping): Record<number, Message[]> {
  if (partitionMetadata.length === 0) return {};
  return Object.fromEntries(groupBy(messages, (message) => partitioner({ topic, partitionMetadata, message })));
}

interface Encoder {
  writeString(text: string | null): this;
  writeInt16(number: number): this;
  writeInt32(number: number): this;
  writeBytes(bytes: Buffer): this;
}

interface Produce {
  readonly acks: number;
  readonly timeout: number;
  readonly transactionalId?: string | null;
  readonly producerId?: { toString(): string };
  readonly producerEpoch?: number;
  readonly compression?: number;
  readonly topicData: {
    topic: string;
    partitions: { partition: number; firstSequence?: number; messages: Message[] }[];
  }[];
}

function isPlain({ compression, transactionalId, topicData }: Produce): boolean {
  const timed = ({ messages }: { messages: Message[] }): boolean => messages.some(({ timestamp }) => timestamp);
  return !compression && !transactionalId && !topicData.some(({ partitions }) => partitions.some(timed));
}

function encodeProduce({ acks, timeout, producerId = -1, producerEpoch = 0, topicData }: Produce): Encoder {
  const origin = { producerId: BigInt(producerId.toString()), producerEpoch, time: Date.now() };
  const request = new (load('kafkajs/src/protocol/encoder') as new () => Encoder)();
  request.writeString(null).writeInt16(acks).writeInt32(timeout).writeInt32(topicData.length);
  for (const { topic, partitions } of topicData) {
    request.writeString(topic).writeInt32(partitions.length);
    for (const { partition, firstSequence = 0, messages } of partitions) {
      request.writeInt32(partition).writeBytes(encodeBatch(messages, { ...origin, firstSequence }));
    }
  }
  return request;
}

/** To be called once, before kafkajs is loaded. Anything else in the process that uses kafkajs still can. */
export function speedUpKafkajs(): void {
  replaceModule('kafkajs/src/producer/groupMessagesPerPartition', () => groupByPartition);
  replaceModule<(produce: Produce) => object>(
    'kafkajs/src/protocol/requests/produce/v3/request',
    (original) => (produce) => ({
      ...original(produce),
      ...(isPlain(produce) && { encode: () => Promise.resolve(encodeProduce(produce)) }),
    }),
  );
}
