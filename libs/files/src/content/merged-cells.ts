// A cell that is merged down several rows is stored in the first alone, though it labels them all.
import { LIMITS } from '@epistream/model';
import type { Cell } from '../table/cell-rows';
import { type Chunks, HeldBytes } from './content';

const MERGE = /<(?:\w{1,20}:)?mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']/g;
/** No match of `MERGE` is longer. */
const OVERLAP = 64;
const BYTES_PER_MERGE = 64;

export interface Merge {
  readonly column: number;
  readonly top: number;
  readonly bottom: number;
}

/** `A7` is 0 and `AB7` is 27. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65; i++) column = column * 26 + (reference.charCodeAt(i) & 31);
  return column - 1;
}

/** The merges that span rows, from the top. A sheet lists them after its cells, so they take a pass of their own. */
export async function findMerges(xml: Chunks): Promise<Merge[]> {
  const merges: Merge[] = [];
  const held = new HeldBytes();
  let rest = '';
  for await (const chunk of xml) {
    const text = rest + chunk.toString('latin1');
    let end = text.length - OVERLAP;
    for (const match of text.includes('mergeCell') ? text.matchAll(MERGE) : []) {
      held.claim(BYTES_PER_MERGE);
      merges.push({ column: columnOf(match[1]!), top: Number(match[2]), bottom: Number(match[3]) });
      end = Math.max(end, match.index + match[0].length);
    }
    rest = text.slice(Math.max(0, end));
  }
  return merges.filter(({ top, bottom }) => bottom > top).sort((a, b) => a.top - b.top);
}

/** A number labels rows if it is a year or stands among their labels. A figure that was repeated would count twice. */
function isLabel(cells: readonly Cell[], column: number): boolean {
  const cell = cells[column];
  if (typeof cell !== 'number') return typeof cell === 'string';
  const isYear = Number.isInteger(cell) && cell >= LIMITS.firstYear && cell <= LIMITS.lastYear;
  if (isYear && column < cells.length - 1) return true;
  return cells.findIndex((other) => other !== null) === column || typeof cells[column + 1] === 'string';
}

/** Repeats each merged label in the rows that it spans. It is given the sheet's filled rows in order. */
export class MergeFiller {
  private next = 0;
  private readonly open = new Map<number, { readonly label: Cell; readonly bottom: number }>();

  constructor(private readonly merges: readonly Merge[]) {}

  fill(line: number, cells: Cell[]): void {
    for (const [column, { label, bottom }] of this.open) {
      if (bottom < line) {
        this.open.delete(column);
        continue;
      }
      while (cells.length < column) cells.push(null);
      cells[column] ??= label;
    }
    for (; (this.merges[this.next]?.top ?? Infinity) <= line; this.next++) {
      const { column, top, bottom } = this.merges[this.next]!;
      if (top === line && isLabel(cells, column)) this.open.set(column, { label: cells[column]!, bottom });
    }
  }
}
