// The days that a week's number stands for, in ISO's system and in MMWR's.
import { type Day, dayOf, weekStart, yearOf } from '@epistream/model';
import type { WeekSystem } from '../options';

const FIRST_WEEKDAY = { iso: 'monday', mmwr: 'sunday' } as const;

/** In both systems the first week is the one that holds 4 January. */
function firstWeekStart(year: number, system: WeekSystem): Day {
  return weekStart(dayOf(year, 1, 4)!, FIRST_WEEKDAY[system]);
}

/** The week's last day. Undefined when the year has no such week. */
export function weekEnd(year: number, number: number, system: WeekSystem): Day | undefined {
  const end = firstWeekStart(year, system) + 7 * number - 1;
  return number >= 1 && end < firstWeekStart(year + 1, system) ? end : undefined;
}

export function weekHolding(day: Day, system: WeekSystem): { year: number; number: number; end: Day } {
  const start = weekStart(day, FIRST_WEEKDAY[system]);
  const year = yearOf(start + 3);
  return { year, number: (start - firstWeekStart(year, system)) / 7 + 1, end: start + 6 };
}

/** Whether the day is the first or the last of its week. */
export function isEdgeOfWeek(day: Day, system: WeekSystem): boolean {
  return [0, 6].includes(weekHolding(day, system).end - day);
}
