const SEED = 0x9747b28c;
const MULTIPLIER = 0x5bd1e995;

function murmur2(bytes: Buffer): number {
  const tail = bytes.length % 4;
  let hash = SEED ^ bytes.length;
  for (let at = 0; at < bytes.length - tail; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (tail > 0) hash = Math.imul(hash ^ bytes.readUIntLE(bytes.length - tail, tail), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return hash ^ (hash >>> 15);
}

export function recordKey(dataset: string, location: string): string {
  return `${dataset}/${location}`;
}

/** The partition that Kafka's Java client picks for the location's key. Stored state is laid out by it too. */
export function partitionOf(dataset: string, location: string, partitions: number): number {
  return partitions === 1 ? 0 : (murmur2(Buffer.from(recordKey(dataset, location))) & 0x7fffffff) % partitions;
}
