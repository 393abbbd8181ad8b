// Which columns speak of time, and which of them could date the figures.
import { traitOf } from '@epistream/places';
import { maybeSeason, parseTimePart, type TimePart } from '../long-table/calendar';
import type { Column } from '../profile/column';
import { commonest } from '../table/spacing';
import type { Candidate } from './evidence';
import { freeIn, type Settled } from './findings';
import { FIGURE, periodNamedIn, saysAny, speaksOfFigure, speaksOfMeasure, TIME, VERSION, wordsOf } from './vocabulary';

export type TimeKind = Exclude<TimePart['kind'], 'number'> | 'day-number';

const SAMPLED = 200;
/** Reading refuses the rest, by their lines. */
const LEAST_SHARE = 0.6;
const LABELS: readonly TimeKind[] = ['week', 'month', 'numbered', 'quarter', 'range'];

const wholeNumbersIn = (column: Column): number[] | undefined => {
  const numbers = column.filled.map(({ plain, text }) => (Number.isNaN(plain) ? Number(text) : plain));
  return numbers.every(Number.isInteger) ? numbers.sort((a, b) => a - b) : undefined;
};

function isDayOfMonth(column: Column): boolean {
  const isNamed = TIME.day.test(column.words) && TIME.plainDate.test(column.words);
  const numbers = isNamed ? wholeNumbersIn(column) : undefined;
  return numbers !== undefined && numbers[0]! >= 1 && numbers.at(-1)! <= 31;
}

function bareNumberKind({ words }: Column): TimeKind | undefined {
  if (TIME.dayOfMonth.test(words) && !TIME.month.test(words.replace(/ of month$/, ''))) return 'day-number';
  if (TIME.ofWeek.test(words)) return undefined;
  if (TIME.week.test(words)) return 'week-number';
  if (TIME.month.test(words)) return 'month-number';
  if (TIME.quarter.test(words)) return 'quarter-number';
  return TIME.year.test(words) && TIME.calendar.test(words) ? 'year' : undefined;
}

/** What the column says of time. Digits alone could be figures, so there the name must speak of time too. */
export function timeKindOf(column: Column): TimeKind | undefined {
  const { words } = column;
  const parts = column.timeParts(SAMPLED);
  if (parts.length === 0 || traitOf(column.name) === 'age') return undefined;
  const { key: kind } = commonest(parts.map((part) => part?.kind));
  // Years may stand among their own months or quarters.
  const hasYear = parts.some((part) => part && part.kind === kind && 'year' in part);
  const share =
    parts.filter((part) => part && (part.kind === kind || (hasYear && 'year' in part))).length / parts.length;
  if (kind === undefined || share < LEAST_SHARE) return undefined;
  const isSeason = parts.every((part) => part && maybeSeason(part));
  if (isSeason && (TIME.season.test(words) || (TIME.year.test(words) && !TIME.week.test(words)))) return 'season';
  const isDigits = column
    .sample(SAMPLED)
    .every(({ text }) => /^\d+([.,]\d*)?$/.test(text) && !/^\d{4}\.\d\d?$/.test(text.replace(/\.0$/, '')));
  if (
    kind !== 'number' &&
    !isDigits &&
    !(/^[\d.]+$/.test(column.filled[0]!.text) && !saysAny(words, TIME.date, TIME.week, TIME.month))
  )
    return kind;
  if (kind === 'year' && share === 1 && TIME.year.test(words) && !FIGURE.events.test(words)) return kind;
  if (speaksOfMeasure(words) && !TIME.calendar.test(words)) return undefined;
  if (kind === 'number') return bareNumberKind(column);
  if (kind === 'year') return saysAny(words, TIME.year, TIME.plainDate) ? kind : undefined;
  const isNamed = saysAny(words, TIME.date, TIME.week, TIME.month, TIME.year, VERSION.certain);
  return isNamed || (kind === 'day' && share === 1 && column.filled[0]!.text.length === 8) ? kind : undefined;
}

