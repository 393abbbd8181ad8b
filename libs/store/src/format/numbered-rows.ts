// A live producer makes an ingestion every few seconds, and each leaves a row of JSON that is much like the one before.
// So in a table whose fields are consecutive numbers, all but the newest rows are compressed, a block to a field.
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { getOrCreate, range, sumOf } from '@epistream/model';
import type { Store } from '../ports/store';
import type { Transaction } from '../ports/transaction';

const BLOCK_ROWS = 128;
/** A block is compressed anew each time that it has gained this many rows. */
const PACK_EVERY = 8;
/** Reading one row unpacks its block, so a block of large rows stays as it is. */
const MAX_BLOCK_BYTES = 1024 * 1024;
/** JSON has none of its own. An empty line stands for a number that has no row. */
const LINE_BREAK = 0x0a;

function blockField(number: number): string {
  return `block ${Math.floor(number / BLOCK_ROWS)}`;
}

function unpack(block: Uint8Array): (Uint8Array | undefined)[] {
  const lines = brotliDecompressSync(block);
  let start = 0;
  return range(0, BLOCK_ROWS).map(() => {
    const line = lines.subarray(start, lines.indexOf(LINE_BREAK, start));
    start += line.length + 1;
    return line.length > 0 ? line : undefined;
  });
}

/** The rows with those numbers, packed or not. A row that was written again after its block was packed wins. */
export async function readNumberedRows(
  store: Store,
  scope: string,
  table: string,
  numbers: readonly number[],
): Promise<(Uint8Array | undefined)[]> {
  const blocks = [...new Set(numbers.map(blockField))];
  // One read, so that it cannot fall on both sides of the commit that packs a block.
  const found = await store.read(scope, table, [...numbers.map(String), ...blocks]);
  const packed = new Map(blocks.map((field, i) => [field, found[numbers.length + i]]));
  const unpacked = new Map<Uint8Array, (Uint8Array | undefined)[]>();
  return numbers.map((number, i) => {
    const block = packed.get(blockField(number));
    return found[i] ?? (block && getOrCreate(unpacked, block, () => unpack(block))[number % BLOCK_ROWS]);
  });
}

/** Call it when row `number` is first written, before any earlier row is. Now and then it packs the earlier rows. */
export async function packEarlierRows(transaction: Transaction, table: string, number: number): Promise<void> {
  if (number === 0 || number % PACK_EVERY !== 0) return;
  const first = number - 1 - ((number - 1) % BLOCK_ROWS);
  const numbers = range(first, first + BLOCK_ROWS);
  const rows = await readNumberedRows(transaction.store, transaction.scope, table, numbers);
  if (sumOf(rows, (row) => row?.length ?? 0) > MAX_BLOCK_BYTES) return;
  const lines = Buffer.concat(rows.flatMap((row) => [row ?? new Uint8Array(), Uint8Array.of(LINE_BREAK)]));
  const params = { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_SIZE_HINT]: lines.length };
  transaction.put(table, blockField(first), brotliCompressSync(lines, { params }));
  for (const packed of range(first, number)) transaction.put(table, String(packed), undefined);
}
