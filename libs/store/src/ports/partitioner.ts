import { murmur2 } from '../format/digest';

const SEED = 0x9747b28c;

export function recordKey(dataset: string, location: string): string {
  return `${dataset}/${location}`;
}

/** The partition that Kafka's Java client picks for the location's key. Stored state is laid out by it too. */
export function partitionOf(dataset: string, location: string, partitions: number): number {
  return partitions === 1 ? 0 : (murmur2(Buffer.from(recordKey(dataset, location)), SEED) & 0x7fffffff) % partitions;
}
