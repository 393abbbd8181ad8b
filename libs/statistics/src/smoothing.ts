import type { Run } from '@epistream/model';

/** On each day that has a value, the mean of the values in the `days` days that end with it. */
export function trailingMean(run: Run, days: number): Run {
  if (days === 1) return run;
  // Each window is summed afresh: a running sum would carry rounding from a wave into the zeros after it.
  const values = run.values.map((value, last, all) => {
    if (Number.isNaN(value)) return NaN;
    let sum = 0;
    let count = 0;
    for (let i = Math.max(0, last + 1 - days); i <= last; i++) {
      if (Number.isNaN(all[i])) continue;
      sum += all[i]!;
      count++;
    }
    return sum / count;
  });
  return { start: run.start, values };
}
