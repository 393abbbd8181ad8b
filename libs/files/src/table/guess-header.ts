// Finds the header of a table whose columns nobody has named, from the shape of its first rows.
import { parseTimePart } from '../long-table/calendar';
import type { Header } from './header';

const NUMBER = /^[+-]?[.,]?\d[\d.,' ]*%?$/;
const UNIT = /^([[(]\D*[\])]|-)?$/;
const isMissing = (text: string): boolean => /^(na|nan|null|none|unknown)$/i.test(text);
const ROWS_COMPARED = 10;
/** A title has fewer cells than the rows of the table under it. */
const LEAST_FILL = 0.6;

const filledOf = ({ names }: Header): string[] => names.filter(Boolean);
export const isFigure = (text: string): boolean => NUMBER.test(text);
export const isTime = (text: string): boolean => parseTimePart(text) !== undefined;
const isFigureOrTime = (text: string): boolean => NUMBER.test(text) || (/\d/.test(text) && isTime(text));

/** Whether the row's dates head columns of figures, as they do in a table that has a column for each. */
function headsDates(row: Header): boolean {
  const times = row.names.filter(isTime);
  if (times.length < 2 || row.names.some((name) => NUMBER.test(name) && !isTime(name))) return false;
  if (new Set(times.map((name) => parseTimePart(name)!.kind)).size > 1) return false;
  const numbers = times.filter((name) => /^\d{1,4}$/.test(name)).map(Number);
  return (
    new Set(times).size === times.length &&
    numbers.every((number, i) => i === 0 || number === 1 || Math.abs(number - numbers[i - 1]!) === 1)
  );
}

/** Whether the row could be data, which no message may then show as if it were a header. */
export function mayBeData(row: Header): boolean {
  return row.names.some(isFigureOrTime);
}

/** Whether the row has a date or a year, or starts with a number that may be a week's. Other numbers are figures. */
export function mayHoldTime({ names }: Header): boolean {
  return names.some((name, column) => isTime(name) && (column === 0 || !/^\d{1,3}$/.test(name)));
}

function looksLikeData(row: Header): boolean {
  return mayBeData(row) && !headsDates(row);
}

/** Whether the row has words above nearly all of the next row's figures, though it may have a few numbers itself. */
function namesFigures(row: Header, next: Header): boolean {
  const above = row.names.filter((_, column) => isFigureOrTime(next.names[column] ?? ''));
  return (
    above.length >= 3 &&
    above.filter((name) => /\p{L}{2}/u.test(name) && !isMissing(name)).length >= 0.75 * above.length
  );
}

function isHeader(row: Header, below: readonly Header[], needsTime: boolean): boolean {
  const data = below.filter(({ names }) => !names.every((name) => UNIT.test(name))).slice(0, ROWS_COMPARED);
  const [first] = data;
  if (first === undefined || filledOf(row).length < 2 || (looksLikeData(row) && !namesFigures(row, first)))
    return false;
  const usual = data.map((other) => filledOf(other).length).sort((a, b) => a - b)[data.length >> 1]!;
  if (filledOf(row).length < LEAST_FILL * usual || usual < 2 || !first.names.some(isFigureOrTime)) return false;
  const holdsDate = (text = ''): boolean => isTime(text) && !NUMBER.test(text);
  if (row.names.some((name, column) => isFigureOrTime(name) && holdsDate(first.names[column]))) return false;
  const isDated = (other: Header): boolean => headsDates(other) && other.names.filter(isTime).length >= usual / 2;
  // A title may stand right above a header of dates, which looks like data.
  if (!isDated(row) && isDated(first) && filledOf(first).length > filledOf(row).length) return false;
  return !needsTime || row.names.some(isTime) || data.some(({ names }) => names.some(isTime));
}

/** The first row that is made of names and stands above rows of data that, unless a title gives it, have a time in them. */
export function guessHeader(rows: readonly Header[]): Header | undefined {
  for (const [i, row] of rows.entries()) {
    if (isHeader(row, rows.slice(i + 1), !rows.slice(0, i).some(({ names }) => names.some(isTime)))) return row;
    if (looksLikeData(row) && rows.slice(i + 1, i + 3).every(looksLikeData) && filledOf(row).length > 2)
      return undefined;
  }
  return undefined;
}
