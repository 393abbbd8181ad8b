// LMDB has no checksums. A page that is lost, or replaced by an older one, takes values away together with theirs. So
// each commit also stores a digest of all entries, and notes its own number in a file beside the store.
import { closeSync, constants, existsSync, openSync, readFileSync, writeSync } from 'node:fs';
import { crc32 } from 'node:zlib';

/** No scope's name starts with a zero byte. */
export const RECORD_KEY = Buffer.from('\0commits');

export interface CommitRecord {
  readonly commits: number;
  /** The exclusive or of every other entry's fingerprint. */
  readonly digest: number;
}

/** The end of a value is enough, since each has its checksum as another entry. */
export function fingerprint(key: Uint8Array, value: Uint8Array | undefined): number {
  if (!value) return 0;
  return value.length === 0
    ? crc32(key)
    : crc32(value.subarray(Math.max(0, value.length - 4), value.length), crc32(key));
}

export function encodeRecord({ commits, digest }: CommitRecord): Buffer {
  const bytes = Buffer.alloc(10);
  bytes.writeUIntLE(commits, 0, 6);
  bytes.writeInt32LE(digest, 6);
  return bytes;
}

export function decodeRecord(stored: Uint8Array): CommitRecord {
  const bytes = Buffer.from(stored);
  return { commits: bytes.readUIntLE(0, 6), digest: bytes.readInt32LE(6) };
}

export function witnessPath(storePath: string): string {
  return `${storePath}-commits`;
}

/** How many commits the store is known to have had. It may have had more. */
export function witnessedCommits(storePath: string): number {
  const path = witnessPath(storePath);
  return (existsSync(path) && Number(readFileSync(path, 'latin1'))) || 0;
}

/** For a commit that is durable. The note may lag behind, so it is not flushed and its failure does not matter. */
export function witness(storePath: string, commits: number): void {
  try {
    const file = openSync(witnessPath(storePath), constants.O_WRONLY | constants.O_CREAT);
    try {
      writeSync(file, `${String(commits).padStart(15)}\n`, 0);
    } finally {
      closeSync(file);
    }
  } catch {
    // The disk is full, most likely, which the next commit will report.
  }
}
