/** Count, sum, squared deviations and range of a sample. Merging two equals describing their union. */
export interface Moments {
  count: number;
  /** The sum stands in place of the mean, since whole counts add up exactly. */
  sum: number;
  m2: number;
  min: number;
  max: number;
}

export function noMoments(): Moments {
  return { count: 0, sum: 0, m2: 0, min: Infinity, max: -Infinity };
}

/** Packed, they are count, sum, m2, min and max. This layout is stored. */
export const MOMENTS_LENGTH = 5;

/** Describes `values[from]` up to but not including `values[to]`, passing over NaN. */
export function packMoments(target: Float64Array, at: number, values: Float64Array, from: number, to: number): void {
  let count = 0;
  let sum = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let i = from; i < to; i++) {
    const value = values[i]!;
    if (Number.isNaN(value)) continue;
    count++;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  let m2 = 0;
  if (min < max) {
    const mean = sum / count;
    for (let i = from; i < to; i++) {
      const deviation = values[i]! - mean;
      if (!Number.isNaN(deviation)) m2 += deviation * deviation;
    }
  }
  target[at] = count;
  target[at + 1] = sum;
  target[at + 2] = m2;
  target[at + 3] = min;
  target[at + 4] = max;
}

export function unpackMoments(packed: Float64Array, at: number): Moments {
  return { count: packed[at]!, sum: packed[at + 1]!, m2: packed[at + 2]!, min: packed[at + 3]!, max: packed[at + 4]! };
}

const scratch = new Float64Array(MOMENTS_LENGTH);

export function momentsOf(values: Float64Array, from: number, to: number): Moments {
  packMoments(scratch, 0, values, from, to);
  return unpackMoments(scratch, 0);
}

/** The pairwise update of Chan, Golub and LeVeque, which never subtracts two large sums of squares. */
export function mergeMomentsInto(target: Moments, other: Moments): void {
  if (other.count === 0) return;
  if (target.count > 0) {
    const gap = other.sum / other.count - target.sum / target.count;
    target.m2 += (gap * gap * target.count * other.count) / (target.count + other.count);
  }
  target.m2 += other.m2;
  target.count += other.count;
  target.sum += other.sum;
  target.min = Math.min(target.min, other.min);
  target.max = Math.max(target.max, other.max);
}

/** Null for fewer than two values. */
export function sampleStandardDeviation({ count, m2, min, max }: Moments): number | null {
  if (count < 2) return null;
  return min === max ? 0 : Math.sqrt(m2 / (count - 1));
}
