// Workbooks and Parquet files are turned into CSV, so that one scanner reads every table.
import type { DecimalMark } from '../options';

/** Line breaks become spaces, so that a row's number is its line's. */
export function textField(text: string): string {
  return `"${text.replace(/_x000D_|[\r\n]/g, ' ').replaceAll('"', '""')}"`;
}

/** Spells the number so that the reader cannot mistake its decimal mark. */
export function numberField(number: number, decimal: DecimalMark): string {
  if (Number.isInteger(number)) return String(number);
  // A fourth decimal keeps 1.234 from looking like a grouped thousand.
  const text = String(number).replace(/\.\d{3}$/, '$&0');
  return decimal === 'comma' ? textField(text.replace('.', ',')) : text;
}
