// Where one area stands in one week: whether it still reports, and which way its figures are going.
import type { Day, Measure } from '@epistream/model';
import type { Nowcast } from './chain-ladder';
import { type Growth, GROWTH_WINDOW, growthOf, NOISE_WEEKS, type WeeklyCount } from './growth';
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
}

/** An area's recent weeks, up to the one under review, less those whose figures say nothing of the outbreak. */
export interface SoundWeeks {
  /** NaN for a week that is partial, silent, or distorted by a backlog or a correction. */
  readonly weeks: PeriodSeries;
  /** What stands for one case: 1, or for a rate an amount too small to matter. */
  readonly unit: number;
  readonly isReporting: boolean;
}

/** The weeks in which a silence is looked for, and before them those that say what to expect. */
export const RECENT_WEEKS = NOISE_WEEKS + 8;
/** After this many weeks with nothing new, an outbreak is over, or its reporting is. */
const QUIET_WEEKS = 6;
/** A total that once rose by this much a week, and has stood still since, is no longer kept up. */
const ONCE_ACTIVE = 10;
/** A day is a backlog when it has this many times any other day within two weeks, and at least this many cases. */
const BACKLOG = { factor: 3, cases: 20, days: 14 };
/** A negative day that takes away more than this share of its week's cases spoils the week. */
const MAX_CORRECTION = 0.1;

/** Rates with zeros among them come from small counts, of which the least rate above 0 is about one. */
function unitOf({ values }: PeriodSeries, measure: Measure): number {
  if (measure !== 'rate') return 1;
  const least = values.reduce((found, value) => (value > 0 && value < found ? value : found), Infinity);
  if (least === Infinity) return 1;
  const lastAboveZero = values.findLastIndex((value) => value > 0);
  return values.subarray(0, lastAboveZero).includes(0) ? least : least / 1000;
}

function isBacklog(values: Float64Array, day: number): boolean {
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
  const earlier = all.filter(({ end }) => end <= silence.start && end > silence.start - 28);
  return silence.end - silence.start - Math.max(0, ...earlier.map(({ start, end }) => end - start));
}

/** Blanks the weeks that their days show to be wrong. Says whether the days end in a silence of over a week. */
function checkDays(days: PeriodSeries, weeks: PeriodSeries): boolean {
  const weekOf = (day: number): number => indexAt(weeks, dateAt(days, day) + 6);
  days.values.forEach((value, day) => {
    if (value >= 0 ? isBacklog(days.values, day) : -value > MAX_CORRECTION * weeks.values[weekOf(day)]!) {
      weeks.values[weekOf(day)] = NaN;
    }
  });
  const silences = findSilences(days);
  const lastWeek = weeks.values.length - 1;
  const open = silences.find(({ start, end }) => weekOf(start) <= lastWeek && weekOf(end) > lastWeek);
  if (!open || excessOf(open, silences) < 2) return false;
  weeks.values[lastWeek] = NaN;
  return open.end === days.values.length && excessOf(open, silences) >= 7;
}

/** `series` is the area's whole history, by day or by week. Days after the week under review show who still reports. */
export function soundWeeksOf(series: PeriodSeries, week: WeekUnderReview): SoundWeeks {
  const { end, measure, isCumulative, listsOnlyCases } = week;
  const all = weeksOf(series, end, measure);
  const weeks = lastOf(all, RECENT_WEEKS);
  const unit = unitOf(weeks, measure);
  const skipped = all.values.length - weeks.values.length;

  let isSilent = false;
  const counts = unit === 1 ? all : { ...all, values: all.values.map((value) => value / unit) };
  for (const silence of findSilences(counts)) {
    // Where only cases are listed, a long run without any is what the end of an outbreak looks like.
    if (listsOnlyCases && silence.end - silence.start >= QUIET_WEEKS) continue;
    const after = silence.end + Number(measure === 'count' && endsInBatch(all, silence));
    weeks.values.fill(NaN, Math.max(0, silence.start - skipped), Math.max(0, after - skipped));
    isSilent = silence.end === all.values.length;
  }
  if (series.step === 1 && measure === 'count' && checkDays(lastOf(series, 7 * RECENT_WEEKS), weeks)) isSilent = true;
  weeks.values.forEach((value, i) => value < 0 && (weeks.values[i] = NaN));

  if (isCumulative && all.values.subarray(-QUIET_WEEKS).every((value) => !value)) {
    const active = all.values.filter((value) => value > 0);
    isSilent ||= active.length >= QUIET_WEEKS && active.reduce((a, b) => a + b) >= ONCE_ACTIVE * active.length;
  }
  const since = series.values.subarray(Math.max(0, indexAt(series, end - 7) + 1));
  const hasResumed = series.values.subarray(Math.max(0, indexAt(series, end) + 1)).some((value) => value > 0);
  const isReporting = since.some((value) => !Number.isNaN(value)) && (!isSilent || hasResumed || listsOnlyCases);
  return { weeks, unit, isReporting };
}

export type Direction = Growth['direction'] | 'not reporting';

/** Why a trend has no growth, or is not believed. */
export type Reservation = 'unsound week' | 'too little' | 'one week';

/** The growth and its bounds are NaN where there is none. */
export interface Trend extends Pick<Growth, 'growth' | 'lower' | 'upper'> {
  readonly direction: Direction;
  readonly reservation?: Reservation | undefined;
}

const NO_GROWTH = { growth: NaN, lower: NaN, upper: NaN };

/** The trend of an area that has no sound figure for the week. */
export function trendWithout(isReporting: boolean): Trend {
  if (!isReporting) return { ...NO_GROWTH, direction: 'not reporting' };
  return { ...NO_GROWTH, direction: 'uncertain', reservation: 'unsound week' };
}

/** The standard errors in the width of a 95% interval. */
const INTERVAL_WIDTH = 3.92;

/** The trend in the week under review. `nowcasts` are those of the same weeks, if there are any. */
export function trendOf({ weeks, unit, isReporting }: SoundWeeks, nowcasts: readonly Nowcast[]): Trend {
  const { values } = weeks;
  if (!isReporting || !(values.at(-1)! >= 0)) return trendWithout(isReporting);

  const counts: WeeklyCount[] = [];
  let isCorrected = false;
  values.forEach((value, time) => {
    if (Number.isNaN(value)) return;
    const found = nowcasts.find(({ date, estimate }) => date === dateAt(weeks, time) && estimate >= 0);
    const doubt = found ? (Math.log((found.upper + unit) / (found.lower + unit)) / INTERVAL_WIDTH) ** 2 : 0;
    counts.push({ time, count: (found?.estimate ?? value) / unit, doubt });
    isCorrected = found !== undefined;
  });
  const latest = values.subarray(-QUIET_WEEKS);
  if (latest.length >= GROWTH_WINDOW.fewest && latest.every((value) => value === 0)) {
    return { ...NO_GROWTH, direction: 'steady' };
  }
  const found = growthOf(counts, !isCorrected);
  if (!found) return { ...NO_GROWTH, direction: 'uncertain', reservation: 'too little' };
  const { growth, lower, upper, direction, restsOnNewestWeek } = found;
  // No count can show whether a week with nothing was an end or a silence.
  if (direction === 'falling' && values.at(-1) === 0) {
    return { ...NO_GROWTH, direction: 'uncertain', reservation: 'too little' };
  }
  return { growth, lower, upper, direction, reservation: restsOnNewestWeek ? 'one week' : undefined };
}
