// Parquet keeps instants in UTC, and Arrow's writers note each column's time zone in a schema of their own. Without it,
// midnight in Berlin would fall on the day before.
import { FileError, formatDay } from '@epistream/model';
import type { FileMetaData } from 'hyparquet';
import { quote } from '../../wording';

const DAY_MS = 86_400_000;
const MINUTE_MS = 60_000;
const FIXED_OFFSET = /^(?:UTC|GMT)?([+-])(\d\d):?(\d\d)?$/;

/** The positions of the fields that we need in Arrow's Message.fbs and Schema.fbs. */
const SLOTS = { header: 2, fields: 1, name: 0, typeKind: 2, type: 3, timeZone: 1 };
const TIMESTAMP_KIND = 10;

/** A table in a FlatBuffer. Reading beyond the bytes throws a RangeError. */
class FlatTable {
  constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  byte(slot: number): number {
    const at = this.field(slot);
    return at === undefined ? 0 : this.bytes.readUInt8(at);
  }

  table(slot: number): FlatTable | undefined {
    const at = this.target(slot);
    return at === undefined ? undefined : new FlatTable(this.bytes, at);
  }

  text(slot: number): string | undefined {
    const at = this.target(slot);
    return at === undefined ? undefined : this.bytes.toString('utf8', at + 4, at + 4 + this.bytes.readUInt32LE(at));
  }

  *tables(slot: number): Generator<FlatTable> {
    const at = this.target(slot);
    for (let i = 1; at !== undefined && i <= this.bytes.readUInt32LE(at); i++) {
      yield new FlatTable(this.bytes, at + 4 * i + this.bytes.readUInt32LE(at + 4 * i));
    }
  }

  private field(slot: number): number | undefined {
    const layout = this.start - this.bytes.readInt32LE(this.start);
    const entry = 4 + 2 * slot;
    const offset = entry < this.bytes.readUInt16LE(layout) ? this.bytes.readUInt16LE(layout + entry) : 0;
    return offset === 0 ? undefined : this.start + offset;
  }

  private target(slot: number): number | undefined {
    const at = this.field(slot);
    return at === undefined ? undefined : at + this.bytes.readUInt32LE(at);
  }
}

/** By the name of each column of timestamps that has one, its zone. */
export function timeZonesOf({ key_value_metadata: notes }: FileMetaData): Map<string, string> {
  const zones = new Map<string, string>();
  const encoded = notes?.find(({ key }) => key === 'ARROW:schema')?.value;
  if (!encoded) return zones;
  const message = Buffer.from(encoded, 'base64');
  // The message follows its length and, since Arrow 0.15, a marker.
  const bytes = message.subarray(message.readInt32LE(0) === -1 ? 8 : 4);
  const schema = new FlatTable(bytes, bytes.readUInt32LE(0)).table(SLOTS.header);
  for (const field of schema?.tables(SLOTS.fields) ?? []) {
    const zone = field.byte(SLOTS.typeKind) === TIMESTAMP_KIND && field.table(SLOTS.type)?.text(SLOTS.timeZone);
    if (zone) zones.set(field.text(SLOTS.name) ?? '', zone);
  }
  return zones;
}

/** Gives the calendar day of an instant in that zone, as `YYYY-MM-DD`. */
export function calendarOf(zone = '+00:00'): (time: number) => string {
  const fixed = FIXED_OFFSET.exec(zone === 'UTC' ? '+00' : zone);
  if (fixed) {
    const offset = Number(`${fixed[1]}1`) * (Number(fixed[2]) * 60 + Number(fixed[3] ?? 0)) * MINUTE_MS;
    return (time) => formatDay(Math.floor((time + offset) / DAY_MS));
  }
  let format: Intl.DateTimeFormat | undefined;
  return (time) => {
    try {
      // Sweden writes its dates as YYYY-MM-DD.
      format ??= new Intl.DateTimeFormat('sv-SE', { timeZone: zone });
    } catch {
      throw new FileError(`the Parquet file has the unknown time zone ${quote(zone)}; write its times as dates`);
    }
    return format.format(time);
  };
}
