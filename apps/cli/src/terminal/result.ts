import type { QueryResult } from '@epistream/model';
import { note, type Pieces, print } from './output';
import { renderTable } from './table';

/** A result, wherever it is worked out. Only one of its forms may be asked for. */
export interface ResultForms {
  whole(): Promise<QueryResult>;
  stream(format: 'csv' | 'json' | 'parquet'): Pieces | Promise<Pieces>;
}

/** Prints the result, and gives true if it had a row. */
async function printTable(result: QueryResult): Promise<boolean> {
  await print([renderTable(result)]);
  return result.data.length > 0;
}

/** Prints the result, and gives true if it had a row. */
async function printCsv(pieces: Pieces): Promise<boolean> {
  let lines = 0;
  for await (const piece of pieces) {
    if (lines < 2) lines += Buffer.from(piece).toString().split('\n', 3).length - 1;
    await print([piece]);
  }
  return lines > 1;
}

/** A header with nothing under it looks like a failure, so it gets a note. */
export async function printResult(result: ResultForms, format: 'csv' | 'json' | 'parquet' | 'table'): Promise<void> {
  if (format === 'json' || format === 'parquet') return print(await result.stream(format));
  const hasRows =
    format === 'csv' ? await printCsv(await result.stream(format)) : await printTable(await result.whole());
  if (!hasRows) note('the result has no rows');
}
