import { type Day, formatDay, monthStart, range, weekStart, yearOf } from '@epistream/model';
import { showDate, showMonth } from '../figures/format';

export interface Ticks {
  readonly values: number[];
  readonly label: (day: Day) => string;
}

const TICK_WIDTH = 74;

/** Evenly spaced days, weeks, months or years, as many as the width has room for. */
export function dayTicks(first: Day, last: Day, width: number, monthly: boolean): Ticks {
  const most = Math.max(3, Math.floor(width / TICK_WIDTH));
  const within = (day: Day): boolean => day >= first && day <= last;
  const days = monthly ? undefined : [1, 2, 4, 7, 14].find((step) => (last - first) / step < most);
  if (days !== undefined) {
    const start = days < 7 ? first : weekStart(first + 6, 'monday');
    const values = range(0, most + 1).map((i) => start + i * days);
    return { values: values.filter(within), label: (day) => showDate(day).slice(0, -5) };
  }
  const step = [1, 2, 3, 6, 12, 24, 60, 120].find((months) => (last - first) / 30.4 / months < most) ?? 240;
  const values = range(yearOf(first) * 12, (yearOf(last) + 1) * 12)
    .filter((month) => month % step === 0)
    .map((month) => monthStart(Math.floor(month / 12), (month % 12) + 1));
  return {
    values: values.filter(within),
    label: (day) => (step < 12 ? showMonth(formatDay(day)) : String(yearOf(day))),
  };
}
