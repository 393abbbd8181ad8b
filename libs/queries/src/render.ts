import { setImmediate as otherWork } from 'node:timers/promises';
import { type Cell, csvLine, type QueryResult } from '@epistream/model';
import type { Answer } from './answer';
import type { Row } from './query';

/** Characters written before other work gets a turn. */
const PIECE_LENGTH = 128 * 1024;

async function* pieces(
  { rows }: Answer,
  opening: string,
  write: (row: Row) => string,
  closing: string,
): AsyncGenerator<string> {
  let piece = opening;
  for await (const batch of rows) {
    for (let i = 0; i < batch.length; i++) {
      piece += write(batch[i]!);
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = '';
      await otherWork();
    }
  }
  yield piece + closing;
}

export function renderCsv(result: Answer): AsyncGenerator<string> {
  return pieces(result, csvLine(result.meta.columns), csvLine, '');
}

export function renderJson(result: Answer): AsyncGenerator<string> {
  const keys = result.meta.columns.map((column, i) => `${i === 0 ? '{' : ','}${JSON.stringify(column)}:`);
  let separator = '';
  const write = (row: Row): string => {
    let text = separator;
    separator = ',';
    for (let i = 0; i < keys.length; i++) {
      const cell = row[i];
      text += keys[i]! + (typeof cell === 'string' ? JSON.stringify(cell) : String(cell));
    }
    return `${text}}`;
  };
  return pieces(result, `{"meta":${JSON.stringify(result.meta)},"data":[`, write, ']}\n');
}

/** The whole answer in memory, shaped as the gateway's JSON. */
export async function collect({ meta, rows }: Answer): Promise<QueryResult> {
  const data: Record<string, Cell>[] = [];
  for await (const batch of rows) {
    for (const row of batch) data.push(Object.fromEntries(meta.columns.map((column, i) => [column, row[i]!])));
  }
  return { meta, data };
}
