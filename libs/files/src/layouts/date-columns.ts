import { type Day, FileError, formatDay } from '@epistream/model';
import { parseDate, swapDayAndMonth } from '../table/date-text';
import { type DateHabits, Dates } from '../table/dates';
import type { Table } from '../table/table';

/** Text that was meant as a date, whether or not it is one. */
const DATE_LIKE = /^\d+[-/.]\w*[-/.]|^\d+[-/]\d/;

/** R puts an X before a name that starts with a digit. */
const withoutPrefix = (name: string): string => (name.startsWith('X') ? name.replace(/^X(?=\d)/, '') : name);

export function namesDate(name: string): boolean {
  const text = withoutPrefix(name);
  return DATE_LIKE.test(text) || parseDate(text) !== undefined;
}

const areConsecutive = (list: readonly number[]): boolean => list.every((item, i) => item === list[0]! + i);

/** All in the order of the days. */
export interface DateColumns {
  readonly days: readonly Day[];
  readonly columns: readonly number[];
  /** The current row's count for each day. */
  readonly readCounts: () => Float64Array;
}

function withReader({ numbers }: Table, columns: readonly number[], days: readonly Day[]): DateColumns {
  const readCounts = areConsecutive(columns)
    ? (): Float64Array => numbers.readCounts(columns[0]!, columns[0]! + columns.length)
    : (): Float64Array => Float64Array.from(columns, (column) => numbers.read(column, true));
  return { days, columns, readCounts };
}

/** Finds the days in the header of a table that has a column for each. */
export function dateColumns(table: Table, habits: DateHabits): DateColumns {
  const { header } = table;
  const dates = new Dates(table.state.dateOrder);
  const columns = header.unclaimed().filter((column) => namesDate(header.names[column]!));
  const days = columns.map((column) =>
    dates.read(withoutPrefix(header.names[header.claim(column)]!), header.line, column),
  );
  dates.settle(habits);
  if (areConsecutive(days)) return withReader(table, columns, days);

  // A day-first spreadsheet takes 2/1/20 for 2 January, and leaves 2/13/20 as text.
  const swapped = days.map(swapDayAndMonth);
  if (areConsecutive(swapped) && days.some((day, i) => day < days[i - 1]!)) {
    table.warnings.addAt(header.line, 'a spreadsheet had swapped day and month in some dates; they were swapped back');
    return withReader(table, columns, swapped);
  }

  table.settleStrays(dates);
  const sorted = columns
    .map((column, i) => ({ column, day: days[i]! }))
    .filter(({ day }) => !table.state.droppedDays.has(day))
    .sort((a, b) => a.day - b.day);
  for (const [i, { column, day }] of sorted.entries()) {
    const before = sorted[i - 1];
    if (before?.day !== day) continue;
    throw new FileError(`${formatDay(day)} also heads column ${before.column + 1}; remove one`, header.at(column));
  }
  return withReader(
    table,
    sorted.map(({ column }) => column),
    sorted.map(({ day }) => day),
  );
}
