import { type Day, dayOf, formatDay } from '@epistream/model';
import type { DateOrder } from '../options';
import { monthNamed } from './month-names';
import { weekEnd } from './week-numbers';

/** The three numbers of a date such as 01/02/20, as written. Which day it is depends on their order. */
export type NumericDate = readonly [string, string, string];

const LONGEST_DATE = 100;
const SERIAL_OF_1970 = 25_569;
/** Two-digit years from this one on are in the 1900s, as in POSIX. */
const PIVOT_YEAR = 69;

export const TIME_OF_DAY =
  /(T|,? )\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT)?([+-]\d\d(:?\d\d)?)?( \(.*\))?$/i;
const WEEKDAY =
  /^((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|\p{L}+(tag|di|dì|-feira)|mittwoch|dimanche|s[aá]ba[td]o|dom(enica|ingo)|lunes|martes|mi[eé]rcoles|jueves|viernes)\.?,? /iu;
const YEAR_LAST = /^(\d\d?)([-/._])(\d\d?)\2(\d\d|\d{4})$/;
/** R puts an X before a column's name that starts with a digit. */
const YEAR_FIRST = /^X?(\d{4})([-/._])(\d\d?)\2(\d\d?)$|^(\d{4})(\d\d)(\d\d)$/;
const EAST_ASIAN = /^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]$/;
const WEEK_DATE = /^(\d{4})-W(\d\d)-([1-7])$/;
const DAY_THEN_NAME =
  /^(?<day>\d\d?)(st|nd|rd|th|er|\.)?(?: de\b)?[- /]?(?<month>\p{L}{3,10})\.?,?(?: de)?[- /]?(?<year>\d\d|\d{4})$/iu;
const NAME_THEN_DAY = /^(?<month>[a-z]{3,9})\.?[- /](?<day>\d\d?)(st|nd|rd|th)?,?[- /](?<year>\d\d|\d{4})$/i;
/** 1982 to 2064. Beyond that, a bare number is more likely anything else. */
const SERIAL = /^[345]\d{4}([.,]\d+)?$/;

/** Seconds or milliseconds since 1970, from 2001 to 2033. */
export const UNIX_TIME = /^1\d{9}(000)?$/;
const SECONDS_PER_DAY = 86_400;

/** Only midnight UTC names a day. At any other time, the day depends on a zone that the file does not give. */
function unixDay(seconds: number): Day | undefined {
  return seconds % SECONDS_PER_DAY === 0 ? seconds / SECONDS_PER_DAY : undefined;
}

/** The day of a spreadsheet's serial number. Spreadsheets count a 29 February 1900 that never was. */
export function serialDay(serial: number): Day {
  return Math.floor(serial) - SERIAL_OF_1970 + (serial < 60 ? 1 : 0);
}

/** 1 February for 2 January. A day past the twelfth stays as it is. */
export function swapDayAndMonth(day: Day): Day {
  const [year, month, dayOfMonth] = formatDay(day).split('-').map(Number);
  return dayOf(year!, dayOfMonth!, month!) ?? day;
}

export function fullYear(year: string): number {
  return Number(year) + (year.length > 2 ? 0 : Number(year) < PIVOT_YEAR ? 2000 : 1900);
}

function calendarDay(year: string, month: string | number, day: string): Day | undefined {
  return dayOf(fullYear(year), Number(month), Number(day));
}

/** Monday is weekday 1. Undefined when the year has no such week. */
function isoWeekDay(year: number, week: number, weekday: number): Day | undefined {
  const sunday = weekEnd(year, week, 'iso');
  return sunday === undefined ? undefined : sunday - 7 + weekday;
}

/** Undefined where the calendar has no such day. */
export function dayInOrder(date: NumericDate, order: DateOrder): Day | undefined {
  if (order === 'month-first') return calendarDay(date[2], date[0], date[1]);
  if (order === 'day-first') return calendarDay(date[2], date[1], date[0]);
  return date[0].length === 2 && date[2].length === 2 ? calendarDay(date[0], date[1], date[2]) : undefined;
}

/** A day where the text has one reading, or its numbers where their order matters. A weekday and a time are ignored. */
export function parseDate(written: string): Day | NumericDate | undefined {
  if (written.length > LONGEST_DATE || !/\d/.test(written)) return undefined;
  const dated = written.includes(':') ? written.replace(TIME_OF_DAY, '') : written;
  const text = /^\D.* .*\d$/.test(dated) ? dated.replace(WEEKDAY, '') : dated;
  const yearLast = YEAR_LAST.exec(text);
  if (yearLast) return [yearLast[1]!, yearLast[3]!, yearLast[4]!];
  const parts = YEAR_FIRST.exec(text);
  if (parts) return calendarDay(parts[1] ?? parts[5]!, parts[3] ?? parts[6]!, parts[4] ?? parts[7]!);
  const eastern = EAST_ASIAN.exec(text);
  if (eastern) return calendarDay(eastern[1]!, eastern[2]!, eastern[3]!);
  const weekDate = WEEK_DATE.exec(text);
  if (weekDate) return isoWeekDay(Number(weekDate[1]), Number(weekDate[2]), Number(weekDate[3]));
  if (SERIAL.test(text)) return serialDay(parseInt(text));
  if (UNIX_TIME.test(text)) return unixDay(Number(text.slice(0, 10)));
  const named = (DAY_THEN_NAME.exec(text) ?? NAME_THEN_DAY.exec(text))?.groups;
  if (named === undefined) return undefined;
  return calendarDay(named.year!, monthNamed(named.month!) ?? 0, named.day!);
}
