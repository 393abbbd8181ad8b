import type { Cell, QueryResult } from '@epistream/model';
import { printable } from './output';

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, text.length), 0);
}

/** A figure with no more digits than this is probably as its publisher wrote it, so it is left alone. */
const MAX_REPORTED_DIGITS = 7;
const ROUNDED_DIGITS = 4;

/** A computed figure loses the decimals that nobody reads, but none of its whole digits, and never becomes 0. */
function readable(figure: number): string {
  // Fifteen digits drop the error that adding up decimals leaves, as in 0.1 + 0.2.
  const plain = Number.isInteger(figure) ? figure : Number(figure.toPrecision(15));
  if (Number.isInteger(plain) || Number(plain.toPrecision(MAX_REPORTED_DIGITS)) === plain) return String(plain);
  return Math.abs(plain) >= 10 ** (ROUNDED_DIGITS - 1) ? plain.toFixed(0) : plain.toPrecision(ROUNDED_DIGITS);
}

function show(cell: Cell): string {
  return typeof cell === 'number' ? readable(cell) : printable(String(cell ?? ''));
}

/** Numbers line up on their decimal points. */
function layOut(name: string, cells: readonly Cell[]): string[] {
  const texts = cells.map(show);
  const numeric = cells.some((cell) => typeof cell === 'number');
  const wholes = numeric ? texts.map((text) => text.split('.')[0]!) : [];
  const wholeWidth = widest(wholes);
  const lines = numeric ? texts.map((text, i) => ' '.repeat(wholeWidth - wholes[i]!.length) + text) : texts;
  const linesWidth = widest(lines);
  const width = Math.max(linesWidth, name.length);
  return [name, '─'.repeat(width), ...lines.map((line) => line.padEnd(linesWidth))].map((line) =>
    numeric ? line.padStart(width) : line.padEnd(width),
  );
}

/** The lines of a table, its header first. */
export function layOutTable(names: readonly string[], rows: readonly (readonly Cell[])[]): string[] {
  const columns = names.map((name, i) =>
    layOut(
      printable(name),
      rows.map((row) => row[i] ?? null),
    ),
  );
  return columns[0]!.map((_, i) =>
    columns
      .map((column) => column[i])
      .join('  ')
      .trimEnd(),
  );
}

export function renderTable({ meta, data }: QueryResult): string {
  const lines = layOutTable(
    meta.columns,
    data.map((row) => meta.columns.map((name) => row[name]!)),
  );
  if (meta.r !== undefined) lines.push('', `Pearson's r: ${meta.r === null ? 'none' : readable(meta.r)}`);
  return `${lines.join('\n')}\n`;
}
