// Cuts a series into years that start in the quiet part of the year, and lays them over one another.
import { type Day, formatDay, groupBy, monthStart, parseDay, sumOf, yearOf } from '@epistream/model';
import type { Rows } from './ask';
import { dayFrom } from './format';
import type { Every } from './periods';

type Row = Rows['series'];

export interface Season {
  /** Such as `2023/24`, or `2023` for one that starts in January. */
  readonly name: string;
  readonly start: Day;
  readonly rows: readonly Row[];
}

const [JANUARY, JULY] = [1, 7];
/** Mid-year must be this many times as high as the turn of the year for a year to count as southern. */
const CLEARLY = 2;
/** A season that starts in this year's January, or later in the year before, has a 29 February. */
const LEAP_YEAR = 2000;

const monthOf = (date: string): number => Number(date.slice(5, 7));

/**
 * July, which keeps a northern winter whole. January where most years clearly peak around mid-year, as they do for a
 * southern winter or a summer disease. This chooses a layout, and no figure comes of it.
 */
export function usualFirstMonth(rows: readonly Row[]): number {
  const verdicts = [...groupBy(rows, ({ date }) => date.slice(0, 4)).values()].flatMap((year) => {
    const [middle, ends] = [
      [6, 7, 8],
      [12, 1, 2],
    ].map((months) => year.filter(({ date }) => months.includes(monthOf(date))));
    const level = (some: readonly Row[]): number => sumOf(some, ({ value }) => value ?? 0) / some.length;
    const hasBoth = middle!.length > 0 && ends!.some(({ date }) => monthOf(date) < 12);
    return hasBoth ? level(middle!) > CLEARLY * level(ends!) : [];
  });
  return verdicts.filter(Boolean).length > verdicts.length / 2 ? JANUARY : JULY;
}

/** Oldest first. A period belongs to the season that holds its last day. */
export function seasonsOf(rows: readonly Row[], firstMonth: number): Season[] {
  const years = groupBy(rows, ({ date }) => Number(date.slice(0, 4)) - Number(monthOf(date) < firstMonth));
  return [...years].map(([year, own]) => ({
    name: firstMonth === JANUARY ? String(year) : `${year}/${String(year + 1).slice(2)}`,
    start: monthStart(year, firstMonth),
    rows: own,
  }));
}

/** Where a season's days stand on the shared axis. A week stands at the nearest week of the latest season. */
export function overlay(season: Season, latest: Season, every: Every): (day: Day) => number {
  if (every === 'week') {
    const end = dayFrom(latest.rows[0]!.date);
    return (day) => end + 7 * Math.round((day - season.start + latest.start - end) / 7);
  }
  const firstYear = LEAP_YEAR - Number(monthOf(formatDay(season.start)) > 2);
  return (day) => parseDay(`${firstYear + yearOf(day) - yearOf(season.start)}${formatDay(day).slice(4)}`)!;
}
