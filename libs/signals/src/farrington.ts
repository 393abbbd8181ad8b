// The improved Farrington algorithm of Noufaily, Enki, Farrington, Garthwaite, Andrews and Charlett 2013
// (Stat Med 32:1206), which builds on Farrington, Andrews, Beale and Catchpole 1996 (J R Stat Soc A 159:547).
import { MS_PER_DAY } from '@epistream/model';
import { countQuantile } from './distributions';
import { memoised } from './memo';
import { dateAt, type PeriodSeries } from './periods';

const YEARS = 5;
const HALF_WINDOW = 3;
const SEASONAL_LEVELS = 10;
const RECENT_WEEKS_LEFT_OUT = 26;
const OUTLIER_RESIDUAL = 2.58;
const FALSE_ALARM_PROBABILITY = 0.01;
/** A baseline may have gaps, but needs this share of its weeks, overall and at this time of year. */
const MIN_REPORTED_SHARE = 0.5;

/** The history that the model needs before the week under test. */
export const FARRINGTON_DAYS = Math.ceil(365.25 * YEARS) + 7 * (HALF_WINDOW + 1);

/** What a period's count should be, and the most that is not unusual. */
export interface Bound {
  readonly expected: number;
  readonly threshold: number;
}

/** A count of the baseline. Its time is in years from the period under test, and level 0 is that period's time of year. */
interface PastCount {
  readonly time: number;
  readonly level: number;
  readonly count: number;
  weight: number;
  fitted: number;
}

/** The week nearest the same calendar date, that many years earlier. */
function anniversary(series: PeriodSeries, index: number, years: number): number {
  const date = new Date(dateAt(series, index) * MS_PER_DAY);
  date.setUTCFullYear(date.getUTCFullYear() - years);
  return Math.round((date.getTime() / MS_PER_DAY - series.first) / 7);
}

/** Undefined when the series has too many gaps. */
function baselineOf(series: PeriodSeries, index: number): PastCount[] | undefined {
  const weeks: PastCount[] = [];
  let at = 0;
  const take = (length: number, level: number): void => {
    for (const end = at + length; at < end; at++) {
      const count = series.values[at]!;
      if (at >= index - RECENT_WEEKS_LEFT_OUT || Number.isNaN(count)) continue;
      weeks.push({ time: (at - index) / 52, level, count: Math.max(0, count), weight: 1, fitted: 0 });
    }
  };
  for (let years = YEARS; years > 0; years--) {
    at = anniversary(series, index, years) - HALF_WINDOW;
    take(2 * HALF_WINDOW + 1, 0);
    // The weeks up to the next window are shared evenly among the other levels.
    const windowStart = anniversary(series, index, years - 1) - HALF_WINDOW;
    for (let level = 1; level < SEASONAL_LEVELS; level++) {
      take(Math.ceil((windowStart - at) / (SEASONAL_LEVELS - level)), level);
    }
  }
  const inSeason = weeks.filter(({ level }) => level === 0).length;
  const enough =
    weeks.length >= MIN_REPORTED_SHARE * (52 * YEARS - RECENT_WEEKS_LEFT_OUT) &&
    inSeason >= MIN_REPORTED_SHARE * YEARS * (2 * HALF_WINDOW + 1);
  return enough ? weeks : undefined;
}

interface Fit {
  /** For the period under test. */
  readonly expected: number;
  readonly dispersion: number;
  leverage(past: PastCount): number;
}

/**
 * Quasi-Poisson regression on the seasonal levels and a trend, which sets each count's `fitted`. Given the slope, each
 * level has a closed form, so Newton's method runs on the slope alone. Undefined when the slope has no finite estimate.
 */
