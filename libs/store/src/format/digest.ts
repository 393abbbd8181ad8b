const MULTIPLIER = 0x5bd1e995;
const SEEDS = [1, 2, 3];

export function murmur2(bytes: Buffer, seed: number): number {
  const tail = bytes.length % 4;
  let hash = seed ^ bytes.length;
  for (let at = 0; at < bytes.length - tail; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (tail > 0) hash = Math.imul(hash ^ bytes.readUIntLE(bytes.length - tail, tail), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return hash ^ (hash >>> 15);
}

/**
 * 96 bits in hexadecimal, which tell contents apart and are no defence against forgery. Loading Node's own hashes would
 * slow every one-shot command.
 */
export function digestOf(bytes: Buffer): string {
  const words = SEEDS.map((seed) => murmur2(bytes, Math.imul(seed, 0x9e3779b1)) >>> 0);
  return words.map((word) => word.toString(16).padStart(8, '0')).join('');
}
