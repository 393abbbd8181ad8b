// kafkajs makes a dozen objects and a buffer of 512 bytes for each record that it sends, which was most of a replay's
// cost. This writes the same bytes straight into one buffer: https://kafka.apache.org/documentation/#recordbatch
import type { IHeaders, Message } from 'kafkajs';
import { load } from './internals';

const crc32c = load('kafkajs/src/protocol/recordBatch/crc32C') as (bytes: Buffer) => number;

const AT = { length: 8, version: 16, crc: 17, attributes: 21, lastOffsetDelta: 23, firstTime: 27, lastTime: 35 };
const PRODUCER_AT = { id: 43, epoch: 51, sequence: 53 };
const COUNT_AT = 57;
const HEADER_BYTES = 61;
/** More than a record's attributes, lengths and deltas can take. */
const MOST_FRAMING_BYTES = 32;

type Field = Buffer | string | null | undefined;

export interface BatchOrigin {
  readonly producerId: bigint;
  readonly producerEpoch: number;
  readonly firstSequence: number;
  readonly time: number;
}

function lengthOf(field: Field): number {
  if (field === null || field === undefined) return -1;
  return typeof field === 'string' ? Buffer.byteLength(field) : field.length;
}

/** Numbers are zigzag varints. None is below -1, which stands for null. */
function varintBytes(number: number): number {
  return number < 64 ? 1 : Math.ceil((33 - Math.clz32(number)) / 7);
}

function fieldBytes(length: number): number {
  return varintBytes(length) + Math.max(0, length);
}

/** Names and values in turn. */
function headerFields(headers: IHeaders): Field[] {
  return Object.entries(headers).flatMap(([name, values]) => [values].flat().flatMap((value) => [name, value]));
}

const NO_HEADERS: readonly Field[] = [];

class BatchWriter {
  bytes = Buffer.allocUnsafe(64 * 1024).fill(0, 0, HEADER_BYTES);
  at = HEADER_BYTES;

  record({ key, value, headers }: Message, offsetDelta: number): void {
    const fields = headers ? headerFields(headers) : NO_HEADERS;
    const keyLength = lengthOf(key);
    const valueLength = lengthOf(value);
    let size = 2 + varintBytes(offsetDelta) + fieldBytes(keyLength) + fieldBytes(valueLength);
    size += varintBytes(fields.length / 2);
    for (const field of fields) size += fieldBytes(lengthOf(field));
    this.reserve(size + MOST_FRAMING_BYTES);

    this.varint(size);
    // No attributes, and the batch's own time.
    this.varint(0);
    this.varint(0);
    this.varint(offsetDelta);
    this.field(key, keyLength);
    this.field(value, valueLength);
    this.varint(fields.length / 2);
    for (const field of fields) this.field(field, lengthOf(field));
  }

  private reserve(more: number): void {
    if (this.at + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(2 * (this.at + more));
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

/** One uncompressed batch outside any transaction, whose records all have the same time. */
export function encodeBatch(records: readonly Message[], origin: BatchOrigin): Buffer {
  const writer = new BatchWriter();
  for (let i = 0; i < records.length; i++) writer.record(records[i]!, i);
  const batch = writer.bytes.subarray(0, writer.at);
  batch.writeInt32BE(batch.length - AT.length - 4, AT.length);
  batch.writeInt8(2, AT.version);
  batch.writeInt32BE(records.length - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(BigInt(origin.time), AT.firstTime);
  batch.writeBigInt64BE(BigInt(origin.time), AT.lastTime);
  batch.writeBigInt64BE(origin.producerId, PRODUCER_AT.id);
  batch.writeInt16BE(origin.producerEpoch, PRODUCER_AT.epoch);
  batch.writeInt32BE(origin.firstSequence, PRODUCER_AT.sequence);
  batch.writeInt32BE(records.length, COUNT_AT);
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.crc);
  return batch;
}
