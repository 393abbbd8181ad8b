import { earsBound, guardedEarsBound } from './ears';
import { type Bound, farringtonBound } from './farrington';
import type { PeriodSeries } from './periods';

export type AlertMethod = 'auto' | 'farrington' | 'ears';

/** One period's count against its bound. There is an alarm exactly when the count is above the threshold. */
export interface Assessment extends Bound {
  readonly alarm: boolean;
  readonly method: Exclude<AlertMethod, 'auto'>;
}

/** Fewer cases than this in four weeks are never an alarm (Farrington et al. 1996). */
const MIN_CASES = 5;
const MIN_CASES_DAYS = 28;

/** Tests periods of one series for unusually high counts. */
export class AlarmDetector {
  /**
   * `usual` is the series without the figures that say nothing of the usual level, such as the zeros of a silence. Only
   * `auto` uses it, since the named methods are to be exactly as published.
   */
  constructor(
    private readonly series: PeriodSeries,
    private readonly method: AlertMethod,
    private readonly usual: PeriodSeries = series,
  ) {}

  /** Undefined when the period has no figure, or too little history. Farrington's method needs a weekly series. */
  assess(index: number): Assessment | undefined {
    const { series, method, usual } = this;
    const value = series.values[index] ?? NaN;
    if (Number.isNaN(value)) return undefined;
    if (method === 'ears') {
      const bound = earsBound(series.values, index);
      return bound && { ...bound, alarm: value > bound.threshold, method };
    }
    const seasonal = series.step === 7 ? farringtonBound(method === 'auto' ? usual : series, index) : undefined;
    const bound = seasonal ?? (method === 'auto' ? guardedEarsBound(usual.values, index) : undefined);
    if (!bound) return undefined;

    const earlier = series.values.subarray(Math.max(0, index + 1 - MIN_CASES_DAYS / series.step), index);
    const lacking = MIN_CASES - earlier.reduce((sum, count) => sum + (count > 0 ? count : 0), 0);
    const threshold = value < lacking ? Math.max(bound.threshold, lacking - 1, value) : bound.threshold;
    return { expected: bound.expected, threshold, alarm: value > threshold, method: seasonal ? 'farrington' : 'ears' };
  }
}
