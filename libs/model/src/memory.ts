// A typed array with a buffer of its own costs a call to the system's allocator and work for the collector, which
// for a year's values is more than filling it. So small arrays are cut from shared slabs, as Node's Buffers are. That
// saves a tenth or more of the time that storing a large file takes.

class Slabs {
  private slab = new ArrayBuffer(0);
  private used = 0;

  constructor(private readonly slabBytes: number) {}

  cut(length: number): Float64Array {
    const bytes = 8 * length;
    if (bytes > this.slabBytes / 8) return new Float64Array(length);
    if (this.used + bytes > this.slab.byteLength) {
      this.slab = new ArrayBuffer(this.slabBytes);
      this.used = 0;
    }
    this.used += bytes;
    return new Float64Array(this.slab, this.used - bytes, length);
  }
}

/** A summary outlives the values that it is made from, and in one slab it would keep them alive. */
const LONGEST_SUMMARY = 36;
const short = new Slabs(32 * 1024);
const long = new Slabs(256 * 1024);

/** Gives that many zeros. The array keeps its whole slab alive, and its `buffer` holds other data. */
export function allocateFloats(length: number): Float64Array {
  return (length <= LONGEST_SUMMARY ? short : long).cut(length);
}

/** Like `slice()`, from the same slabs. */
export function copyFloats(floats: Float64Array): Float64Array {
  const copy = allocateFloats(floats.length);
  copy.set(floats);
  return copy;
}
