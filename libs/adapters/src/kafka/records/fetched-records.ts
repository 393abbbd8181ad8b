import { messageOf, sumOf } from '@epistream/model';
import crc32c from 'crc-32/crc32c.js';
import { AFTER_LENGTH, AT, ATTRIBUTES, BATCH_VERSION } from './batch-layout';
import { decompress } from './codecs';
import { type KafkaRecord, RecordCursor } from './record-cursor';

/** A batch whose records have not been looked at yet. */
export interface FetchedBatch {
  readonly baseOffset: number;
  readonly lastOffset: number;
  readonly count: number;
  /** Undefined outside a transaction. */
  readonly producerId: string | undefined;
  readonly records: Buffer;
  readonly endsTransaction: boolean;
  aborted: boolean;
  /** Why its bytes are not those that were written. Nothing else about it is known then. */
  readonly damage?: string;
  /** Why its records cannot be unpacked, though they are as their producer sent them. It is given without any. */
  readonly unreadable?: string;
}

export interface AbortedTransaction {
  readonly producerId: string;
  readonly firstOffset: string;
}

/** The key of the record that ends a transaction is a 16-bit version and a 16-bit type. */
const ABORT_TYPE = 0;

/** The broker limits a fetch by its compressed size. What is left unread is fetched again. */
const MAX_PLAIN_BYTES = 8 * 1024 * 1024;

const NO_RECORDS = Buffer.alloc(0);

/** Its offsets lie beyond any other, so that no client takes it for one that has been read already. */
function damaged(damage: string): FetchedBatch {
  const offsets = { baseOffset: 2 ** 52, lastOffset: 2 ** 52, count: 0 };
  return { ...offsets, producerId: undefined, records: NO_RECORDS, endsTransaction: false, aborted: false, damage };
}

async function readBatch(bytes: Buffer): Promise<FetchedBatch> {
  if (bytes.length < AT.records) return damaged('a batch is too short');
  if (bytes[AT.version] !== BATCH_VERSION) return damaged('a batch is not in the format of Kafka 0.11 and later');
  // A broker checks this when it takes a batch, and not when it reads one back from its disk.
  if (crc32c.buf(bytes.subarray(AT.attributes)) !== bytes.readInt32BE(AT.crc)) {
    return damaged('a batch does not match its checksum');
  }
  const attributes = bytes.readInt16BE(AT.attributes);
  const baseOffset = Number(bytes.readBigInt64BE(AT.baseOffset));
  const content = await decompress(attributes & ATTRIBUTES.codec, bytes.subarray(AT.records)).then(
    (records) => ({ records }),
    (error: unknown) => ({ records: NO_RECORDS, unreadable: messageOf(error) }),
  );
  return {
    ...content,
    baseOffset,
    lastOffset: baseOffset + bytes.readInt32BE(AT.lastOffsetDelta),
    count: bytes.readInt32BE(AT.count),
    producerId: attributes & ATTRIBUTES.transactional ? String(bytes.readBigInt64BE(AT.producerId)) : undefined,
    endsTransaction: (attributes & ATTRIBUTES.control) !== 0,
    aborted: false,
  };
}

/** One partition's share of a fetch, which may end in the middle of a batch. A damaged batch comes alone. */
export async function readBatches(bytes: Buffer): Promise<FetchedBatch[]> {
  const batches: FetchedBatch[] = [];
  for (let at = 0, plainBytes = 0; at + AFTER_LENGTH <= bytes.length && plainBytes < MAX_PLAIN_BYTES;) {
    const end = at + AFTER_LENGTH + Math.max(0, bytes.readInt32BE(at + AT.length));
    if (end > bytes.length) break;
    const batch = await readBatch(bytes.subarray(at, end));
    if (batch.damage) return batches.length > 0 ? batches : [batch];
    batches.push(batch);
    plainBytes += batch.unreadable ? MAX_PLAIN_BYTES : batch.records.length;
    at = end;
  }
  return batches;
}

function isAbort({ records, baseOffset }: FetchedBatch): boolean {
  const cursor = new RecordCursor(records, baseOffset);
  return cursor.next() && cursor.record().key?.readInt16BE(2) === ABORT_TYPE;
}

/** `transactions` are those that the broker listed with the batches. Several producers' may overlap. */
export function markAborted(batches: readonly FetchedBatch[], transactions: readonly AbortedTransaction[]): void {
  const toCome = transactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string | undefined>();
  for (const batch of batches) {
    while (Number(toCome.at(-1)?.firstOffset) <= batch.lastOffset) aborting.add(toCome.pop()!.producerId);
    if (!batch.endsTransaction) batch.aborted = aborting.has(batch.producerId);
    else if (isAbort(batch)) aborting.delete(batch.producerId);
  }
}

/** The committed records of some batches, from the offset `from` on. */
export class FetchedRecords {
  private readonly batches: readonly FetchedBatch[];

  constructor(
    batches: readonly FetchedBatch[],
    private readonly from: number,
  ) {
    this.batches = batches.filter((batch) => !batch.endsTransaction && !batch.aborted && batch.lastOffset >= from);
  }

  get unreadable(): FetchedBatch[] {
    return this.batches.filter(({ unreadable }) => unreadable !== undefined);
  }

  get count(): number {
    return sumOf(this.batches, ({ count, lastOffset }) => Math.min(count, lastOffset + 1 - this.from));
  }

  /** The cursor moves on when `visit` returns. */
  walk(visit: (cursor: RecordCursor) => void): void {
    for (const { records, baseOffset } of this.batches) {
      const cursor = new RecordCursor(records, baseOffset);
      while (cursor.next()) if (cursor.offset >= this.from) visit(cursor);
    }
  }

  /** Gives all the records, or those at the offsets that are wanted. */
  list(isWanted: (offset: number) => boolean = () => true): KafkaRecord[] {
    const records: KafkaRecord[] = [];
    this.walk((cursor) => isWanted(cursor.offset) && records.push(cursor.record()));
    return records;
  }
}
