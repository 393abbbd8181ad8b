import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';

export const TABLES = ['monthly-means', 'weekly-stats', 'clusters'];

const TOLERANCE = 1e-9;

export function isSameCell(a: string, b: string): boolean {
  if (a === b) return true;
  return a !== '' && b !== '' && Math.abs(Number(a) - Number(b)) <= TOLERANCE * Math.max(1, Math.abs(Number(a)));
}

/** Throws at the first row that differs. Numbers may differ by rounding. */
export function checkSameTable(what: string, expectedCsv: string, actualCsv: string): void {
  const expected = parse(expectedCsv);
  const actual = parse(actualCsv);
  if (expected.length < 2) throw new Error(`${what} has no rows to be compared with`);
  for (let i = 0; i < Math.max(expected.length, actual.length); i++) {
    const [wanted = [], found = []] = [expected[i], actual[i]];
    if (wanted.length === found.length && wanted.every((cell, column) => isSameCell(cell, found[column]!))) continue;
    throw new Error(`${what} differs on line ${i + 1}: [${found.join()}] instead of [${wanted.join()}]`);
  }
}

/** Gives a table's CSV by its name. */
export type TableSource = (table: string) => Promise<string>;

export function tablesIn(folder: string): TableSource {
  return (table) => readFile(join(folder, `${table}.csv`), 'utf8');
}

export async function checkSameTables(who: string, expected: TableSource, actual: TableSource): Promise<void> {
  for (const table of TABLES) checkSameTable(`${table} from ${who}`, await expected(table), await actual(table));
}
