// Dates are `YYYY-MM-DD` text, and all reckoning is left to `Date`.
const MS_PER_DAY = 86_400_000;

function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => known.get(key) ?? known.set(key, compute(key)).get(key)!;
}

export const dayNumber = remembered((date: string) => Date.parse(date) / MS_PER_DAY);
export const dateOf = remembered((day: number) => new Date(day * MS_PER_DAY).toISOString().slice(0, 10));
export const plusDays = (date: string, days: number) => dateOf(dayNumber(date) + days);
export const monthOf = (date: string) => date.slice(0, 7);
export const monthNumber = (month: string) => Number(month.slice(0, 4)) * 12 + Number(month.slice(5));
export const firstOfNextMonth = (month: string) => `${monthOf(plusDays(`${month}-01`, 31))}-01`;

export const firstMonthOfQuarter = (date: string) =>
  `${date.slice(0, 4)}-${['01', '04', '07', '10'][Math.floor((Number(date.slice(5, 7)) - 1) / 3)]}`;

/** Both ends included. */
export function datesFrom(first: string, last: string): string[] {
  return Array.from({ length: Math.max(0, dayNumber(last) - dayNumber(first) + 1) }, (_, i) => plusDays(first, i));
}

export const sundayOf = remembered((date: string) => plusDays(date, -new Date(date).getUTCDay()));
export const mondayOf = (date: string) => plusDays(sundayOf(plusDays(date, -1)), 1);

/** Week 1 is the one that holds 4 January. */
export const isoWeekOf = remembered((date: string) => {
  const year = Number(date.slice(0, 4));
  const start = [year + 1, year, year - 1].map((y) => mondayOf(`${y}-01-04`)).find((monday) => monday <= date)!;
  return (dayNumber(mondayOf(date)) - dayNumber(start)) / 7 + 1;
});
