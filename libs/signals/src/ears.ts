// C2 of the Early Aberration Reporting System: Hutwagner, Thompson, Seeman and Treadwell 2003 (J Urban Health 80:i89),
// as Fricker, Hegler and Dunfee 2008 (Stat Med 27:3407) state it.
import { normalQuantile } from './distributions';
import type { Bound } from './farrington';

const BASELINE_PERIODS = 7;
/** The periods just before the one under test are left out, so that an outbreak's start does not hide it. */
const GUARD_PERIODS = 2;
const DEVIATIONS = normalQuantile(1 - 0.001);

/** Seven counts often vary less than their source does, so the guarded bound assumes at least this much beyond chance. */
const MIN_VARIATION = 0.15;
/** The guarded bound bears a weekend without reports, or two missed weeks. */
const MAX_GAPS = 2;

function boundFrom(
  values: Float64Array,
  index: number,
  maxGaps: number,
  leastDeviation: (mean: number) => number,
): Bound | undefined {
  const end = index - GUARD_PERIODS;
  if (end < BASELINE_PERIODS) return undefined;
  const baseline = values.subarray(end - BASELINE_PERIODS, end).filter((value) => !Number.isNaN(value));
  if (baseline.length < BASELINE_PERIODS - maxGaps) return undefined;
  const mean = baseline.reduce((sum, value) => sum + value, 0) / baseline.length;
  const variance = baseline.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (baseline.length - 1);
  return { expected: mean, threshold: mean + DEVIATIONS * Math.max(Math.sqrt(variance), leastDeviation(mean)) };
}

/** C2 exactly as published; undefined unless all seven periods of its baseline have a figure. */
export function earsBound(values: Float64Array, index: number): Bound | undefined {
  return boundFrom(values, index, 0, () => 0);
}

/** C2 with a floor under the deviation: that of a Poisson count whose mean varies by 15%, and at least 1. */
export function guardedEarsBound(values: Float64Array, index: number): Bound | undefined {
  return boundFrom(values, index, MAX_GAPS, (mean) => Math.sqrt(Math.max(1, mean + (MIN_VARIATION * mean) ** 2)));
}
