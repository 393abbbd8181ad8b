import { formatDay } from '@epistream/model';
import type { FileMetaData, SchemaElement } from 'hyparquet';
import type { DecimalMark } from '../../options';
import { numberField, textField } from '../csv-fields';

const DAY_MS = 86_400_000;
const FLOAT_DIGITS = 9;
const TIME_ZONE = /(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)\/[\w/+-]+(?=\0)/g;

/** Spells one of a column's values as a CSV field. */
export type FieldWriter = (value: unknown) => string;

/**
 * Parquet keeps instants in UTC, and Arrow's writers note the time zone in a schema of their own. Without it, midnight
 * in Berlin would fall on the day before.
 */
export function timeZoneOf({ key_value_metadata: notes }: FileMetaData): string | undefined {
  const schema = Buffer.from(notes?.find(({ key }) => key === 'ARROW:schema')?.value ?? '', 'base64');
  const zones = new Set(schema.toString('latin1').match(TIME_ZONE));
  return zones.size === 1 ? [...zones][0] : undefined;
}

/** The shortest decimal that a 32-bit float stands for: 0.1, not 0.10000000149. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < FLOAT_DIGITS && !Number.isInteger(value); digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return value;
}

function dayWriter({ logical_type: type }: SchemaElement, timeZone: string | undefined): (date: Date) => string {
  if (timeZone === undefined || type?.type !== 'TIMESTAMP' || !type.isAdjustedToUTC) {
    return (date) => formatDay(Math.floor(date.getTime() / DAY_MS));
  }
  // Sweden writes its dates as YYYY-MM-DD.
  const calendar = new Intl.DateTimeFormat('sv-SE', { timeZone });
  return (date) => calendar.format(date);
}

/** A timestamp is written as its calendar day. Null and NaN are blank. */
export function fieldWriter(element: SchemaElement, timeZone: string | undefined, decimal: DecimalMark): FieldWriter {
  const writeDay = dayWriter(element, timeZone);
  return (value) => {
    if (value === null || value === undefined || Number.isNaN(value)) return '';
    if (typeof value === 'number') return numberField(element.type === 'FLOAT' ? shortestFloat(value) : value, decimal);
    if (typeof value === 'string') return value && textField(value);
    if (typeof value === 'bigint') return String(value);
    if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
    if (value instanceof Date) return writeDay(value);
    return textField(value instanceof Uint8Array ? Buffer.from(value).toString() : JSON.stringify(value));
  };
}
