import { type Day, dayOf, decimalAt, formatDay, sumOf } from '@epistream/model';
import type { RecordCursor } from './records/record-cursor';

const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;
const COMMA = 0x2c;
const CLOSING_BRACE = 0x7d;
const DATE_BYTES = 10;
/** The longest that a double gets as text. */
const MAX_NUMBER_BYTES = 25;

/** Some fixed text of a record. */
class Piece {
  readonly bytes: Buffer;
  private readonly view: DataView;

  constructor(text: string) {
    this.bytes = Buffer.from(text);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  }

  /** Where it ends, when the record's value has it at `at`; else -1. */
  after({ view, bytes, valueEnd }: RecordCursor, at: number): number {
    const { length } = this.bytes;
    if (at < 0 || at + length > valueEnd) return -1;
    let i = 0;
    for (; i + 4 <= length; i += 4) if (view.getInt32(at + i, true) !== this.view.getInt32(i, true)) return -1;
    for (; i < length; i++) if (bytes[at + i] !== this.bytes[i]) return -1;
    return at + length;
  }
}

const AFTER_DATE = new Piece('","values":{');
const CLOSING = new Piece('}}');

/** The number that two digits spell. Any other bytes give one far below zero, which no date accepts. */
function twoDigitsAt(bytes: Buffer, at: number): number {
  const tens = bytes[at]! - ZERO;
  const units = bytes[at + 1]! - ZERO;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? 10 * tens + units : -10_000;
}

function dayAt(bytes: Buffer, at: number): Day | undefined {
  const year = 100 * twoDigitsAt(bytes, at) + twoDigitsAt(bytes, at + 2);
  if (year < 0 || bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS) return undefined;
  return dayOf(year, twoDigitsAt(bytes, at + 5), twoDigitsAt(bytes, at + 8));
}

function writeAscii(target: Buffer, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) target[at + i] = text.charCodeAt(i);
  return at + text.length;
}

/**
 * One location's public records differ only in the date and the numbers. This holds the rest as bytes, so that neither
 * writing nor reading a record needs to make a string or an object. It writes compact JSON.
 */
export class RecordTemplate {
  /** The record's numbers, by metric: to be filled before `write`, and filled by `read`. NaN is left out. */
  readonly values: Float64Array;
  private readonly opening: Piece;
  private readonly labels: readonly Piece[];
  private draft: Buffer | undefined;
  private readonly draftsByLength: Buffer[] = [];

  constructor(dataset: string, location: string, metrics: readonly string[]) {
    this.opening = new Piece(`{"dataset":${JSON.stringify(dataset)},"location":${JSON.stringify(location)},"date":"`);
    this.labels = metrics.map((metric) => new Piece(`${JSON.stringify(metric)}:`));
    this.values = new Float64Array(metrics.length);
  }

  /** The record's value, good until the next call. Undefined when it would have no number. */
  write(day: Day): Buffer | undefined {
    const draft = (this.draft ??= this.newDraft());
    const first = writeAscii(draft, this.opening.bytes.length, formatDay(day)) + AFTER_DATE.bytes.length;
    let at = first;
    for (let m = 0; m < this.labels.length; m++) {
      if (Number.isNaN(this.values[m])) continue;
      if (at > first) draft[at++] = COMMA;
      const label = this.labels[m]!.bytes;
      draft.set(label, at);
      at = writeAscii(draft, at + label.length, String(this.values[m]));
    }
    if (at === first) return undefined;
    at = writeAscii(draft, at, '}}');
    return (this.draftsByLength[at - first] ??= draft.subarray(0, at));
  }

  /** The day of a record that is spelled so, with a plain number for every metric. Undefined for any other. */
  read(record: RecordCursor): Day | undefined {
    const dateAt = this.opening.after(record, record.valueStart);
    if (dateAt < 0) return undefined;
    let at = AFTER_DATE.after(record, dateAt + DATE_BYTES);
    for (let m = 0; m < this.labels.length && at >= 0; m++) {
      if (m > 0 && record.bytes[at++] !== COMMA) return undefined;
      at = this.labels[m]!.after(record, at);
      if (at >= 0) at = this.readNumber(record, at, m);
    }
    return CLOSING.after(record, at) === record.valueEnd ? dayAt(record.bytes, dateAt) : undefined;
  }

  /** Reads a number such as `-12.5` into `values`, and gives where it ends; -1 when there is none that JSON allows. */
  private readNumber({ bytes, valueEnd }: RecordCursor, start: number, metric: number): number {
    let end = start;
    while (end < valueEnd && bytes[end] !== COMMA && bytes[end] !== CLOSING_BRACE) end++;
    const first = bytes[start] === MINUS ? start + 1 : start;
    if (bytes[first] === POINT || (bytes[first] === ZERO && first + 1 < end && bytes[first + 1] !== POINT)) return -1;
    this.values[metric] = decimalAt(bytes, start, end, POINT);
    return Number.isNaN(this.values[metric]) ? -1 : end;
  }

  private newDraft(): Buffer {
    const { length } = this.opening.bytes;
    const values = sumOf(this.labels, ({ bytes }) => 1 + bytes.length + MAX_NUMBER_BYTES);
    const draft = Buffer.allocUnsafe(length + DATE_BYTES + AFTER_DATE.bytes.length + values + CLOSING.bytes.length);
    draft.set(this.opening.bytes);
    draft.set(AFTER_DATE.bytes, length + DATE_BYTES);
    return draft;
  }
}
