import { sampleCorrelation } from 'simple-statistics';

/** Pearson's r; null when either side has fewer than two distinct values. */
export function correlation(xs: number[], ys: number[]): number | null {
  if (new Set(xs).size < 2 || new Set(ys).size < 2) return null;
  return Math.max(-1, Math.min(1, sampleCorrelation(xs, ys)));
}
