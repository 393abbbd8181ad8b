import { copyFloats, type Day, range } from '@epistream/model';
import { earsBound, guardedEarsBound } from './ears';
import { type Bound, farringtonBound, monthlyFarringtonBound } from './farrington';
import { indexAt, type PeriodSeries } from './periods';
import { endsInBatch, findSilences } from './silences';
import { weeksOf } from './weeks';

export type AlertMethod = 'auto' | 'farrington' | 'ears';

/** One period's count against its bound. There is an alarm exactly when the count is above the threshold. */
export interface Assessment extends Bound {
  readonly alarm: boolean;
  readonly method: Exclude<AlertMethod, 'auto'>;
}

/** Fewer cases than this in four weeks are never an alarm (Farrington et al. 1996). */
const MIN_CASES = 5;
const MIN_CASES_DAYS = 28;
const SWAMPED_RATIO = 10;
/** After a longer silence, a report is not taken to make up for it. */
const MAX_BATCH_DAYS = 28;

/** The series as it would have been with punctual reports, and for each batch the first period that it covers. */
function withoutSilences(series: PeriodSeries): { usual: PeriodSeries; batches: Map<number, number> } {
  const values = copyFloats(series.values);
  for (let i = 0; i < values.length; i++) if (values[i]! < 0) values[i] = NaN;
  const batches = new Map<number, number>();
  for (const silence of findSilences(series)) {
    const { start, end } = silence;
    values.fill(NaN, start, end);
    if (!endsInBatch(series, silence) || (end - start) * series.step > MAX_BATCH_DAYS) continue;
    values.fill(values[end]! / (end + 1 - start), start, end + 1);
    batches.set(end, start);
  }
  return { usual: { ...series, values }, batches };
}

/** With a pandemic among the past years, the dispersion can be so great that even the 99th percentile is under the mean. */
function hasCollapsed({ expected, threshold }: Bound): boolean {
  return threshold < expected;
}

/** Whether past outbreaks have left Farrington's bound too low, or too high, to mean much. */
export function isSwamped(bound: Bound): boolean {
  return hasCollapsed(bound) || (bound.expected >= MIN_CASES && bound.threshold > SWAMPED_RATIO * bound.expected);
}

type Test = Omit<Assessment, 'alarm'>;

function fittedOrRecent(fitted: Bound | undefined, values: Float64Array, index: number): Test | undefined {
  const seasonal = fitted && !hasCollapsed(fitted) ? fitted : undefined;
  const bound = seasonal ?? guardedEarsBound(values, index);
  return bound && { method: seasonal ? 'farrington' : 'ears', ...bound };
}

function autoBound(series: PeriodSeries, index: number): Test | undefined {
  return fittedOrRecent(series.step === 7 ? farringtonBound(series, index) : undefined, series.values, index);
}

/** `lacking` is how many cases the period needs to make five in four weeks. */
function assessed(value: number, { method, expected, threshold: bound }: Test, lacking: number): Assessment {
  const threshold = value < lacking ? Math.max(bound, lacking - 1, value) : bound;
  return { alarm: value > threshold, method, expected, threshold };
}

/** Tests one of consecutive months. Undefined when it has no figure, or too little history. */
export function assessMonth(months: Float64Array, index: number, method: AlertMethod): Assessment | undefined {
  const value = months[index] ?? NaN;
  if (Number.isNaN(value)) return undefined;
  if (method === 'ears') {
    const bound = earsBound(months, index);
    return bound && assessed(value, { method, ...bound }, -Infinity);
  }
  const fitted = monthlyFarringtonBound(months, index);
  const test = method === 'auto' ? fittedOrRecent(fitted, months, index) : fitted && { method, ...fitted };
  return test && assessed(value, test, MIN_CASES);
}

/**
 * Tests those periods of a series for unusually high counts. One that has no figure, or too little history, has no
 * assessment. Farrington's method needs a weekly series.
 *
 * The named methods are exactly as published. `auto` keeps silences out of the baseline, and holds a report that ends
 * one against the bound of all the periods that it covers.
 */
export function assessPeriods(
  series: PeriodSeries,
  indices: readonly number[],
  method: AlertMethod,
): (Assessment | undefined)[] {
  const { values, step } = series;
  const punctual = method === 'auto' ? withoutSilences(series) : undefined;

  function guardedBound(index: number): Test | undefined {
    if (!punctual) {
      const bound = farringtonBound(series, index);
      return bound && { method: 'farrington', ...bound };
    }
    const start = punctual.batches.get(index) ?? index;
    const covered = index + 1 - start;
    const bound = autoBound(punctual.usual, start);
    if (!bound) return autoBound(series, index);
    return { method: bound.method, expected: covered * bound.expected, threshold: covered * bound.threshold };
  }

  return indices.map((index): Assessment | undefined => {
    const value = values[index] ?? NaN;
    if (Number.isNaN(value)) return undefined;
    if (method === 'ears') {
      const bound = earsBound(values, index);
      return bound && { alarm: value > bound.threshold, method, ...bound };
    }
    const bound = guardedBound(index);
    if (!bound) return undefined;
    const earlier = values.subarray(Math.max(0, index + 1 - MIN_CASES_DAYS / step), index);
    const lacking = MIN_CASES - earlier.reduce((sum, count) => sum + (count > 0 ? count : 0), 0);
    return assessed(value, bound, lacking);
  });
}

/**
 * Whether `auto` finds the week that ends on that day unusual. Daily counts with too few weeks behind them are tested
 * day by day. Undefined when there is no telling.
 */
export function alarmInWeek(
  series: PeriodSeries,
  end: Day,
  weeks = weeksOf(series, end, 'count'),
): boolean | undefined {
  const [weekly] = assessPeriods(weeks, [weeks.values.length - 1], 'auto');
  if (weekly || series.step === 7) return weekly?.alarm;
  const last = indexAt(series, end);
  const days = assessPeriods(series, range(last - 6, last + 1), 'auto').filter((day) => day !== undefined);
  return days.length > 0 ? days.some(({ alarm }) => alarm) : undefined;
}
