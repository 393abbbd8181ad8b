import type { Cluster, Kafka } from 'kafkajs';
import { Connection } from './client';
import { errorTypeOf } from './faults';
import { batchesOf, createCluster } from './kafkajs';
import type { FetchedBatch } from './records/fetched-records';

/** What a partition holds from some offset on. */
export interface Peeked {
  /** The first holds the offset, if the log is sound. Records of open and aborted transactions are included. */
  readonly batches: readonly FetchedBatch[];
  readonly start: number;
  /** Consumers get no further than this, which an open transaction holds back. */
  readonly stableEnd: number;
  readonly end: number;
}

interface FetchedPartition {
  readonly messages: Parameters<typeof batchesOf>[0];
  readonly lastStartOffset: string;
  readonly lastStableOffset: string;
  readonly highWatermark: string;
}

/** Looks at any place in a topic, outside every consumer group. */
export class LogReader {
  private readonly cluster: Connection<Cluster>;

  constructor(client: Kafka) {
    this.cluster = new Connection(() => createCluster(client));
  }

  /** At least one batch where there is one. Undefined when the offset lies outside the partition. */
  peek(topic: string, partition: number, offset: number, maxBytes: number = 1): Promise<Peeked | undefined> {
    return this.use(topic, async (cluster) => {
      const [nodeId] = Object.keys(cluster.findLeaderForPartitions(topic, [partition]));
      if (nodeId === undefined) throw new Error(`${topic} has no partition ${partition}`);
      const broker = await cluster.findBroker({ nodeId });
      const topics = [{ topic, partitions: [{ partition, fetchOffset: String(offset), maxBytes }] }];
      try {
        const fetched: unknown = await broker.fetch({ topics, maxBytes, maxWaitTime: 0, isolationLevel: 0 });
        const found = (fetched as { responses: { partitions: FetchedPartition[] }[] }).responses[0]?.partitions[0];
        if (!found) throw new Error('the broker is holding back fetches');
        return {
          batches: batchesOf(found.messages),
          start: Number(found.lastStartOffset ?? 0),
          stableEnd: Number(found.lastStableOffset),
          end: Number(found.highWatermark),
        };
      } catch (error) {
        if (errorTypeOf(error) === 'OFFSET_OUT_OF_RANGE') return undefined;
        throw error;
      }
    });
  }

  /** By partition: the offset after the last record, whether or not its transaction has ended. */
  ends(topic: string): Promise<number[]> {
    return this.use(topic, async (cluster) => {
      const partitions = cluster
        .findTopicPartitionMetadata(topic)
        .map(({ partitionId }) => ({ partition: partitionId }));
      const [found] = await cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning: false }]);
      return found!.partitions.sort((a, b) => a.partition - b.partition).map(({ offset }) => Number(offset));
    });
  }

  close(): Promise<void> {
    return this.cluster.close();
  }

  private use<Result>(topic: string, work: (cluster: Cluster) => Promise<Result>): Promise<Result> {
    return this.cluster.use(async (cluster) => {
      await cluster.addTargetTopic(topic);
      await cluster.refreshMetadataIfNecessary();
      return work(cluster);
    });
  }
}
