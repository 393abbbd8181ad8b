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

export function renderTable({ meta, data }: QueryResult): string {
  const columns = meta.columns.map((name) =>
    layOut(
      printable(name),
      data.map((row) => row[name]!),
    ),
  );
  const lines = columns[0]!.map((_, i) =>
    columns
      .map((column) => column[i])
      .join('  ')
      .trimEnd(),
  );
  if (meta.r !== undefined) lines.push('', `Pearson's r: ${meta.r ?? 'none'}`);
  return `${lines.join('\n')}\n`;
}
