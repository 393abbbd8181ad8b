// Stored numbers are little-endian doubles: the byte order of every platform that the embedded store runs on.

export function floatsToBytes(floats: Float64Array): Uint8Array {
  return new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength);
}

/** Shares the bytes' memory where their alignment allows. */
export function bytesToFloats(bytes: Uint8Array): Float64Array {
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  return new Float64Array(aligned.buffer, aligned.byteOffset, aligned.byteLength / 8);
}

export function jsonToBytes(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

const utf8 = new TextDecoder();

export function bytesToJson<Value>(bytes: Uint8Array): Value {
  return JSON.parse(utf8.decode(bytes)) as Value;
}