/** What numbers count when they run through the calendar evenly, as no figures do, whatever the language of their name. */
function calendarKindOf(column: Column, rows: number): TimeKind | undefined {
  const numbers =
    column.filled.length > 2000 || speaksOfFigure(column.words) || traitOf(column.name)
      ? undefined
      : wholeNumbersIn(column);
  if (!numbers?.length || column.filledRows < 0.95 * rows) return undefined;
  const [least, most, { length }] = [numbers[0]!, numbers.at(-1)!, numbers];
  if (least >= 1950 && most <= 2050) return length >= 0.6 * (most - least + 1) ? 'year' : undefined;
  if (length >= 6 && least >= 195_001 && most <= 205_053)
    return numbers.every((number) => number % 100 <= 53) ? 'numbered' : undefined;
  const sizes = column.filled.map((value) => value.rows).sort((a, b) => a - b);
  const missed = most - least + 1 - length;
  const isEven =
    sizes.at(-1)! <= 3 * sizes[length >> 1]! && (missed <= 0.1 * length || (least === 1 && most >= 52 && length >= 10));
  if (!isEven || least < 0 || most > 53 || length < 4) return undefined;
  return least >= 1 && most <= 12
    ? most === 12
      ? 'month-number'
      : undefined
    : least === 1 && most === 31
      ? 'day-number'
      : 'week-number';
}

function periodNamed(text: string): 'week' | 'month' | undefined {
  const words = wordsOf(text);
  return /\d/.test(words) ? undefined : periodNamedIn(words);
}

const sharedWords = (a: Column, b: Column): number =>
  a.words.split(' ').filter((word) => b.words.split(' ').includes(word)).length;

/** The free columns of time, by their kinds. */
export class TimeColumns {
  readonly kinds = new Map<Column, TimeKind>();
  /** Those that only their values show to be of time. */
  readonly unnamed = new Set<Column>();
  /** A column such as `time` may number weeks in some rows and months in others, as this column of units says. */
  readonly units: Column | undefined;

  constructor(settled: Settled) {
    const { profile, options, constraints } = settled;
    const free = freeIn(settled);
    for (const column of free) {
      const kind = timeKindOf(column);
      if (kind !== undefined) this.kinds.set(column, kind);
    }
    // Beside a year and a month, a date that never passes 31 is the day of that month.
    if (this.of('year').length > 0 && this.of('month-number').length > 0 && this.of('day', 'day-number').length === 0) {
      const day = free.find((column) => !this.kinds.has(column) && isDayOfMonth(column));
      if (day) this.kinds.set(day, 'day-number');
    }
    if (this.of('day', ...LABELS).length > 0 || this.labels().length > 0 || options['date-column'].length > 0) return;
    const numbers = free.find(
      (column) => TIME.period.test(column.words) && column.timeParts(SAMPLED).every((part) => part?.kind === 'number'),
    );
    this.units =
      numbers &&
      profile.columns.find(
        ({ filled }) => filled.length > 0 && filled.length < 5 && filled.every(({ text }) => periodNamed(text)),
      );
    if (this.units) this.kinds.set(numbers!, `${periodNamed(this.units.filled[0]!.text)!}-number`);
    if (this.units || !constraints.open.has('calendar')) return;
    const found = free
      .filter((column) => !this.kinds.has(column))
      .map((column) => [column, calendarKindOf(column, profile.rows)] as const);
    const has = (kind: TimeKind): boolean => this.of(kind).length > 0 || found.some(([, other]) => other === kind);
    for (const [column, shown] of found) {
      const kind = shown === 'day-number' && !has('month-number') ? 'week-number' : shown;
      if (kind === undefined || this.of(kind).length > 0 || (kind !== 'numbered' && !has('year'))) continue;
      // A number of a place, or of the row itself, runs as evenly as a week's. But a week has every place and year.
      const isKey =
        kind !== 'year' &&
        kind !== 'numbered' &&
        free.some(
          (other) =>
            other.numberShare < 0.5 &&
            other.filled.length > 1 &&
            !this.kinds.has(other) &&
            profile.compared.by(column).determines(other),
        );
      if (isKey) continue;
      this.kinds.set(column, kind);
      this.unnamed.add(column);
    }
  }