function fit(baseline: readonly PastCount[], withTrend: boolean): Fit | undefined {
  const byLevel = (): Float64Array => new Float64Array(SEASONAL_LEVELS);
  const counts = byLevel();
  for (const { level, weight, count } of baseline) counts[level]! += weight * count;

  for (let round = 0, slope = 0; round < 25; round++) {
    const exposure = byLevel();
    const moment = byLevel();
    for (const past of baseline) {
      past.fitted = Math.exp(slope * past.time);
      exposure[past.level]! += past.weight * past.fitted;
      moment[past.level]! += past.weight * past.fitted * past.time;
    }
    const centred = ({ time, level }: PastCount): number => time - moment[level]! / exposure[level]!;
    let score = 0;
    let information = 0;
    let pearson = 0;
    for (const past of baseline) {
      past.fitted *= counts[past.level]! / exposure[past.level]!;
      score += past.weight * past.count * centred(past);
      information += past.weight * past.fitted * centred(past) ** 2;
      if (past.fitted > 0) pearson += (past.weight * (past.count - past.fitted) ** 2) / past.fitted;
    }
    const change = withTrend ? score / information : 0;
    if (Math.abs(change) < 1e-7) {
      const parameters = exposure.filter((sum) => sum > 0).length + Number(withTrend);
      return {
        expected: counts[0]! / exposure[0]!,
        dispersion: Math.max(1, pearson / (baseline.length - parameters)),
        leverage: (past) =>
          past.weight * past.fitted * (1 / counts[past.level]! + (withTrend ? centred(past) ** 2 / information : 0)),
      };
    }
    slope += Math.max(-1, Math.min(1, change));
  }
  return undefined;
}

/** Fits twice, the second time with less weight on past outbreaks, which are told by their Anscombe residuals. */
function fitWithoutOutbreaks(baseline: readonly PastCount[], withTrend: boolean): Fit | undefined {
  for (const past of baseline) past.weight = 1;
  const first = fit(baseline, withTrend);
  if (!first) return undefined;
  let total = 0;
  for (const past of baseline) {
    const { count, fitted } = past;
    if (count > fitted) {
      const deviation = Math.sqrt(first.dispersion * (1 - first.leverage(past)));
      const residual = (1.5 * (count ** (2 / 3) - fitted ** (2 / 3))) / (fitted ** (1 / 6) * deviation);
      if (residual > OUTLIER_RESIDUAL && residual < Infinity) past.weight = residual ** -2;
    }
    total += past.weight;
  }
  for (const past of baseline) past.weight *= baseline.length / total;
  return fit(baseline, withTrend);
}

function boundOf(baseline: readonly PastCount[]): Bound {
  const trended = fitWithoutOutbreaks(baseline, true);
  // A trend is not followed beyond every count that it was fitted to.
  const plausible = trended && baseline.some(({ count }) => count >= trended.expected);
  const { expected, dispersion } = plausible ? trended : fitWithoutOutbreaks(baseline, false)!;
  return { expected, threshold: countQuantile(1 - FALSE_ALARM_PROBABILITY, expected, dispersion) };
}

function boundFrom(series: PeriodSeries, index: number): Bound | undefined {
  const weeks = baselineOf(series, index);
  return weeks && boundOf(weeks);
}

/** Enough for half a year's weeks in each US county, in some 20 MB. */
const rememberedBound = memoised(boundFrom, 100_000);

/** The bound for one week of a weekly series; undefined without five years of history. */
export function farringtonBound(series: PeriodSeries, index: number): Bound | undefined {
  const start = anniversary(series, index, YEARS) - HALF_WINDOW;
  if (start < 0) return undefined;
  // The fit is given its baseline alone, so a new week, or a revision of recent ones, does not call for it again.
  const values = series.values.subarray(start, index - RECENT_WEEKS_LEFT_OUT);
  return rememberedBound({ first: dateAt(series, start), step: series.step, values }, index - start);
}

/** A month's time of year is itself and its two neighbours, which makes four seasonal levels. */
const MONTHS = { aLevel: 3, leftOut: 3, fewestYears: 3 };

/** The bound for one of consecutive months, from up to five years before it; undefined with under three. */
export function monthlyFarringtonBound(months: Float64Array, index: number): Bound | undefined {
  const baseline: PastCount[] = [];
  for (let back = Math.min(index, 12 * YEARS + 1); back > MONTHS.leftOut; back--) {
    const count = months[index - back]!;
    const level = Math.floor(((back + 1) % 12) / MONTHS.aLevel);
    if (!Number.isNaN(count))
      baseline.push({ time: -back / 12, level, count: Math.max(0, count), weight: 1, fitted: 0 });
  }
  const inSeason = baseline.filter(({ level }) => level === 0).length;
  const isEnough = baseline.length >= 12 * MONTHS.fewestYears - MONTHS.leftOut && inSeason >= 2 * MONTHS.fewestYears;
  return isEnough ? boundOf(baseline) : undefined;
}
