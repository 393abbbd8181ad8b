import { type Day, formatDay, type Period, yearOf } from '@epistream/model';

/** Publishers shift a report now and then, around a holiday, so a rhythm need not hold for every date. */
const RHYTHM_SHARE = 0.8;
const STRAY_DAYS = 2 * 365;
/** A stray date is this many times farther from its neighbours than other dates are from theirs. */
const STRAY_FACTOR = 10;

const dayOfMonth = (day: Day): number => Number(formatDay(day).slice(8));
const sortedDays = (days: Iterable<Day>): Day[] => [...new Set(days)].sort((a, b) => a - b);
const gapsOf = (sorted: readonly Day[]): number[] => sorted.slice(1).map((day, i) => day - sorted[i]!);
const medianOf = (numbers: readonly number[]): number => numbers.toSorted((a, b) => a - b)[(numbers.length - 1) >> 1]!;

/** The key that most of the items have, and their share. */
export function commonest<Key>(keys: readonly Key[]): { key: Key; share: number } {
  const counts = new Map<Key, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const [key, count] = [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best));
  return { key, share: count / keys.length };
}

/** How far apart the dates are. Scattered ones, as a rare disease's are, count as days. Undefined for a single date. */
export function spacingOf(days: Iterable<Day>): Period | undefined {
  const sorted = sortedDays(days);
  if (sorted.length < 2) return undefined;
  const gaps = gapsOf(sorted);
  const usualGap = medianOf(gaps);
  if (usualGap < 7) return 'day';
  const placeInMonth = sorted.map((day) => (dayOfMonth(day + 1) === 1 ? 31 : dayOfMonth(day)));
  if (usualGap >= 28 && commonest(placeInMonth).share >= RHYTHM_SHARE) {
    if (gaps.some((gap) => gap <= 31)) return 'month';
    if (gaps.every((gap) => gap >= 89) && usualGap <= 92) return 'quarter';
    if (new Set(sorted.map(yearOf)).size === sorted.length && usualGap <= 366) return 'year';
  }
  // A publisher may move its reports to another weekday, so it is the gaps that must be whole weeks.
  const wholeWeeks = gaps.filter((gap) => gap % 7 === 0).length;
  return wholeWeeks >= RHYTHM_SHARE * gaps.length && gaps.includes(7) ? 'week' : 'day';
}

/** The dates that stand alone, years away from all the others, as a slip of the hand or a missing date's 1970 does. */
export function strayDays(days: Iterable<Day>): Day[] {
  const sorted = sortedDays(days);
  const gaps = gapsOf(sorted);
  if (!gaps.some((gap) => gap > STRAY_DAYS)) return [];
  const far = Math.max(STRAY_DAYS, gaps.length > 2 ? STRAY_FACTOR * medianOf(gaps) : 0);
  const strays = sorted.filter((_, i) => (gaps[i - 1] ?? Infinity) > far && (gaps[i] ?? Infinity) > far);
  if (strays.length < sorted.length) return strays;
  // Where every date stands alone, the one nearest to today is the most likely to be right.
  const today = Date.now() / 86_400_000;
  const likeliest = sorted.reduce((best, day) => (Math.abs(day - today) < Math.abs(best - today) ? day : best));
  return sorted.filter((day) => day !== likeliest);
}
