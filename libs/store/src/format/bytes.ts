// Stored numbers are little-endian doubles: the byte order of every platform that the embedded store runs on.
import { allocateFloats } from '@epistream/model';

/** The value of a field that only has to be there. */
export const PRESENT = Uint8Array.of(1);

export function floatsToBytes(floats: Float64Array): Uint8Array {
  return new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength);
}

/** Zeros, from the same slabs as doubles. */
export function allocateBytes(length: number): Uint8Array {
  const { buffer, byteOffset } = allocateFloats(Math.ceil(length / 8));
  return new Uint8Array(buffer, byteOffset, length);
}

/** Shares the bytes' memory where their alignment allows. */
export function bytesToFloats(bytes: Uint8Array): Float64Array {
  if (bytes.byteOffset % 8 === 0) return new Float64Array(bytes.buffer, bytes.byteOffset, bytes.byteLength / 8);
  const floats = allocateFloats(bytes.byteLength / 8);
  floatsToBytes(floats).set(bytes);
  return floats;
}

/** Copies the bytes if need be, so that they can be read as doubles many times with no further copy. */
export function aligned(bytes: Uint8Array): Uint8Array {
  return floatsToBytes(bytesToFloats(bytes));
}

export function jsonToBytes(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

const utf8 = new TextDecoder();

export function bytesToText(bytes: Uint8Array): string {
  return utf8.decode(bytes);
}

export function bytesToJson<Value>(bytes: Uint8Array): Value {
  return JSON.parse(bytesToText(bytes)) as Value;
}

export function isSameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a && b ? Buffer.compare(a, b) === 0 : a === b;
}
