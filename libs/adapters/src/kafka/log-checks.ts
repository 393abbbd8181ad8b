// An offset means something only in the log that it was taken from, and a rebuild is right only if that log is whole.
import { crc32 } from 'node:zlib';
import { PermanentError } from '@epistream/model';
import { START_AGAIN } from './faults';
import type { Peeked } from './log-reader';
import { CONTROL_HEADER } from './observation-records';
import type { FetchedBatch } from './records/fetched-records';
import { RecordCursor } from './records/record-cursor';
import type { Topics } from './topics';

const SCAN_BYTES = 512 * 1024;

/**
 * The last record that a store has taken from a partition. It is the log's identity: a topic that was made anew, or
 * cut short and written to again, has another record at that offset, however long it has grown.
 */
export interface Anchor {
  readonly offset: number;
  readonly checksum: number;
}

/** The field of a partition's `log` table that holds its anchor. */
export const ANCHOR_FIELD = 'anchor';

/** The log cannot be read on from where a store stands. */
export class LogError extends PermanentError {
  constructor(topic: string, partition: number, finding: string, remedy: string = START_AGAIN) {
    super(`partition ${partition} of ${topic} ${finding}. ${remedy}`);
  }
}

function lostHistory(topic: string, partition: number, offset: number): LogError {
  return new LogError(topic, partition, `has lost records at offset ${offset}, to retention, compaction or damage`);
}

export function replaced(topic: string, partition: number): LogError {
  const finding = 'is not the log that Redis was built from: it has been cut short or made anew';
  const remedy =
    'Restore the topic from a backup. Failing that, export each dataset while the gateway still answers, since ' +
    'Redis has the only whole copy. Then run `epistream rebuild --clear`, which names the datasets to import again';
  return new LogError(topic, partition, finding, remedy);
}

/** The last record of the batches that is not after the offset. */
export function anchorIn(batches: readonly FetchedBatch[], upTo: number = Infinity): Anchor | undefined {
  const batch = batches.findLast(({ records, baseOffset }) => records.length > 0 && baseOffset <= upTo);
  if (!batch) return undefined;
  let [offset, start, end] = [-1, 0, 0];
  for (const cursor = new RecordCursor(batch.records, batch.baseOffset); cursor.next() && cursor.offset <= upTo;) {
    offset = cursor.offset;
    start = cursor.valueStart;
    end = cursor.valueEnd;
  }
  return { offset, checksum: crc32(batch.records.subarray(start, end)) };
}

/**
 * Throws unless the batches are undamaged and hold every offset from `from` on. Only compaction leaves holes: the
 * records of an aborted transaction stay in the log. `atBoundary` says that a batch is known to start at `from`.
 */
export function assertUnbroken(
  topic: string,
  partition: number,
  from: number,
  batches: readonly FetchedBatch[],
  atBoundary: boolean = from === 0,
): void {
  let next = atBoundary ? from : Math.min(from, batches[0]?.baseOffset ?? from);
  for (const { damage, baseOffset, lastOffset, count } of batches) {
    if (damage) throw new LogError(topic, partition, `is damaged at offset ${next}: ${damage}`);
    if (baseOffset !== next || baseOffset + count !== lastOffset + 1 || lastOffset < from) {
      throw lostHistory(topic, partition, Math.max(from, next));
    }
    next = lastOffset + 1;
  }
}

/** One partition, and how far a store has read it. A store of format 1 has no anchor. */
export interface LogPosition {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly anchor: Anchor | undefined;
}

/**
 * Throws unless this is the log that the store has read, with its history if it is the topic of observations. Gives
 * what lies at the store's last record, or nothing for changes that have expired.
 */
export async function assertSameLog(topics: Topics, position: LogPosition): Promise<Peeked | undefined> {
  const { topic, partition, offset, anchor } = position;
  const last = anchor?.offset ?? Math.max(0, offset - 1);
  const peeked = await topics.reader.peek(topic, partition, last);
  const { start, end } = peeked ?? (await topics.bounds(topic))[partition]!;
  if (start > 0 && topic === topics.observations) throw lostHistory(topic, partition, 0);
  if (last < start) return undefined;
  if (!peeked || end < offset) throw replaced(topic, partition);
  assertUnbroken(topic, partition, last, peeked.batches.slice(0, 1));
  const found = anchorIn(peeked.batches, last);
  if (anchor && (found?.offset !== last || found.checksum !== anchor.checksum)) throw replaced(topic, partition);
  return peeked;
}

/** A partition's batches from the offset to its present end, each checked. */
export async function* scan(
  topics: Topics,
  topic: string,
  partition: number,
  from: number,
): AsyncGenerator<FetchedBatch> {
  for (let next = from, end = Infinity; next < end;) {
    const peeked = await topics.reader.peek(topic, partition, next, SCAN_BYTES);
    end = Math.min(end, peeked?.end ?? Infinity);
    if (next >= end) return;
    // A broker sends nothing, or half a batch, where it cannot make sense of a batch's length.
    if (!peeked?.batches.length) throw lostHistory(topic, partition, next);
    assertUnbroken(topic, partition, next, peeked.batches, next === 0 || next > from);
    yield* peeked.batches;
    next = peeked.batches.at(-1)!.lastOffset + 1;
  }
}

/** Reads all of a partition's observations, and throws unless a store can be rebuilt from them. Gives their number. */
export async function assertWhole(topics: Topics, partition: number): Promise<number> {
  let records = 0;
  for await (const { count } of scan(topics, topics.observations, partition, 0)) records += count;
  return records;
}

function wasSentToAll({ records, baseOffset }: FetchedBatch): boolean {
  for (const cursor = new RecordCursor(records, baseOffset); cursor.next();) {
    const type = cursor.hasHeaders && String(cursor.record().headers.get(CONTROL_HEADER));
    if (type === 'metrics' || type === 'marker') return true;
  }
  return false;
}

/**
 * The number of partitions that the log was written for, which is fewer than the topic has if some were added since.
 * It shows in the control records that go to every partition. Undefined for a log that has none yet.
 */
export async function partitionsInUse(topics: Topics): Promise<number | undefined> {
  const bounds = await topics.bounds(topics.observations);
  for (const [partition, { start, end }] of [...bounds.entries()].reverse()) {
    if (start > 0) throw lostHistory(topics.observations, partition, 0);
    if (end === 0) continue;
    for await (const batch of scan(topics, topics.observations, partition, 0)) {
      if (wasSentToAll(batch)) return partition + 1;
    }
  }
  return undefined;
}

/** Undefined unless an open transaction hides records from the consumers. */
export function openTransaction(
  topic: string,
  partition: number,
  { stableEnd, end }: Pick<Peeked, 'stableEnd' | 'end'>,
): LogError | undefined {
  if (stableEnd >= end) return undefined;
  const finding = `is held up at offset ${stableEnd} by another producer's open transaction`;
  const remedy = 'Have that producer commit or abort it, or abort it with kafka-transactions.sh';
  return new LogError(topic, partition, finding, remedy);
}
