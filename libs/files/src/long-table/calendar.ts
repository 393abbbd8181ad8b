// The ways in which a cell names a week, a month or a year, and the days that they stand for.
import { calendarPeriodAround, type Day, LIMITS } from '@epistream/model';
import { fullYear, parseDate } from '../table/date-text';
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
  | { readonly kind: 'number' | 'week-number' | 'month-number' | 'quarter-number'; readonly number: number };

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
    ['week', `${YEAR} ?[年년] ?第?${NUMBER} ?[週周주]`],
    ['week-number', `${WEEK}${NUMBER}`],
    ['week-number', `${NUMBER}(?:st|nd|rd|th|\\.)? ${WEEK}`],
    ['month', `${YEAR} ?[年년] ?${NUMBER} ?[月월]`],
    ['month', `${YEAR}${SEAM}m${NUMBER}`],
    ['month', `${YEAR}${SEAM}${NAME}`],
    ['month', `${NAME}(?: de)?${SEAM}${YEAR}`],
    // A spreadsheet shows a month so, though the number may as well be a day.
    ['month', `${NAME}[- ](?<shortYear>\\d\\d)`],
    ['month-number', NAME],
    ['quarter', `${YEAR}${SEAM}[qt](?<number>[1-4])`],
    ['quarter', `[qt](?<number>[1-4])[-/._ ]${YEAR}`],
    ['quarter-number', 'q(?:uarter )?(?<number>[1-4])'],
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
    const year = found.shortYear === undefined ? Number(found.year) : fullYear(found.shortYear);
    const number = found.name === undefined ? Number(found.number) : monthNamed(found.name);
    if (number === undefined || year < LIMITS.firstYear || year > LIMITS.lastYear) continue;
    if (kind === 'season' && (Number(found.next) - year - 1) % 2000 !== 0) continue;
    if (kind === 'year' || kind === 'season') return { kind, year };
    return kind === 'week' || kind === 'month' || kind === 'numbered' || kind === 'quarter'
      ? { kind, year, number }
      : { kind, number };
  }
  return undefined;
}

/** Whether the part could be a season written as 2023/24. */
export function maybeSeason(part: TimePart): boolean {
  return part.kind === 'season' || (part.kind === 'numbered' && (part.year + 1) % 100 === part.number);
}

/** What a row's cells of time say together. */
export interface Said {
  /** The cells that are dates, by their place among the cells. A range gives two. */
  readonly dates: { readonly text: string; readonly at: number }[];
  readonly numbers: number[];
  year?: number;
  season?: number;
  /** What the numbers count, if their spelling says so. */
  unit?: 'week' | 'month' | 'quarter';
  /** The first cell that says nothing of time. */
  unread?: number;
}

/** A year comes before its month, and that before its day. It may have two digits. */
export function saidBy(texts: readonly string[]): Said {
  const said: Said = { dates: [], numbers: [] };
  const parts = texts.map(parseTimePart);
  const hasBareNumber = parts.some((part) => part?.kind === 'number' || part?.kind === 'week-number');
  for (const [at, part] of parts.entries()) {
    if (part === undefined) said.unread ??= at;
    else if (part.kind === 'day') said.dates.push({ text: texts[at]!, at });
    else if (part.kind === 'range') said.dates.push(...part.ends.map((text) => ({ text, at })));
    else if (
      part.kind === 'number' &&
      at === 0 &&
      parts.length > 1 &&
      parts.every((one) => one?.kind.endsWith('number'))
    )
      said.year = fullYear(String(part.number));
    else if ('year' in part && (part.kind === 'season' || (hasBareNumber && maybeSeason(part))))
      said.season = part.year;
    else {
      if ('year' in part) said.year = part.year;
      if ('number' in part) said.numbers.push(part.number);
      said.unit = (['week', 'month', 'quarter'] as const).find((unit) => part.kind.startsWith(unit)) ?? said.unit;
    }
  }
  return said;
}

/** The period that the days from `first` to `last` are exactly, if any. */
export function periodSpanned(first: Day, last: Day): 'day' | 'week' | 'month' | undefined {
  if (first === last) return 'day';
  if (last - first === 6) return 'week';
  const { start, end } = calendarPeriodAround(first, 'month');
  return start === first && end === last + 1 ? 'month' : undefined;
}
