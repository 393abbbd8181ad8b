// A typed array with a buffer of its own costs a call to the system's allocator and work for the collector, which
// for a year's values is more than filling it. So small arrays are cut from shared slabs, as Node's Buffers are. That
// saves a tenth or more of the time that storing a large file takes.
const SLAB_BYTES = 256 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

/** Gives that many zeros. The array keeps its whole slab alive, and its `buffer` holds other data. */
export function allocateFloats(length: number): Float64Array {
  const bytes = 8 * length;
  if (bytes > SLAB_BYTES / 8) return new Float64Array(length);
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    used = 0;
  }
  used += bytes;
  return new Float64Array(slab, used - bytes, length);
}
