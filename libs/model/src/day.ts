/** A calendar day, counted from 1970-01-01. Days have no time zone. */
export type Day = number;

export const MS_PER_DAY = 86_400_000;

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const ISO_DAY = /^\d{4}-\d{2}-\d{2}$/;

function leapDaysBefore(year: number): number {
  return Math.floor((year - 1) / 4) - Math.floor((year - 1) / 100) + Math.floor((year - 1) / 400);
}

export function yearStart(year: number): Day {
  return (year - 1970) * 365 + leapDaysBefore(year) - leapDaysBefore(1970);
}

/** `month` runs from 1 to 13, where 13 is the next year's January. */
export function monthStart(year: number, month: number): Day {
  const leapDay = month > 2 ? leapDaysBefore(year + 1) - leapDaysBefore(year) : 0;
  return yearStart(year) + DAYS_BEFORE_MONTH[month - 1]! + leapDay;
}

const monthStartsByYear = new Map<number, readonly Day[]>();

/** The first days of the year's twelve months, and of the next January. */
export function monthStarts(year: number): readonly Day[] {
  let starts = monthStartsByYear.get(year);
  if (!starts) monthStartsByYear.set(year, (starts = DAYS_BEFORE_MONTH.map((_, i) => monthStart(year, i + 1))));
  return starts;
}

export function yearOf(day: Day): number {
  const estimate = 1970 + Math.floor(day / 365.2425);
  if (day < yearStart(estimate)) return estimate - 1;
  return day < yearStart(estimate + 1) ? estimate : estimate + 1;
}

/** Undefined when the calendar has no such day. `month` and `dayOfMonth` count from 1. */
export function dayOf(year: number, month: number, dayOfMonth: number): Day | undefined {
  if (month < 1 || month > 12 || dayOfMonth < 1) return undefined;
  const starts = monthStarts(year);
  const day = starts[month - 1]! + dayOfMonth - 1;
  return day < starts[month]! ? day : undefined;
}

function twoDigits(text: string, at: number): number {
  return 10 * (text.charCodeAt(at) - 48) + text.charCodeAt(at + 1) - 48;
}

/** Reads `YYYY-MM-DD` and nothing else. */
export function parseDay(text: string): Day | undefined {
  if (!ISO_DAY.test(text)) return undefined;
  return dayOf(100 * twoDigits(text, 0) + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8));
}

const formattedDays = new Map<Day, string>();

export function formatDay(day: Day): string {
  let text = formattedDays.get(day);
  if (text === undefined) {
    text = new Date(day * MS_PER_DAY).toISOString().slice(0, 10);
    formattedDays.set(day, text);
  }
  return text;
}

export function formatMonth(year: number, month: number): string {
  return `${year}-${month < 10 ? '0' : ''}${month}`;
}

export type FirstWeekday = 'monday' | 'sunday';

/** The first day of the week that holds `day`. */
export function weekStart(day: Day, firstWeekday: FirstWeekday): Day {
  const daysSinceWeekStartAtEpoch = firstWeekday === 'monday' ? 3 : 4;
  return Math.floor((day + daysSinceWeekStartAtEpoch) / 7) * 7 - daysSinceWeekStartAtEpoch;
}

/** The ISO 8601 week number, 1 to 53. */
export function isoWeekNumber(day: Day): number {
  const thursday = weekStart(day, 'monday') + 3;
  return Math.floor((thursday - yearStart(yearOf(thursday))) / 7) + 1;
}
