// A value and its earlier versions, oldest first. Each is a 32-bit version, a 32-bit length and that many bytes.
import { allocateBytes } from './bytes';

const HEADER_BYTES = 8;

function uint32At(bytes: Uint8Array, at: number): number {
  return (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
}

function setUint32(bytes: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) bytes[at + i] = value >>> (8 * i);
}

/** Where the latest entry no later than `version` starts and ends. Both are 0 when there is none. */
function entryAt(history: Uint8Array, version: number): { start: number; end: number } {
  let start = 0;
  let end = 0;
  while (end < history.length && uint32At(history, end) <= version) {
    start = end;
    end += HEADER_BYTES + uint32At(history, end + 4);
  }
  return { start, end };
}

export function valueAt(history: Uint8Array | undefined, version: number): Uint8Array | undefined {
  if (!history) return undefined;
  const { start, end } = entryAt(history, version);
  return end > 0 ? history.subarray(start + HEADER_BYTES, end) : undefined;
}

const NOTHING = new Uint8Array(0);

/** Sets the value from `version` on, and forgets what no reader of `oldestRead` or later needs. */
export function withValue(
  history: Uint8Array | undefined,
  version: number,
  value: Uint8Array,
  oldestRead: number,
): Uint8Array {
  const kept = history?.subarray(entryAt(history, oldestRead).start, entryAt(history, version - 1).end) ?? NOTHING;
  const { length } = value;
  const next = allocateBytes(kept.length + HEADER_BYTES + length);
  next.set(kept);
  setUint32(next, kept.length, version);
  setUint32(next, kept.length + 4, length);
  next.set(value, kept.length + HEADER_BYTES);
  return next;
}
