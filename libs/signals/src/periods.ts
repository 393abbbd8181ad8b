import { copyFloats, type Day } from '@epistream/model';

/**
 * One area's figures for consecutive periods of equal length, days or weeks. Every method in this library works on
 * these, so none needs to know how a file was laid out. NaN stands for a period with no figure.
 */
export interface PeriodSeries {
  /** The last day of the first period. */
  readonly first: Day;
  /** The days in a period. */
  readonly step: 1 | 7;
  readonly values: Float64Array;
  /** Of a ratio: what each value is over, so that days can be pooled into weeks. */
  readonly denominators?: Float64Array;
}

/** The last day of the period at that index, which may lie outside the series. */
export function dateAt({ first, step }: PeriodSeries, index: number): Day {
  return first + index * step;
}

/** The index of the latest period that has ended by that day, which may lie outside the series. */
export function indexAt({ first, step }: PeriodSeries, day: Day): number {
  return Math.floor((day - first) / step);
}

/** The periods that have ended by that day. */
export function until(series: PeriodSeries, day: Day): PeriodSeries {
  return { ...series, values: series.values.subarray(0, Math.max(0, indexAt(series, day) + 1)) };
}

/** A copy of the last `length` periods. */
export function lastOf(series: PeriodSeries, length: number): PeriodSeries {
  const skipped = Math.max(0, series.values.length - length);
  const { step, values, denominators } = series;
  return {
    first: dateAt(series, skipped),
    step,
    values: copyFloats(values.subarray(skipped)),
    ...(denominators && { denominators: denominators.subarray(skipped) }),
  };
}
