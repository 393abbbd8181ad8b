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

/** A week of the baseline. Its time is in years from the week under test, and level 0 is that week's time of year. */
interface Week {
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
function baselineOf(series: PeriodSeries, index: number): Week[] | undefined {
  const weeks: Week[] = [];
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
  /** For the week under test. */
  readonly expected: number;
  readonly dispersion: number;
  leverage(week: Week): number;
}

/**
 * Quasi-Poisson regression on the seasonal levels and a trend, which sets each week's `fitted`. Given the slope, each
 * level has a closed form, so Newton's method runs on the slope alone. Undefined when the slope has no finite estimate.
 */
function fit(weeks: readonly Week[], withTrend: boolean): Fit | undefined {
  const byLevel = (): Float64Array => new Float64Array(SEASONAL_LEVELS);
  const counts = byLevel();
  for (const { level, weight, count } of weeks) counts[level]! += weight * count;

  for (let round = 0, slope = 0; round < 25; round++) {
    const exposure = byLevel();
    const moment = byLevel();
    for (const week of weeks) {
      week.fitted = Math.exp(slope * week.time);
      exposure[week.level]! += week.weight * week.fitted;
      moment[week.level]! += week.weight * week.fitted * week.time;
    }
    const centred = ({ time, level }: Week): number => time - moment[level]! / exposure[level]!;
    let score = 0;
    let information = 0;
    let pearson = 0;
    for (const week of weeks) {
      week.fitted *= counts[week.level]! / exposure[week.level]!;
      score += week.weight * week.count * centred(week);
      information += week.weight * week.fitted * centred(week) ** 2;
      if (week.fitted > 0) pearson += (week.weight * (week.count - week.fitted) ** 2) / week.fitted;
    }
    const change = withTrend ? score / information : 0;
    if (Math.abs(change) < 1e-7) {
      const parameters = exposure.filter((sum) => sum > 0).length + Number(withTrend);
      return {
        expected: counts[0]! / exposure[0]!,
        dispersion: Math.max(1, pearson / (weeks.length - parameters)),
        leverage: (week) =>
          week.weight * week.fitted * (1 / counts[week.level]! + (withTrend ? centred(week) ** 2 / information : 0)),
      };
    }
    slope += Math.max(-1, Math.min(1, change));
  }
  return undefined;
}

/** Fits twice, the second time with less weight on past outbreaks, which are told by their Anscombe residuals. */
function fitWithoutOutbreaks(weeks: readonly Week[], withTrend: boolean): Fit | undefined {
  for (const week of weeks) week.weight = 1;
  const first = fit(weeks, withTrend);
  if (!first) return undefined;
  let total = 0;
  for (const week of weeks) {
    const { count, fitted } = week;
    if (count > fitted) {
      const deviation = Math.sqrt(first.dispersion * (1 - first.leverage(week)));
      const residual = (1.5 * (count ** (2 / 3) - fitted ** (2 / 3))) / (fitted ** (1 / 6) * deviation);
      if (residual > OUTLIER_RESIDUAL && residual < Infinity) week.weight = residual ** -2;
    }
    total += week.weight;
  }
  for (const week of weeks) week.weight *= weeks.length / total;
  return fit(weeks, withTrend);
}

function boundFrom(series: PeriodSeries, index: number): Bound | undefined {
  const weeks = baselineOf(series, index);
  if (!weeks) return undefined;
  const trended = fitWithoutOutbreaks(weeks, true);
  // A trend is not followed beyond every count that it was fitted to.
  const plausible = trended && weeks.some(({ count }) => count >= trended.expected);
  const { expected, dispersion } = plausible ? trended : fitWithoutOutbreaks(weeks, false)!;
  return { expected, threshold: countQuantile(1 - FALSE_ALARM_PROBABILITY, expected, dispersion) };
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
