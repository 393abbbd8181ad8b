import { type Day, dayOf } from '@epistream/model';
import type { DateOrder } from '../options';

/** The day that a text stands for in each order; undefined where the calendar has no such day. */
export type DateReadings = Readonly<Record<DateOrder, Day | undefined>>;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const SERIAL_OF_1970 = 25_569;
/** Two-digit years from this one on are in the 1900s, as in POSIX. */
const PIVOT_YEAR = 69;

const TIME_OF_DAY = /(T|,? )\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)?$/i;
const YEAR_LAST = /^(\d\d?)([-/._])(\d\d?)\2(\d\d|\d{4})$/;
const YEAR_FIRST = /^(\d{4})([-/._])(\d\d?)\2(\d\d?)$|^(\d{4})(\d\d)(\d\d)$/;
const DAY_THEN_NAME = /^(?<day>\d\d?)(st|nd|rd|th|\.)?[- /]?(?<month>[a-z]{3,9})\.?,?[- /]?(?<year>\d\d|\d{4})$/i;
const NAME_THEN_DAY = /^(?<month>[a-z]{3,9})\.?[- /](?<day>\d\d?)(st|nd|rd|th)?,?[- /](?<year>\d\d|\d{4})$/i;
/** 1982 to 2064. Beyond that, a bare number is more likely anything else. */
const SERIAL = /^[345]\d{4}([.,]\d+)?$/;

/** The day of a spreadsheet's serial number. Spreadsheets count a 29 February 1900 that never was. */
export function serialDay(serial: number): Day {
  return Math.floor(serial) - SERIAL_OF_1970 + (serial < 60 ? 1 : 0);
}

function calendarDay(year: string, month: string | number, day: string): Day | undefined {
  const century = year.length > 2 ? 0 : Number(year) < PIVOT_YEAR ? 2000 : 1900;
  return dayOf(century + Number(year), Number(month), Number(day));
}

/** A day where the text has one reading, or all its readings where the order matters. The time of day is ignored. */
export function parseDate(written: string): Day | DateReadings | undefined {
  const text = written.includes(':') ? written.replace(TIME_OF_DAY, '') : written;
  const yearLast = YEAR_LAST.exec(text);
  if (yearLast) {
    const first = yearLast[1]!;
    const second = yearLast[3]!;
    const third = yearLast[4]!;
    return {
      'day-first': calendarDay(third, second, first),
      'month-first': calendarDay(third, first, second),
      'year-first': first.length === 2 && third.length === 2 ? calendarDay(first, second, third) : undefined,
    };
  }
  const parts = YEAR_FIRST.exec(text);
  if (parts) return calendarDay(parts[1] ?? parts[5]!, parts[3] ?? parts[6]!, parts[4] ?? parts[7]!);
  if (SERIAL.test(text)) return serialDay(parseInt(text));
  const named = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups;
  if (named === undefined) return undefined;
  const month = MONTHS.findIndex((name) => name.startsWith(named.month!.toLowerCase())) + 1;
  return calendarDay(named.year!, month, named.day!);
}
