// The ways in which a cell names a week, a month or a year, and the days that they stand for.
import { type Day, LIMITS, monthStart, monthStarts, yearOf } from '@epistream/model';
import { parseDate } from '../table/date-text';
import { monthNamed } from '../table/month-names';

/** What one cell says of time. Some say only a part, and other cells of the row say the rest. */
export type TimePart =
  | { readonly kind: 'day' }
  /** Two dates in one cell, each in full. */
  | { readonly kind: 'range'; readonly ends: readonly [string, string] }
  /** `numbered` is a week or a month that does not say which, as in 202605. */
  | { readonly kind: 'week' | 'month' | 'numbered' | 'quarter'; readonly year: number; readonly number: number }
  /** A season is known by the first of its two years. */
  | { readonly kind: 'year' | 'season'; readonly year: number }
  | { readonly kind: 'number' | 'week-number' | 'month-number'; readonly number: number };

const WEEK = '(?:w|wk|week|kw|woche|s|se|sm|sem|semaine|semana|settimana|ew|epi ?week|u|uge|uke|v|vecka)\\.?[ _-]?';
const YEAR = '(?<year>\\d{4})';
const NUMBER = '(?<number>\\d\\d?)';
const NAME = '(?<name>\\p{L}{3,10})\\.?';
const SEAM = '[-/._ ,]{0,2}';

const DATE = '(\\d{4}-\\d\\d-\\d\\d|\\d\\d?[/.]\\d\\d?[/.]\\d{4})';
const RANGE = new RegExp(`^${DATE} ?(?:[-–/_]|to|bis|au|al|a) ?${DATE}$`, 'i');
/** The start leaves out the year, or the month too. Dates with points are day first. */
const SHORT_RANGE = /^(\d\d?)\.(?:(\d\d?)\.?)? ?(?:[-–]|bis) ?((\d\d?)\.(\d\d?)\.(\d{4}))$/;

const FORMS = (
  [
    ['number', `${NUMBER}(?:\\.0)?`],
    ['year', `${YEAR}(?:\\.0)?`],
    ['numbered', `${YEAR}(?<number>\\d\\d)(?:\\.0)?`],
    ['numbered', `${YEAR}[-/._ ]${NUMBER}`],
    ['numbered', `${NUMBER}[-/._ ]${YEAR}`],
    ['season', `${YEAR} ?[-/–] ?(?<next>\\d{4})`],
    ['season', `(?<shortYear>[12]\\d)/(?<next>\\d\\d)`],
    ['week', `${YEAR}${SEAM}${WEEK}${NUMBER}`],
    ['week', `${WEEK}${NUMBER}[-/._ ,]{1,2}${YEAR}`],
    ['week', `${NUMBER}\\.? ?${WEEK}${SEAM}${YEAR}`],
    ['week-number', `${WEEK}${NUMBER}`],
    ['month', `${YEAR}${SEAM}m${NUMBER}`],
    ['month', `${YEAR}${SEAM}${NAME}`],
    ['month', `${NAME}(?: de)?${SEAM}${YEAR}`],
    // A spreadsheet shows a month so. Up to 12, the number may as well be a day.
    ['month', `${NAME}-(?<shortYear>1[3-9]|2\\d)`],
    ['month-number', NAME],
    ['quarter', `${YEAR}${SEAM}[qt](?<number>[1-4])`],
    ['quarter', `[qt](?<number>[1-4])[-/._ ]${YEAR}`],
  ] as const
).map(([kind, form]) => ({ kind, form: new RegExp(`^${form}$`, 'iu') }));

/** Both ends in full. A start that leaves out its month or year is the last such day up to the end. */
function endsOf(text: string): readonly string[] {
  const short = SHORT_RANGE.exec(text);
  if (short === null) return RANGE.exec(text)?.slice(1) ?? [];
  const [day, endDay, endMonth, endYear] = [1, 4, 5, 6].map((i) => Number(short[i])) as [
    number,
    number,
    number,
    number,
  ];
  const month = Number(short[2] ?? (day <= endDay ? endMonth : endMonth - 1 || 12));
  return [`${day}.${month}.${month > endMonth ? endYear - 1 : endYear}`, short[3]!];
}

/** Undefined for text that says nothing of time. */
export function parseTimePart(text: string): TimePart | undefined {
  if (parseDate(text) !== undefined) return { kind: 'day' };
  const [from = '', to = ''] = endsOf(text);
  if (parseDate(from) !== undefined && parseDate(to) !== undefined) return { kind: 'range', ends: [from, to] };
  for (const { kind, form } of FORMS) {
    const found = form.exec(text)?.groups;
    if (found === undefined) continue;
    const year = found.shortYear === undefined ? Number(found.year) : 2000 + Number(found.shortYear);
    const number = found.name === undefined ? Number(found.number) : monthNamed(found.name);
    if (number === undefined || year < LIMITS.firstYear || year > LIMITS.lastYear) continue;
    if (kind === 'season' && (Number(found.next) - year - 1) % 2000 !== 0) continue;
    if (kind === 'year' || kind === 'season') return { kind, year };
    return kind === 'number' || kind === 'week-number' || kind === 'month-number'
      ? { kind, number }
      : { kind, year, number };
  }
  return undefined;
}

/** Whether the part could be a season written as 2023/24. */
export function maybeSeason(part: TimePart): boolean {
  return part.kind === 'season' || (part.kind === 'numbered' && (part.year + 1) % 100 === part.number);
}

/** The month's last day. Undefined when there is no such month. */
export function monthEnd(year: number, number: number): Day | undefined {
  return number >= 1 && number <= 12 ? monthStart(year, number + 1) - 1 : undefined;
}

export function endOfMonthHolding(day: Day): Day {
  return monthStarts(yearOf(day)).find((start) => start > day)! - 1;
}

/** The period that the days from `first` to `last` are exactly, if any. */
export function periodSpanned(first: Day, last: Day): 'day' | 'week' | 'month' | undefined {
  if (first === last) return 'day';
  if (last - first === 6) return 'week';
  return endOfMonthHolding(first) === last && endOfMonthHolding(first - 1) === first - 1 ? 'month' : undefined;
}
