// Turns a row's cells of time into days, as `--period`, `--week-system` and `--dated` say.
import {
  calendarPeriodAround,
  type CalendarPeriod,
  type Day,
  dayOf,
  FileError,
  formatDay,
  noteOf,
  type Period,
  yearOf,
} from '@epistream/model';
import type { Sighting } from '../table/convention';
import { weekEnd, weekHolding } from '../table/week-numbers';
import type { Warnings } from '../warnings';
import { quote } from '../wording';
import { periodSpanned, type Said } from './calendar';
import type { Shape } from './plan';

/** Seasons start in different weeks, but these are always in a season's first year or always in its second. */
const SEASON = { firstAutumnWeek: 40, lastSpringWeek: 26 };

/** The days that a row's figures belong to. A period is its last day alone, and any other stretch is spread. */
export interface RowTime {
  readonly first: Day;
  readonly last: Day;
  readonly period: Period;
  /** The row holds only some days of its week, so that its count joins that of another row. */
  readonly joins?: boolean;
}

export interface TimeCells {
  readonly said: Said;
  /** The days of its dates. */
  readonly days: readonly Day[];
  readonly whole: Sighting;
}

const on = (day: Day, period: Period): RowTime => ({ first: day, last: day, period });

export class RowTimes {
  /** By year, the numbers that the table has beside it. */
  private readonly numbers = new Map<number, Set<number>>();
  private readonly system;
  /** Some year has a week 53 that neither it nor the year before can hold, so the publisher numbers weeks in its own way. */
  private readonly hasSpareWeeks: boolean;

  constructor(
    private readonly shape: Shape,
    all: readonly Said[],
    private readonly warnings: Warnings,
  ) {
    this.system = shape.options['week-system'] ?? 'iso';
    for (const { year, numbers } of all) {
      if (year !== undefined) this.numbers.set(year, (this.numbers.get(year) ?? new Set<number>()).add(numbers[0]!));
    }
    this.hasSpareWeeks = [...this.numbers].some(
      ([year, own]) => own.has(53) && this.weeksIn(year) + this.weeksIn(year - 1) === 104,
    );
  }

  /** Undefined for a row of an unknown week. */
  read(cells: TimeCells): RowTime | undefined {
    const { said, days, whole } = cells;
    const { period = 'day' } = this.shape.options;
    const { year, season, unit, numbers } = said;
    const [number, dayOfMonth] = numbers;
    if (number === undefined && days.length > 0) return this.dated(days, whole);
    if (number === undefined && year !== undefined) return this.around(dayOf(year, 1, 1)!, 'year');
    if (number !== undefined && period === 'week' && (unit ?? 'week') === 'week') return this.week(cells);
    if (number !== undefined && year !== undefined && unit !== 'week') {
      const isQuarter = unit === 'quarter' || (unit === undefined && period === 'quarter');
      const day = dayOf(year, isQuarter ? 3 * number : number, dayOfMonth ?? 1);
      if (day !== undefined && dayOfMonth !== undefined) return this.dated([day], whole);
      if (day !== undefined && (isQuarter || period !== 'day'))
        return this.around(day, isQuarter ? 'quarter' : 'month');
    }
    const wanted =
      period === 'day' || season !== undefined ? 'a date; write it as YYYY-MM-DD' : `a ${period} of some year`;
    throw new FileError(`${quote(whole.text)} is not ${wanted}`, whole.position);
  }

  private around(day: Day, period: CalendarPeriod): RowTime {
    const { start, end } = calendarPeriodAround(day, period);
    const isSpread = period !== 'month' && (this.shape.spreadsYears || this.shape.options.period === 'day');
    return isSpread ? { first: start, last: end - 1, period: 'day' } : on(end - 1, period);
  }

  private dated([day, last]: readonly Day[], { text, position }: Sighting): RowTime {
    const { period = 'day', dated } = this.shape.options;
    if (last === undefined) {
      if (period === 'day' || period === 'week')
        return on(period === 'week' && dated === 'start' ? day! + 6 : day!, period);
      return this.around(day!, period);
    }
    if (last < day!) throw new FileError(`the row ends before it starts: ${quote(text)}`, position);
    if (period !== 'week' && period !== 'month') return { first: dated === 'end' ? last : day!, last, period: 'day' };
    if (periodSpanned(day!, last) === period) return on(last, period);
    throw new FileError(`${quote(text)} is not one ${period}, as the other rows are`, position);
  }

  weeksIn(year: number): number {
    return weekEnd(year, 53, this.system) === undefined ? 52 : 53;
  }

  /** The last week of a year, for a row that the calendar's year has put into the next. */
  lastWeekOf(year: number): RowTime {
    return { ...on(weekEnd(year, this.weeksIn(year), this.system)!, 'week'), joins: true };
  }

  /** Whether that week of the year can only be the first days of January. */
  private isLastYears(year: number, number: number): boolean {
    if (number !== this.weeksIn(year - 1)) return number === 0;
    const own = [...(this.numbers.get(year) ?? [])];
    const isEarly =
      own.some((other) => other <= 2) && !own.some((other) => other > SEASON.lastSpringWeek && other < 52);
    return (
      (isEarly && this.numbers.has(year - 1)) ||
      (number > this.weeksIn(year) && (isEarly || (!this.hasSpareWeeks && this.numbers.has(year - 1))))
    );
  }

  private week({ said, days: [day], whole }: TimeCells): RowTime | undefined {
    const { system, warnings } = this;
    const { text, position } = whole;
    const number = said.numbers[0]!;
    const holding = day === undefined ? undefined : weekHolding(day, system);
    // Around New Year, a column of years may give the date's year and not the week's.
    const fits = holding?.number === number && [undefined, holding.year, yearOf(day!)].includes(said.year);
    if (holding && (fits || number === 0 || number > 53)) return on(holding.end, 'week');
    if (number > 53) {
      warnings.addAt(
        position.line!,
        noteOf('week-unknown', { week: number }, `the figures of week ${number}, which no year has, were left out`),
      );
      return undefined;
    }
    const year =
      said.year ??
      (holding ? holding.year + Math.round((holding.number - number) / 52) : yearInSeason(said.season, number));
    if (year === undefined) throw new FileError(`${quote(text)} does not say in which year the week lies`, position);
    if (this.isLastYears(year, number)) return this.lastWeekOf(year - 1);
    const end = weekEnd(year, number, system);
    if (end === undefined) {
      const warning = `${year} has no ${system.toUpperCase()} week 53, so its counts were added to week 52`;
      warnings.addAt(position.line!, noteOf('week-53-joined', { year, system }, warning), 'week 53');
      return this.lastWeekOf(year);
    }
    if (holding && holding.end !== end) {
      const warning = `the date and the week disagree in ${quote(text)}; the week, which ends on ${formatDay(end)}, was taken`;
      warnings.addAt(position.line!, noteOf('week-over-date', { text }, warning), 'week');
    }
    return on(end, 'week');
  }
}

function yearInSeason(season: number | undefined, week: number): number | undefined {
  if (season === undefined) return undefined;
  return week >= SEASON.firstAutumnWeek ? season : week <= SEASON.lastSpringWeek ? season + 1 : undefined;
}
