import { allocateFloats, type Day, type FirstWeekday, type Measure, weekStart } from '@epistream/model';
import { dateAt, type PeriodSeries } from './periods';

/** The last day of the last week that has ended by `lastDay`. Weekly data keeps its own weeks. */
export function lastFullWeek(lastDay: Day, step: PeriodSeries['step'], firstWeekday: FirstWeekday): Day {
  return step === 7 ? lastDay : weekStart(lastDay + 1, firstWeekday) - 1;
}

/** Of the seven days that end at that index, how many have a figure, and the week's own: a count's sum, a ratio pooled, else the mean. */
function weekAt(
  { values, denominators }: PeriodSeries,
  end: number,
  measure: Measure,
): { days: number; figure: number; weights: number } {
  let days = 0;
  let sum = 0;
  let weights = 0;
  for (let i = Math.max(0, end - 6); i <= end && i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    days++;
    const weight = denominators ? denominators[i]! || 0 : 1;
    sum += weight * values[i]!;
    weights += weight;
  }
  return { days, weights, figure: days > 0 && measure === 'count' ? sum : sum / weights };
}

/**
 * The series by weeks, the last of which ends on `lastWeekEnd`. A count has no figure for a partial week, which is one
 * with fewer days reported than the weeks before it: a place that never reports at weekends still has full weeks.
 * One missing day is borne, unless the series starts or stops there.
 */
export function weeksOf(series: PeriodSeries, lastWeekEnd: Day, measure: Measure): PeriodSeries {
  const length = Math.max(0, Math.floor((lastWeekEnd - series.first) / 7) + 1);
  const weeks = { first: lastWeekEnd - 7 * (length - 1), step: 7, values: allocateFloats(length).fill(NaN) } as const;
  if (series.step === 7) {
    weeks.values.set(series.values.subarray(0, length));
    return { ...weeks, ...(series.denominators && { denominators: series.denominators }) };
  }
  const denominators = series.denominators && new Float64Array(length);
  const firstReport = series.values.findIndex((value) => !Number.isNaN(value));
  const lastReport = series.values.findLastIndex((value) => !Number.isNaN(value));
  // The days reported in each of the three weeks before.
  let a = 7;
  let b = 7;
  let c = 7;
  let isFirst = true;
  for (let week = 0; week < length; week++) {
    const end = dateAt(weeks, week) - series.first;
    const { days, figure, weights } = weekAt(series, end, measure);
    if (days === 0) continue;
    if (denominators) denominators[week] = weights;
    const usualDays = a + b + c - Math.min(a, b, c) - Math.max(a, b, c);
    const isCut = end - 6 < firstReport || end > lastReport;
    if (measure !== 'count' || days >= usualDays - (isCut ? 0 : 1)) weeks.values[week] = figure;
    a = isFirst ? days : b;
    b = c;
    c = days;
    isFirst = false;
  }
  return { ...weeks, ...(denominators && { denominators }) };
}

/** For each day of a daily series, the figure of the seven days that end with it. */
export function trailingWeeks(series: PeriodSeries, measure: Measure): PeriodSeries {
  const values = series.values.map((_, end) => (end < 6 ? NaN : weekAt(series, end, measure).figure));
  return { ...series, values };
}
