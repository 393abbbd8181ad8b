import crc32c from 'crc-32/crc32c.js';
import { AFTER_LENGTH, AT, BATCH_VERSION } from './batch-layout';
import { compress, GZIP } from './codecs';

type Field = Buffer | string | null;

export interface RecordContent {
  readonly key: Field;
  readonly value: Field;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface BatchOrigin {
  readonly producerId: bigint;
  readonly producerEpoch: number;
  readonly firstSequence: number;
  readonly time: number;
}

const NO_HEADERS: readonly string[] = [];
const MAX_VARINT_BYTES = 5;
/** Less than this is not worth a trip to another thread. */
const MIN_COMPRESSED_BYTES = 2048;

function lengthOf(field: Field): number {
  if (field === null) return -1;
  return typeof field === 'string' ? Buffer.byteLength(field) : field.length;
}

/** Numbers are zigzag varints. None is below -1, which stands for null. */
function varintBytes(number: number): number {
  return number < 64 ? 1 : Math.ceil((33 - Math.clz32(number)) / 7);
}

function fieldBytes(length: number): number {
  return varintBytes(length) + Math.max(0, length);
}

/** One batch outside any transaction, whose records all have the same time. */
export class BatchWriter {
  count = 0;
  private bytes = Buffer.alloc(AT.records);
  private at: number = AT.records;

  /** The first record is taken whatever its size. */
  constructor(private readonly maxBytes: number) {}

  /** Copies the record in. False when there is no room for it. */
  add({ key, value, headers }: RecordContent): boolean {
    const namesAndValues = headers ? Object.entries(headers).flat() : NO_HEADERS;
    const keyLength = lengthOf(key);
    const valueLength = lengthOf(value);
    let size = 2 + varintBytes(this.count) + fieldBytes(keyLength) + fieldBytes(valueLength);
    size += varintBytes(namesAndValues.length / 2);
    for (const text of namesAndValues) size += fieldBytes(lengthOf(text));
    const end = this.at + MAX_VARINT_BYTES + size;
    if (end > this.maxBytes && this.count > 0) return false;
    if (end > this.bytes.length) this.grow(end);

    this.varint(size);
    // No attributes, and the batch's own time.
    this.varint(0);
    this.varint(0);
    this.varint(this.count++);
    this.field(key, keyLength);
    this.field(value, valueLength);
    this.varint(namesAndValues.length / 2);
    for (const text of namesAndValues) this.field(text, lengthOf(text));
    return true;
  }

  /** After the last record. Records that would not shrink stay as they are. */
  async compress(): Promise<void> {
    const plain = this.bytes.subarray(AT.records, this.at);
    const packed = plain.length < MIN_COMPRESSED_BYTES ? plain : await compress(plain);
    if (packed.length >= plain.length) return;
    this.bytes = Buffer.concat([this.bytes.subarray(0, AT.records), packed]);
    this.bytes.writeInt16BE(GZIP, AT.attributes);
    this.at = this.bytes.length;
  }

  /** The whole batch. It may be sealed again for another attempt. */
  seal(origin: BatchOrigin): Buffer {
    const batch = this.bytes.subarray(0, this.at);
    batch.writeInt32BE(batch.length - AFTER_LENGTH, AT.length);
    batch.writeInt8(BATCH_VERSION, AT.version);
    batch.writeInt32BE(this.count - 1, AT.lastOffsetDelta);
    batch.writeBigInt64BE(BigInt(origin.time), AT.firstTime);
    batch.writeBigInt64BE(BigInt(origin.time), AT.lastTime);
    batch.writeBigInt64BE(origin.producerId, AT.producerId);
    batch.writeInt16BE(origin.producerEpoch, AT.producerEpoch);
    batch.writeInt32BE(origin.firstSequence, AT.firstSequence);
    batch.writeInt32BE(this.count, AT.count);
    batch.writeInt32BE(crc32c.buf(batch.subarray(AT.attributes)), AT.crc);
    return batch;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafe(Math.max(needed, Math.min(8 * needed, this.maxBytes)));
    this.bytes.copy(larger, 0, 0, this.at);
    this.bytes = larger;
  }

  private varint(number: number): void {
    let rest = number < 0 ? 1 : 2 * number;
    for (; rest > 0x7f; rest >>>= 7) this.bytes[this.at++] = (rest & 0x7f) | 0x80;
    this.bytes[this.at++] = rest;
  }

  private field(field: Field, length: number): void {
    this.varint(length);
    if (typeof field === 'string') this.bytes.write(field, this.at);
    else if (field) this.bytes.set(field, this.at);
    this.at += Math.max(0, length);
  }
}
