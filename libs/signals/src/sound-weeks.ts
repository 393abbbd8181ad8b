// Which of an area's recent weeks can be believed, and whether it still reports.
import type { Day, Measure } from '@epistream/model';
import { median } from 'simple-statistics';
import { NOISE_WEEKS } from './growth';
import { dateAt, indexAt, lastOf, type PeriodSeries } from './periods';
import { endsInBatch, findSilences, type Silence } from './silences';
import { weeksOf } from './weeks';

/** What is the same for all areas. */
export interface WeekUnderReview {
  /** Its last day. */
  readonly end: Day;
  readonly measure: Measure;
  readonly isCumulative: boolean;
  /** A 0 may stand for a row that the file lacks, as it does in every week without cases. */
  readonly listsOnlyCases: boolean;
  /** Of a ratio of a count to something, what that is multiplied by. */
  readonly scale?: number | undefined;
}

/** An area's recent weeks, up to the one under review, less those whose figures say nothing of the outbreak. */
export interface SoundWeeks {
  /** Every full week up to the one under review, as reported. */
  readonly reported: PeriodSeries;
  /** NaN for a week that is partial, silent, or distorted by a backlog or a correction. */
  readonly weeks: PeriodSeries;
  /** What stands for one case: 1; for a ratio, one out of its usual denominator; for a rate, an amount too small to matter. */
  readonly unit: number;
  /** For a ratio, the count behind each of `weeks`. */
  readonly cases?: Float64Array | undefined;
  readonly isReporting: boolean;
}

/** The weeks in which a silence is looked for, and before them those that say what to expect. */
export const RECENT_WEEKS = NOISE_WEEKS + 8;
/** After this many weeks with nothing new, an outbreak is over, or its reporting is. */
export const QUIET_WEEKS = 6;
/** A total that once rose by this much a week, and has stood still since, is no longer kept up. */
const ONCE_ACTIVE = 10;
/** A day is a backlog when it has this many times any other day within two weeks, and at least this many cases. */
const BACKLOG = { factor: 3, cases: 20, days: 14 };
/** A negative day that takes away more than this share of its week's cases spoils the week. */
const MAX_CORRECTION = 0.1;
/** The days that show how long a place usually goes without a report. */
const USUAL_SILENCE_DAYS = 28;
/** A silence is unusual when it outlasts those by this many days. */
const UNUSUAL_EXCESS = 2;
const ROUNDING = 1e-7;

/** Rates with zeros among them come from small counts, of which the least rate above 0 is about one. */
function unitOf({ values }: PeriodSeries, measure: Measure): number {
  if (measure !== 'rate') return 1;
  const least = values.reduce((found, value) => (value > 0 && value < found ? value : found), Infinity);
  if (least === Infinity) return 1;
  const lastAboveZero = values.findLastIndex((value) => value > 0);
  return values.subarray(0, lastAboveZero).includes(0) ? least : least / 1000;
}

/** Equal fractions of a case in neighbouring weeks come from one longer report that was spread over them. */
function isShare(values: Float64Array, week: number): boolean {
  const value = values[week]!;
  const isSame = (other: number | undefined): boolean => Math.abs(other! - value) < ROUNDING;
  return Math.abs(value - Math.round(value)) > ROUNDING && (isSame(values[week - 1]) || isSame(values[week + 1]));
}

/** Whether that day of a daily count towers over the two weeks on either side. */
export function isBacklog(values: Float64Array, day: number): boolean {
  const bound = values[day]! / BACKLOG.factor;
  if (!(values[day]! >= BACKLOG.cases) || day < BACKLOG.days) return false;
  let hasNeighbour = false;
  for (let other = day - BACKLOG.days; other <= day + BACKLOG.days && other < values.length; other++) {
    if (other !== day && values[other]! > bound) return false;
    hasNeighbour ||= other !== day && values[other]! > 0;
  }
  return hasNeighbour;
}

/** By how many days the silence outlasts those of the four weeks before it, such as weekends. */
function excessOf(silence: Silence, all: readonly Silence[]): number {
  const earlier = all.filter(({ end }) => end <= silence.start && end > silence.start - USUAL_SILENCE_DAYS);
  return silence.end - silence.start - Math.max(0, ...earlier.map(({ start, end }) => end - start));
}

