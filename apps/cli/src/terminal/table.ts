import type { Cell, QueryResult } from '@epistream/model';
import { printable } from './output';

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, text.length), 0);
}

/** Numbers line up on their decimal points, and are not rounded. */
function layOut(name: string, cells: readonly Cell[]): string[] {
  const texts = cells.map((cell) => printable(String(cell ?? '')));
  const numeric = cells.some((cell) => typeof cell === 'number');
  const wholes = numeric ? texts.map((text) => text.split('.')[0]!) : [];
  const wholeWidth = Math.max(widest(wholes), name.length);
  const lines = numeric
    ? [name.padStart(wholeWidth), ...texts.map((text, i) => ' '.repeat(wholeWidth - wholes[i]!.length) + text)]
    : [name, ...texts];
  const width = widest(lines);
  return [lines[0]!, '─'.repeat(width), ...lines.slice(1)].map((line) => line.padEnd(width));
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
  if (meta.r !== undefined) lines.push('', `Pearson's r: ${meta.r ?? 'none'}`);
  return `${lines.join('\n')}\n`;
}
