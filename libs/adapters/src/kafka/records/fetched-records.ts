import { sumOf } from '@epistream/model';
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
}

export interface AbortedTransaction {
  readonly producerId: string;
  readonly firstOffset: string;
}

/** The key of the record that ends a transaction is a 16-bit version and a 16-bit type. */
const ABORT_TYPE = 0;

/** The broker limits a fetch by its compressed size. What is left unread is fetched again. */
const MAX_PLAIN_BYTES = 8 * 1024 * 1024;

async function readBatch(bytes: Buffer): Promise<FetchedBatch> {
  if (bytes[AT.version] !== BATCH_VERSION) throw new Error('the topic has the message format of Kafka before 0.11');
  const attributes = bytes.readInt16BE(AT.attributes);
  const baseOffset = Number(bytes.readBigInt64BE(AT.baseOffset));
  return {
    baseOffset,
    lastOffset: baseOffset + bytes.readInt32BE(AT.lastOffsetDelta),
    count: bytes.readInt32BE(AT.count),
    producerId: attributes & ATTRIBUTES.transactional ? String(bytes.readBigInt64BE(AT.producerId)) : undefined,
    records: await decompress(attributes & ATTRIBUTES.codec, bytes.subarray(AT.records)),
    endsTransaction: (attributes & ATTRIBUTES.control) !== 0,
    aborted: false,
  };
}

/** One partition's share of a fetch, which may end in the middle of a batch. */
export async function readBatches(bytes: Buffer): Promise<FetchedBatch[]> {
  const batches: FetchedBatch[] = [];
  for (let at = 0, plainBytes = 0; at + AFTER_LENGTH <= bytes.length && plainBytes < MAX_PLAIN_BYTES;) {
    const end = at + AFTER_LENGTH + bytes.readInt32BE(at + AT.length);
    if (end > bytes.length) break;
    const batch = await readBatch(bytes.subarray(at, end));
    batches.push(batch);
    plainBytes += batch.records.length;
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

  /** All, or those at the offsets that are wanted. */
  list(isWanted: (offset: number) => boolean = () => true): KafkaRecord[] {
    const records: KafkaRecord[] = [];
    this.walk((cursor) => isWanted(cursor.offset) && records.push(cursor.record()));
    return records;
  }
}
