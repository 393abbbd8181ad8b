import { median, quantile } from 'simple-statistics';
import type { PeriodSeries } from '../periods';
import { type Thresholds, thresholdsOf } from './moving-epidemic';
import { isSeasonal, type SeasonWeeks, seasonYearsOf, usualSeasonOf, wholeSeason } from './seasons';

export const LEAST_SEASONS = 3;
const MOST_SEASONS = 10;
/** A season is unlike the rest when its peak is this many times above or below their median. */
const UNLIKE = 3;
/** An epidemic rises to this many times its season's low weeks. A calendar of clinics or holidays moves figures less. */
const LEAST_SWING = 2;
const LOW_QUANTILE = 0.1;

export interface ActivityOptions {
  /** By default the weeks around the usual peak. */
  readonly season?: SeasonWeeks | undefined;
  /** The years in which the seasons to leave out start. */
  readonly skipped?: readonly number[];
}

/** The season in which a weekly series ends, and what earlier seasons say of it. */
export interface Activity {
  readonly season: SeasonWeeks;
  /** The index in the series of this season's first week. It is negative when the series starts later. */
  readonly start: number;
  /** The series has gone on past this season's last week, and the next season has not begun. */
  readonly isOver: boolean;
  /** The years in which the seasons that were learnt from start. */
  readonly years: readonly number[];
  readonly unlikeYears: readonly number[];
  /** The thresholds, or why there are none. */
  readonly thresholds: Thresholds | 'too-few-seasons' | 'no-season';
}

/** Undefined for a series with no figure. */
export function activityOf(weeks: PeriodSeries, options: ActivityOptions = {}): Activity | undefined {
  const season = options.season ?? usualSeasonOf(weeks);
  if (!season || weeks.values.every(Number.isNaN)) return undefined;
  const all = seasonYearsOf(weeks, season);
  const { start, length } = all.pop()!;
  const earlier = all
    .filter(({ year }) => !options.skipped?.includes(year))
    .flatMap((seasonYear) => {
      const figures = wholeSeason(weeks, seasonYear) ?? [];
      const peak = Math.max(0, ...figures);
      return peak > 0 ? { ...seasonYear, figures, peak } : [];
    })
    .slice(-MOST_SEASONS);
  const years = earlier.map(({ year }) => year);
  const found = { season, start, isOver: weeks.values.length > start + length, years, unlikeYears: [] };
  if (earlier.length < LEAST_SEASONS) return { ...found, thresholds: 'too-few-seasons' };
  const thresholds = isSeasonal(weeks, earlier) && thresholdsOf(earlier.map(({ figures }) => figures));
  const usualPeak = median(earlier.map(({ peak }) => peak));
  const usualLow = median(earlier.map(({ figures }) => quantile(figures, LOW_QUANTILE)));
  if (!thresholds || usualPeak < LEAST_SWING * usualLow) return { ...found, thresholds: 'no-season' };

  const unlike = earlier.filter(({ peak }) => peak > UNLIKE * usualPeak || peak < usualPeak / UNLIKE);
  return { ...found, thresholds, unlikeYears: unlike.map(({ year }) => year) };
}
