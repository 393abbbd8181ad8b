import { setImmediate as otherWork } from 'node:timers/promises';
import { type Cell, chunksOf, csvLine, type QueryResult } from '@epistream/model';
import { type Answer, isLasting, type Row } from './query';

/** How many characters are written before other work may run. */
const PIECE_LENGTH = 128 * 1024;

/** How rows become text. A row's text must depend on nothing but the row and its query's columns. */
interface Notation {
  readonly opening: string;
  readonly closing: string;
  readonly separator: string;
  readonly write: (row: Row) => string;
  /** The text of each lasting batch that has been written. */
  readonly written: WeakMap<readonly Row[], string>;
}

const WRITTEN = { csv: new WeakMap<readonly Row[], string>(), json: new WeakMap<readonly Row[], string>() };

/** A long batch is written this many rows at a time. */
const ROWS_AT_ONCE = 1024;

function* textsOf(batch: readonly Row[], { write, separator, written }: Notation): Generator<string> {
  const textOf = (rows: readonly Row[]): string => rows.map(write).join(separator);
  if (batch.length === 0) return;
  if (!isLasting(batch)) {
    for (const rows of chunksOf(batch, ROWS_AT_ONCE)) yield textOf(rows);
    return;
  }
  if (!written.has(batch)) written.set(batch, textOf(batch));
  yield written.get(batch)!;
}

async function* pieces({ rows }: Answer, notation: Notation): AsyncGenerator<string> {
  let piece = notation.opening;
  let separator = '';
  for await (const batch of rows) {
    for (const text of textsOf(batch, notation)) {
      piece += separator + text;
      separator = notation.separator;
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = '';
      await otherWork();
    }
  }
  yield piece + notation.closing;
}

export function renderCsv(result: Answer): AsyncGenerator<string> {
  const opening = csvLine(result.meta.columns);
  return pieces(result, { opening, closing: '', separator: '', write: csvLine, written: WRITTEN.csv });
}

export function renderJson(result: Answer): AsyncGenerator<string> {
  const keys = result.meta.columns.map((column, i) => `${i === 0 ? '{' : ','}${JSON.stringify(column)}:`);
  const write = (row: Row): string => {
    let text = '';
    for (let i = 0; i < keys.length; i++) {
      const cell = row[i];
      text += keys[i]! + (typeof cell === 'string' ? JSON.stringify(cell) : String(cell));
    }
    return `${text}}`;
  };
  const opening = `{"meta":${JSON.stringify(result.meta)},"data":[`;
  return pieces(result, { opening, closing: ']}\n', separator: ',', write, written: WRITTEN.json });
}

/** The whole answer in memory, shaped as the gateway's JSON. */
export async function collect({ meta, rows }: Answer): Promise<QueryResult> {
  const data: Record<string, Cell>[] = [];
  for await (const batch of rows) {
    for (const row of batch) data.push(Object.fromEntries(meta.columns.map((column, i) => [column, row[i]!])));
  }
  return { meta, data };
}
