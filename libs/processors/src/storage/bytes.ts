// Stored numbers are little-endian doubles: the byte order of every platform that the embedded store runs on.
import { allocateFloats } from '@epistream/model';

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

export function jsonToBytes(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

const utf8 = new TextDecoder();

export function bytesToJson<Value>(bytes: Uint8Array): Value {
  return JSON.parse(utf8.decode(bytes)) as Value;
}
