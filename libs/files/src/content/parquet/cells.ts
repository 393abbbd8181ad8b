import { getOrCreate } from '@epistream/model';
import type { SchemaElement } from 'hyparquet';
import { type Cell, textCell } from '../../table/cell-rows';
import { calendarOf } from './time-zones';

const FLOAT_DIGITS = 9;
const MAX_REMEMBERED_DAYS = 100_000;

/** Makes a cell of one of a column's values. */
export type CellMaker = (value: unknown) => Cell;

/** The shortest decimal that a 32-bit float stands for: 0.1, not 0.10000000149. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < FLOAT_DIGITS && !Number.isInteger(value); digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return value;
}

/** A timestamp is its calendar day in the column's zone. Null and NaN are blank. */
export function cellMaker({ type }: SchemaElement, timeZone: string | undefined): CellMaker {
  const dayAt = calendarOf(timeZone);
  const days = new Map<number, string>();
  return (value) => {
    if (value === null || value === undefined || Number.isNaN(value)) return null;
    if (typeof value === 'number') return type === 'FLOAT' ? shortestFloat(value) : value;
    if (typeof value === 'string') return textCell(value);
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
    if (value instanceof Date) {
      if (days.size === MAX_REMEMBERED_DAYS) days.clear();
      return getOrCreate(days, value.getTime(), () => dayAt(value.getTime()));
    }
    return textCell(value instanceof Uint8Array ? Buffer.from(value).toString() : JSON.stringify(value));
  };
}
