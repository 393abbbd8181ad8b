import { type Day, formatDay, monthStart, range, weekStart, yearOf } from '@epistream/model';
import type { TimeDrawing } from '../figures/drawing';
import { showDate, showMonth } from '../figures/format';

export interface Ticks {
  readonly values: number[];
  readonly label: (day: Day) => string;
}

/** Pixels that one label needs. */
const ROOM = { day: 58, month: 70, yearless: 36, year: 46 };
/** With fewer steps than this, a round date might not fall inside the span. */
const LEAST_STEPS = 3;
/** Days are named without their year, so a longer span goes by months. */
const MAX_IN_DAYS = 150;

/** Evenly spaced days, weeks, months or years, as many as the width has room for. Weekly figures get ticks at their own days. */
export function dayTicks(first: Day, last: Day, width: number, period: TimeDrawing['step'], yearless = false): Ticks {
  const fits = (days: number, room: number): boolean => (last - first) / days < Math.max(LEAST_STEPS, width / room);
  const within = (day: Day): boolean => day >= first && day <= last;
  const isWeekly = period === 'week' || period === 'week-ending';
  const steps = isWeekly ? [7, 14] : period === 'day' ? [1, 2, 4, 7, 14] : [];
  const days = last - first > MAX_IN_DAYS ? undefined : steps.find((step) => fits(step, ROOM.day));
  if (days !== undefined) {
    const start = days < 7 || isWeekly ? first : weekStart(first + 6, 'monday');
    const values = range(0, (last - first + 1) / days).map((i) => start + i * days);
    return { values: values.filter(within), label: (day) => showDate(day).slice(0, -5) };
  }
  const step =
    [1, 2, 3, 6, 12, 24, 60, 120].find((months) =>
      fits(months * 30.4, yearless ? ROOM.yearless : months < 12 ? ROOM.month : ROOM.year),
    ) ?? 240;
  const values = range(yearOf(first) * 12, (yearOf(last) + 1) * 12)
    .filter((month) => month % step === 0)
    .map((month) => monthStart(Math.floor(month / 12), (month % 12) + 1));
  return {
    values: values.filter(within),
    label: (day) => (step < 12 ? showMonth(formatDay(day)).slice(0, yearless ? 3 : undefined) : String(yearOf(day))),
  };
}
