import { type Day, dayOf, FileError, type FilePosition, formatDay, monthStart, yearOf } from '@epistream/model';
import type { ReadOptions } from '../options';
import type { Sighting } from '../table/convention';
import { SkipRow, type Table } from '../table/table';
import { quote } from '../wording';
import { weekEnd, weekHolding } from '../table/week-numbers';
import { endOfMonthHolding, maybeSeason, monthEnd, parseTimePart, periodSpanned } from './calendar';

/** Seasons start in different weeks, but these are always in a season's first year or always in its second. */
const SEASON = { firstAutumnWeek: 40, lastSpringWeek: 26 };

/** The days that a row's figures belong to. A week or a month is its last day alone, and a longer stretch is spread. */
export interface RowTime {
  readonly first: Day;
  readonly last: Day;
}

/** What a row's cells say together. */
interface Said {
  readonly days: Day[];
  readonly numbers: number[];
  year?: number;
  season?: number;
  quarter?: number;
  /** What the numbers count, if their spelling says so. */
  unit?: 'week' | 'month';
}

const on = (day: Day): RowTime => ({ first: day, last: day });

/** Turns a row's cells of time into days, as `--period`, `--week-system` and `--dated` say. */
export class RowTimes {
  private readonly options: ReadOptions;
  /** The first cells that were read, and what they said. A bare year among dates is a slip, and not a whole year. */
  private first: { readonly form: string; readonly cells: Sighting } | undefined;

  constructor(private readonly table: Table) {
    this.options = table.state.options;
  }

  /** A year comes before its month, and that before its day. */
  read(cells: readonly Sighting[]): RowTime {
    const { dates, state } = this.table;
    const said = this.gather(cells);
    const whole = { text: cells.map(({ text }) => text).join(' '), position: cells[0]!.position };
    const form = [said.days.length, said.numbers.length, said.quarter !== undefined].join();
    this.first ??= { form, cells: whole };
    if (form !== this.first.form) {
      const { text, position } = this.first.cells;
      const cause = `${quote(whole.text)} is not a date of the same kind as ${quote(text)} on line ${position.line}`;
      throw new FileError(cause, whole.position);
    }
    const time = said.numbers.length > 0 ? this.numbered(said, whole) : this.dated(said, whole);
    // Dates were noted as they were read.
    const days = said.days.length > 0 ? said.days : [time.first, time.last];
    for (const day of days) dates.check(day, whole.text, whole.position);
    if (days.some((day) => state.droppedDays.has(day))) throw new SkipRow();
    return time;
  }

  private gather(cells: readonly Sighting[]): Said {
    const said: Said = { days: [], numbers: [] };
    const parts = cells.map(({ text }) => parseTimePart(text));
    const hasBareNumber = parts.some((part) => part?.kind === 'number' || part?.kind === 'week-number');
    for (const [i, part] of parts.entries()) {
      const { text, position } = cells[i]!;
      if (part === undefined || part.kind === 'day' || part.kind === 'range') {
        const texts = part?.kind === 'range' ? part.ends : [text];
        said.days.push(...texts.map((date) => this.table.dates.read(date, position.line!, position.column! - 1)));
      } else if ('year' in part && hasBareNumber && maybeSeason(part)) {
        said.season = part.year;
      } else {
        if ('year' in part && part.kind !== 'season') said.year = part.year;
        if (part.kind === 'quarter') said.quarter = part.number;
        else if ('number' in part) said.numbers.push(part.number);
        if (part.kind.startsWith('week')) said.unit = 'week';
        if (part.kind.startsWith('month')) said.unit = 'month';
      }
    }
    return said;
  }

  private dated({ days, year, quarter }: Said, { text, position }: Sighting): RowTime {
    const { period, dated } = this.options;
    const [day, last] = days;
    if (day === undefined) {
      if (year === undefined) throw notATime(text, position);
      const [from, to] = quarter === undefined ? [1, 13] : [3 * quarter - 2, 3 * quarter + 1];
      return { first: monthStart(year, from), last: monthStart(year, to) - 1 };
    }
    if (last !== undefined) {
      if (last < day) throw new FileError(`the row ends before it starts: ${quote(text)}`, position);
      if (period !== 'week' && period !== 'month') return dated === 'end' ? on(last) : { first: day, last };
      if (periodSpanned(day, last) === period) return on(last);
      throw new FileError(`${quote(text)} is not one ${period}, as the other rows are`, position);
    }
    if (period === 'year') return { first: monthStart(yearOf(day), 1), last: monthStart(yearOf(day), 13) - 1 };
    if (period === 'month') return on(endOfMonthHolding(day));
    return on(period === 'week' && dated === 'start' ? day + 6 : day);
  }

  private numbered(said: Said, whole: Sighting): RowTime {
    const { period } = this.options;
    const { year, unit, numbers } = said;
    const [number, dayOfMonth] = numbers as [number, number?];
    if (period === 'week' && unit !== 'month') return on(this.week(said, whole));
    const isMonth = period === 'month' && dayOfMonth === undefined;
    const day =
      year === undefined || unit === 'week'
        ? undefined
        : isMonth
          ? monthEnd(year, number)
          : dayOf(year, number, dayOfMonth ?? 0);
    if (day !== undefined) return on(day);
    throw notATime(whole.text, whole.position, period);
  }

  private week({ days: [day], numbers, year: written, season }: Said, { text, position }: Sighting): Day {
    const system = this.options['week-system'] ?? 'iso';
    const number = numbers[0]!;
    const holding = day === undefined ? undefined : weekHolding(day, system);
    // Around New Year, a column of years may give the date's year and not the week's.
    if (holding?.number === number && [undefined, holding.year, yearOf(day!)].includes(written)) return holding.end;
    const year = written ?? (holding ? nearestYear(holding, number) : yearInSeason(season, number));
    if (year === undefined) throw new FileError(`${quote(text)} does not say in which year the week lies`, position);
    const end = weekEnd(year, number, system);
    if (end === undefined) {
      const other = system === 'iso' ? 'mmwr' : 'iso';
      const advice = weekEnd(year, number, other) === undefined ? '' : `; it has one with --week-system ${other}`;
      throw new FileError(`${year} has no ${system.toUpperCase()} week ${number}${advice}`, position);
    }
    if (holding && holding.end !== end) {
      const warning = `the date and the week disagree in ${quote(text)}; the week, which ends on ${formatDay(end)}, was taken`;
      this.table.warnings.addAt(position.line!, warning, 'week');
    }
    return end;
  }
}

function nearestYear(near: { year: number; number: number }, number: number): number {
  return near.year + Math.round((near.number - number) / 52);
}

function yearInSeason(season: number | undefined, week: number): number | undefined {
  if (season === undefined) return undefined;
  return week >= SEASON.firstAutumnWeek ? season : week <= SEASON.lastSpringWeek ? season + 1 : undefined;
}

function notATime(text: string, position: FilePosition, period = 'day'): FileError {
  const advice = period === 'day' ? 'a date; write it as YYYY-MM-DD' : `a ${period} of some year`;
  return new FileError(`${quote(text)} is not ${advice}`, position);
}
