// Faults of kafkajs 2.2.4, mended in place.
import { load, replaceModule } from './internals';

interface RequestQueue {
  readonly pending: readonly unknown[];
  readonly inflight: ReadonlyMap<number, { sentAt: number; requestTimeout: number; timeoutRequest(): void }>;
  requestTimeoutIntervalId: NodeJS.Timeout;
  isConnected(): boolean;
  destroy(): void;
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
  scheduleRequestTimeoutCheck: (this: RequestQueue) => void;
}

/** Requests time out after half a minute, so this is often enough. */
const TIMEOUT_CHECK_MS = 2000;

/**
 * It polls an empty request queue every millisecond (tulios/kafkajs#1556), and each connection looks for time-outs ten
 * times a second.
 */
function stopIdleSpinning(): void {
  const { prototype } = load('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
  prototype.scheduleRequestTimeoutCheck = function () {
    this.destroy();
    this.requestTimeoutIntervalId = setInterval(() => {
      for (const request of this.inflight.values()) {
        if (Date.now() - request.sentAt > request.requestTimeout) request.timeoutRequest();
      }
      if (!this.isConnected()) this.destroy();
    }, TIMEOUT_CHECK_MS);
  };
}

interface FetchedRecord {
  readonly offset: string;
  readonly key: Buffer | null;
  readonly batchContext: { readonly producerId: string; readonly inTransaction: boolean };
  isControlRecord: boolean;
}

interface FetchedPartition {
  readonly messages: readonly FetchedRecord[];
  abortedTransactions: readonly { readonly producerId: string; readonly firstOffset: string }[];
}

interface Broker {
  fetch: (this: Broker, request: unknown) => Promise<{ responses: { partitions: FetchedPartition[] }[] }>;
}

/** A control record's key is a 16-bit version and a 16-bit type. */
const ABORT_TYPE = 0;

/** Has the aborted records pass for control records, which kafkajs skips while still counting their offsets. */
function hideAborted(partition: FetchedPartition): void {
  const toCome = partition.abortedTransactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  if (toCome.length === 0) return;
  const aborting = new Set<string>();
  for (const record of partition.messages) {
    while (Number(toCome.at(-1)?.firstOffset) <= Number(record.offset)) aborting.add(toCome.pop()!.producerId);
    const { producerId, inTransaction } = record.batchContext;
    if (!record.isControlRecord) record.isControlRecord = inTransaction && aborting.has(producerId);
    else if (record.key?.readInt16BE(2) === ABORT_TYPE) aborting.delete(producerId);
  }
  partition.abortedTransactions = [];
}

/** Its own filter lets aborted records through when transactions overlap. */
function filterOverlappingAborts(): void {
  const { prototype } = load('kafkajs/src/broker') as { prototype: Broker };
  const { fetch } = prototype;
  prototype.fetch = async function (request) {
    const fetched = await fetch.call(this, request);
    for (const { partitions } of fetched.responses) partitions.forEach(hideAborted);
    return fetched;
  };
}

interface Decoder {
  readonly buffer: Buffer;
  readonly offset: number;
  readInt32(): number;
  slice(bytes: number): Decoder;
  forward(bytes: number): void;
  canReadBytes(bytes: number): boolean;
}

/** After a batch's 64-bit offset come the 32-bit length of the rest, a 32-bit epoch, and the format's version. */
const BATCH = { lengthAt: 8, headerBytes: 12, versionAt: 16, version: 2 };

/** It passes a batch's records as arguments, so a batch of over 100,000 would block its partition for good. */
function decodeBatchesOfAnySize(): void {
  const decodeBatch = load('kafkajs/src/protocol/recordBatch/v0/decoder') as (
    batches: Decoder,
  ) => Promise<{ records: unknown[] }>;
  // A fetch may end in the middle of a batch.
  const hasWholeBatch = (batches: Decoder): boolean =>
    batches.canReadBytes(BATCH.headerBytes) &&
    batches.canReadBytes(BATCH.headerBytes + batches.buffer.readInt32BE(batches.offset + BATCH.lengthAt));

  type Decode = (response: Decoder) => Promise<unknown[]>;
  replaceModule<Decode>('kafkajs/src/protocol/requests/fetch/v4/decodeMessages', (original) => async (response) => {
    if (response.buffer[response.offset + 4 + BATCH.versionAt] !== BATCH.version) return original(response);
    const bytes = Math.max(0, response.readInt32());
    const batches = response.slice(bytes);
    response.forward(bytes);
    const records: unknown[] = [];
    while (hasWholeBatch(batches)) for (const record of (await decodeBatch(batches)).records) records.push(record);
    return records;
  });
}

/** To be called once, before any client is made. */
export function mendKafkajs(): void {
  stopIdleSpinning();
  filterOverlappingAborts();
  decodeBatchesOfAnySize();
}
