// Which way an area's figures are going, from its sound weeks and their nowcasts.
import type { Nowcast } from './chain-ladder';
import { type Growth, GROWTH_WINDOW, growthOf, type WeeklyCount } from './growth';
import { dateAt } from './periods';
import { QUIET_WEEKS, type SoundWeeks } from './sound-weeks';

export type Direction = Growth['direction'] | 'not reporting';

/** Why a trend has no growth, or is not believed. */
export type Reservation =
  | 'unsound week'
  | 'too little'
  | 'one week'
  | 'jump'
  | 'earlier weeks'
  | 'usually late'
  | 'never reported'
  | 'withheld';

/** The growth and its bounds are NaN where there is none. */
export interface Trend extends Pick<Growth, 'growth' | 'lower' | 'upper'> {
  readonly direction: Direction;
  readonly reservation?: Reservation | undefined;
}

function withoutGrowth(direction: Direction, reservation?: Reservation): Trend {
  return { growth: NaN, lower: NaN, upper: NaN, direction, reservation };
}

/** The trend of an area that has no sound figure for the week. */
export function trendWithout(isReporting: boolean): Trend {
  if (!isReporting) return withoutGrowth('not reporting');
  return withoutGrowth('uncertain', 'unsound week');
}

/** The standard errors in the width of a 95% interval. */
const INTERVAL_WIDTH = 3.92;

/** The trend in the week under review. `nowcasts` are those of the same weeks, if there are any. */
export function trendOf(
  { reported, weeks, unit, cases, isReporting }: SoundWeeks,
  nowcasts: readonly Nowcast[],
): Trend {
  const { values } = weeks;
  const isSound = values.at(-1)! >= 0;
  if (!isReporting || !(isSound || reported.values.at(-1)! > values.at(-2)!)) return trendWithout(isReporting);

  const counts: WeeklyCount[] = [];
  let isCorrected = false;
  values.forEach((value, time) => {
    if (Number.isNaN(value)) return;
    const found = nowcasts.find(({ date, estimate }) => date === dateAt(weeks, time) && estimate >= 0);
    const doubt = found ? (Math.log((found.upper + unit) / (found.lower + unit)) / INTERVAL_WIDTH) ** 2 : 0;
    const count = (found?.estimate ?? value) / unit;
    // A week with a smaller denominator than usual rests on fewer cases than its count suggests.
    const thinness = cases ? Math.max(0, 1 / (cases[time]! + 0.5) - 1 / (count + 0.5)) || 0 : 0;
    counts.push({ time, count, doubt: doubt + thinness });
    isCorrected = found !== undefined;
  });
  if (!isSound) {
    // A backlog does not end a rise that was already under way.
    const before = growthOf(counts, false);
    if (before?.direction !== 'rising') return trendWithout(true);
    return {
      growth: before.growth,
      lower: before.lower,
      upper: before.upper,
      direction: 'rising',
      reservation: 'earlier weeks',
    };
  }
  const latest = values.subarray(-QUIET_WEEKS);
  if (latest.length >= GROWTH_WINDOW.fewest && latest.every((value) => value === 0)) {
    return withoutGrowth('steady');
  }
  const found = growthOf(counts, !isCorrected);
  if (!found) return withoutGrowth('uncertain', 'too little');
  const { growth, lower, upper, direction, restsOn } = found;
  // No count can show whether a week with nothing was an end or a silence.
  if (direction === 'falling' && values.at(-1) === 0) {
    return withoutGrowth('uncertain', 'too little');
  }
  return { growth, lower, upper, direction, reservation: restsOn };
}