/** The first day whose cases a backlog holds: that of an unusual silence which it ends, or else its own. */
function heldBackSince(days: PeriodSeries, backlog: number): number {
  const lastReport = days.values.subarray(0, backlog).findLastIndex(Boolean);
  if (backlog - lastReport <= UNUSUAL_EXCESS) return backlog;
  const silences = findSilences({ ...days, values: days.values.subarray(0, backlog) }, lastReport - USUAL_SILENCE_DAYS);
  const ended = silences.find(({ end }) => end === backlog);
  return ended && excessOf(ended, silences) >= UNUSUAL_EXCESS ? ended.start : backlog;
}

/** Blanks the weeks that their days show to be wrong. Says whether the days end in a silence of over a week. */
function checkDays(days: PeriodSeries, weeks: PeriodSeries): boolean {
  const weekOf = (day: number): number => indexAt(weeks, dateAt(days, day) + 6);
  for (let day = 0; day < days.values.length; day++) {
    const value = days.values[day]!;
    const isCorrection = value < 0 && -value > MAX_CORRECTION * weeks.values[weekOf(day)]!;
    if (isCorrection) weeks.values[weekOf(day)] = NaN;
    if (!isBacklog(days.values, day)) continue;
    // The week in which the silence began lacks its later cases, which matters where that makes it look like a fall.
    const first = weekOf(heldBackSince(days, day));
    if (weeks.values[first]! < weeks.values[first - 1]!) weeks.values[first] = NaN;
    weeks.values[weekOf(day)] = NaN;
  }
  // Only the silence that ends the last week matters here, beside those of the four weeks before it.
  const lastDay = indexAt(days, dateAt(weeks, weeks.values.length - 1));
  if (days.values[lastDay]) return false;
  const silences = findSilences(days, days.values.subarray(0, lastDay).findLastIndex(Boolean) - USUAL_SILENCE_DAYS);
  const lastWeek = weeks.values.length - 1;
  const open = silences.find(({ start, end }) => weekOf(start) <= lastWeek && weekOf(end) > lastWeek);
  if (!open || excessOf(open, silences) < UNUSUAL_EXCESS) return false;
  weeks.values[lastWeek] = NaN;
  return open.end === days.values.length && excessOf(open, silences) >= 7;
}

/** `series` is the area's whole history, by day or by week. Days after the week under review show who still reports. */
export function soundWeeksOf(series: PeriodSeries, week: WeekUnderReview): SoundWeeks {
  const { end, measure, isCumulative, listsOnlyCases } = week;
  const all = weeksOf(series, end, measure);
  const weeks = lastOf(all, RECENT_WEEKS);
  const outOf = week.scale === undefined ? undefined : weeks.denominators?.filter((one) => one > 0);
  const unit = outOf?.length ? week.scale! / median([...outOf]) : unitOf(weeks, measure);
  const skipped = all.values.length - weeks.values.length;

  let isSilent = false;
  const counts = unit === 1 ? all : { ...all, values: all.values.map((value) => value / unit) };
  // A ratio of 0 has a denominator, and so is a report.
  for (const silence of outOf ? [] : findSilences(counts, skipped - 1)) {
    // Where only cases are listed, a long run without any is what the end of an outbreak looks like.
    if (listsOnlyCases && silence.end - silence.start >= QUIET_WEEKS) continue;
    const after = silence.end + Number(measure === 'count' && endsInBatch(all, silence));
    weeks.values.fill(NaN, Math.max(0, silence.start - skipped), Math.max(0, after - skipped));
    isSilent = silence.end === all.values.length;
  }
  if (series.step === 1 && measure === 'count' && checkDays(lastOf(series, 7 * RECENT_WEEKS), weeks)) isSilent = true;
  for (let i = 0; i < weeks.values.length; i++) {
    if (weeks.values[i]! < 0 || (measure === 'count' && isShare(all.values, skipped + i))) weeks.values[i] = NaN;
  }

  if (isCumulative && all.values.subarray(-QUIET_WEEKS).every((value) => !value)) {
    const active = all.values.filter((value) => value > 0);
    isSilent ||= active.length >= QUIET_WEEKS && active.reduce((a, b) => a + b) >= ONCE_ACTIVE * active.length;
  }
  const since = series.values.subarray(Math.max(0, indexAt(series, end - 7) + 1));
  const hasResumed = series.values.subarray(Math.max(0, indexAt(series, end) + 1)).some((value) => value > 0);
  const isReporting = since.some((value) => !Number.isNaN(value)) && (!isSilent || hasResumed || listsOnlyCases);
  const cases = outOf && weeks.values.map((value, i) => (value * weeks.denominators![i]!) / week.scale!);
  return { reported: all, weeks, unit, cases, isReporting };
}