  /** Names that speak only of the calendar come first. */
  of(...kinds: readonly TimeKind[]): Column[] {
    const rank = ({ words }: Column): number => Number(!TIME.calendar.test(words));
    return [...this.kinds]
      .flatMap(([column, kind]) => (kinds.includes(kind) ? column : []))
      .sort((a, b) => rank(a) - rank(b));
  }

  /** The ways to name each row's day, week, month or quarter without a date, the finest first. */
  labels(): Column[][] {
    const withYear = (kind: TimeKind, ...years: TimeKind[]): Column[][] =>
      this.of(kind).flatMap((column) => {
        const [year] = years.flatMap((one) =>
          this.of(one).sort((a, b) => sharedWords(b, column) - sharedWords(a, column)),
        );
        return year === undefined ? [] : [[year, column]];
      });
    const [day] = this.of('day-number');
    const months = withYear('month-number', 'year');
    const own = this.of(...LABELS).map((column) => [column]);
    const isWeekly = ([column]: Column[]): boolean =>
      this.kinds.get(column!) === 'week' || TIME.week.test(column!.words);
    return [
      ...(day === undefined ? [] : months.map((columns) => [...columns, day])),
      ...own.filter(isWeekly),
      ...withYear('week-number', 'year', 'season'),
      ...own.filter((columns) => !isWeekly(columns)),
      ...months,
      ...withYear('quarter-number', 'year'),
    ];
  }

  /** Each set of the free columns that could date the rows. */
  candidates(settled: Settled, isLineList: boolean): Candidate<readonly Column[]>[] {
    const { profile } = settled;
    const areFree = (columns: readonly Column[]): boolean => columns.every((column) => !settled.parts.has(column));
    const days = this.of('day').filter((column) => areFree([column]));
    const start = days.find(({ words }) => TIME.start.test(words) && !TIME.end.test(words));
    const end = days.find(({ words }) => TIME.end.test(words) && !TIME.start.test(words));
    const sets = [
      ...(start && end && !isLineList ? [[start, end]] : []),
      ...days.map((column) => [column]),
      ...this.labels(),
      ...this.of('year').map((column) => [column]),
    ].filter(areFree);
    const counts = sets.map((columns) =>
      columns.length === 1 ? columns[0]!.filled.length : profile.compared.by(...columns).count,
    );
    return sets.map((columns, i) => {
      const [first, last] = [columns[0]!, columns.at(-1)!];
      const kind = this.kinds.get(last);
      const isDay = kind === 'day';
      return {
        value: columns,
        evidence: {
          'time.dates': isDay,
          'time.span': isDay && columns.length === 2,
          'time.labels': !isDay && kind !== 'year',
          'time.finest': !isLineList && counts.every((count) => count < 1.5 * counts[i]!),
          'time.constant': counts[i] === 1 && counts.some((count) => count > 1),
          'time.lacking': !isLineList && 1 - Math.min(first.filledRows, last.filledRows) / profile.rows,
          'name.date': isDay && !isLineList && columns.length === 1 && saysAny(first.words, TIME.plainDate, TIME.week),
          'name.published': isDay && !isLineList && VERSION.possible.test(first.words),
        },
      };
    });
  }
}

/** Whether the heading is a year or a season, whose weeks or months may run down the rows. */
export function namesYear(name: string): boolean {
  const part = parseTimePart(name);
  return part !== undefined && (part.kind === 'year' || maybeSeason(part));
}
