// A typed array with a buffer of its own costs a call to the system's allocator and work for the collector, which
// for a year's values is more than filling it. So small arrays are cut from shared slabs, as Node's Buffers are.
const SLAB_BYTES = 256 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

/** Gives that many zeros. */
export type Allocate = (length: number) => Float64Array;

/** The array keeps its whole slab alive, and its `buffer` holds other data. */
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

/** Memory for arrays that are soon done with. Using it again spares the kernel a fault for every fresh page. */
export class ScratchFloats {
  private floats = new Float64Array(0);
  private used = 0;

  readonly allocate: Allocate = (length) => {
    if (this.used + length > this.floats.length) {
      this.floats = new Float64Array(2 * (this.floats.length + length));
      this.used = 0;
    }
    return this.floats.subarray(this.used, (this.used += length));
  };

  /** Wipes all that was allocated. */
  reset(): void {
    this.floats.fill(0, 0, this.used);
    this.used = 0;
  }
}
