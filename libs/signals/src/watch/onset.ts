// The start of a season, by the threshold of the moving epidemic method.
import type { Day } from '@epistream/model';
import { activityOf, type ActivityLevel, levelOf } from '../activity';
import { memoised } from '../memo';
import { dateAt, type PeriodSeries } from '../periods';

export interface Onset {
  /** The last day of the season's first week. */
  readonly season: Day;
  /** The last day of the first week of the run above the threshold. */
  readonly since: Day;
  readonly value: number;
  readonly threshold: number;
  readonly level: ActivityLevel;
}

/** A season's start is news for this many weeks, and after that for as long as it goes on rising. */
const NEWS_WEEKS = 4;
/** One week in twenty passes the threshold by chance, so it takes this many in a row, unless the figures are rising. */
const CONFIRMING_WEEKS = 2;

function findOnset(weeks: PeriodSeries, isRising: boolean): Onset | undefined {
  const { values } = weeks;
  const last = values.length - 1;
  const value = values[last]!;
  // Learning the thresholds is costly, and no season has just begun where the figures are below those of before.
  if (!(value > 0) || (!isRising && value <= values[last - NEWS_WEEKS]!)) return undefined;
  const activity = activityOf(weeks);
  if (!activity || activity.isOver || typeof activity.thresholds === 'string') return undefined;
  const { thresholds, start } = activity;
  const isAbove = (week: number): boolean => values[week]! > 0 && values[week]! >= thresholds.onset;
  let first = last + 1;
  while (isAbove(first - 1)) first--;
  const run = last + 1 - first;
  if (run === 0 || (!isRising && (run < CONFIRMING_WEEKS || run > NEWS_WEEKS))) return undefined;
  // After an earlier run the season had begun already, and this is a second wave.
  for (let week = Math.max(1, start); week < first; week++) if (isAbove(week) && isAbove(week - 1)) return undefined;
  const level = levelOf(value, thresholds);
  return { season: dateAt(weeks, start), since: dateAt(weeks, first), value, threshold: thresholds.onset, level };
}

/** The season that has just begun in the last of these weeks, if one has. */
export const onsetOf: (weeks: PeriodSeries, isRising: boolean) => Onset | undefined = memoised(findOnset, 4096);
