import type { Cell } from './api';

const NEEDS_CARE = /^[=+\-@\s]|[",;\r\n\t]/;
const FORMULA_START = /^\s*[=+\-@]|^[\t\r]/;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers stay as they are. */
function csvField(cell: Cell): string {
  if (typeof cell !== 'string') return cell === null ? '' : String(cell);
  if (!NEEDS_CARE.test(cell)) return cell;
  const text = FORMULA_START.test(cell) ? `'${cell}` : cell;
  return /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of CSV, with its line feed. */
export function csvLine(cells: readonly Cell[]): string {
  let line = '';
  for (let i = 0; i < cells.length; i++) line += i === 0 ? csvField(cells[i]!) : `,${csvField(cells[i]!)}`;
  return `${line}\n`;
}
