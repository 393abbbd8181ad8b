import { type Day, FileError, formatDay, listSome, noteOf } from '@epistream/model';
import { parseDate, swapDayAndMonth } from '../table/date-text';
import { type DateHabits, Dates, settleStrays } from '../table/dates';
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

/** A header's columns of dates. Every list here is in the order of the days. */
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

/** A day's second column may fill the blanks of its first, and must agree with the rest. */
function withRepeats(table: Table, first: DateColumns, repeats: readonly { column: number; day: Day }[]): DateColumns {
  const { header, numbers, row, warnings } = table;
  const days = repeats.map(({ day }) => formatDay(day));
  warnings.addAt(
    header.line,
    noteOf('days-repeated', { days }, `days that head two columns were read once: ${listSome(days)}`),
  );
  const positions = repeats.map(({ day }) => first.days.indexOf(day));
  const readCounts = (): Float64Array => {
    const counts = first.readCounts();
    repeats.forEach(({ column, day }, i) => {
      const [count, earlier] = [numbers.read(column, true), counts[positions[i]!]!];
      if (Number.isNaN(earlier)) counts[positions[i]!] = count;
      else if (!Number.isNaN(count) && count !== earlier) {
        const other = `${formatDay(day)} also heads column ${first.columns[positions[i]!]! + 1}`;
        throw new FileError(
          `${other}, which gives ${earlier} and not ${count}; remove the wrong column`,
          row.at(column),
        );
      }
    });
    return counts;
  };
  return { ...first, readCounts };
}

/** Finds the days in the header of a table that has a column for each. */
export function dateColumns(table: Table, habits: DateHabits): DateColumns {
  const { header } = table;
  const dates = new Dates(table.dates.order);
  const columns = header.unclaimed().filter((column) => namesDate(header.names[column]!));
  const read = (column: number): Day =>
    dates.read(withoutPrefix(header.names[header.claim(column)]!), header.line, column);
  columns.forEach(read);
  dates.settle(habits);
  const days = columns.map(read);
  if (areConsecutive(days)) return withReader(table, columns, days);

  // A day-first spreadsheet takes 2/1/20 for 2 January, and leaves 2/13/20 as text.
  const swapped = days.map(swapDayAndMonth);
  if (areConsecutive(swapped) && days.some((day, i) => day < days[i - 1]!)) {
    table.warnings.addAt(
      header.line,
      noteOf('dates-swapped-back', {}, 'a spreadsheet had swapped day and month in some dates; they were swapped back'),
    );
    return withReader(table, columns, swapped);
  }

  const dropped = settleStrays(dates.sightings(), table.file.options, table.warnings);
  const sorted = columns
    .map((column, i) => ({ column, day: days[i]! }))
    .filter(({ day }) => !dropped.has(day))
    .sort((a, b) => a.day - b.day);
  const firsts = sorted.filter(({ day }, i) => day !== sorted[i - 1]?.day);
  const once = withReader(
    table,
    firsts.map(({ column }) => column),
    firsts.map(({ day }) => day),
  );
  const repeats = sorted.filter(({ day }, i) => day === sorted[i - 1]?.day);
  return repeats.length === 0 ? once : withRepeats(table, once, repeats);
}
