// A change is one record: the 32-bit length of a JSON header, the header, then every row's values as doubles.
import { type Logger, messageOf } from '@epistream/model';
import {
  type Batch,
  bytesToFloats,
  type Change,
  type ChangeSink,
  floatsToBytes,
  type PageValues,
} from '@epistream/store';
import type { Fetched, RecordIntake } from './partition-feed';
import type { Topics } from './topics';

type RowHeader = [row: number, start: number, days: number];
type Header = Omit<Change, 'values'> & { readonly values: (Omit<PageValues, 'rows'> & { rows: RowHeader[] })[] };

function encodeChange(change: Change): Buffer {
  const values = change.values.map((page) => ({
    ...page,
    rows: page.rows.map(({ row, start, values }): RowHeader => [row, start, values.length]),
  }));
  const header = Buffer.from(JSON.stringify({ ...change, values } satisfies Header));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(header.length);
  const cells = change.values.flatMap(({ rows }) => rows.map(({ values }) => floatsToBytes(values)));
  return Buffer.concat([length, header, ...cells]);
}

function decodeChange(bytes: Buffer): Change {
  const headerEnd = 4 + bytes.readUInt32LE(0);
  const header = JSON.parse(bytes.toString('utf8', 4, headerEnd)) as Header;
  const floats = bytesToFloats(bytes.subarray(headerEnd));
  let at = 0;
  const values = header.values.map((page) => ({
    ...page,
    rows: page.rows.map(([row, start, days]) => ({ row, start, values: floats.subarray(at, (at += days)) })),
  }));
  return { ...header, values };
}

/** Allows for a record's key, and for the batch around it. */
const ENVELOPE_BYTES = 256;

/**
 * A partition's changes go to the same partition of the changes topic. One that the topic is too small for is left
 * out, and the followers backfill its version from the store.
 */
export function changeSink({ sender, changes }: Topics): ChangeSink {
  return async (partition, change) => {
    const value = encodeChange(change);
    if (value.length + ENVELOPE_BYTES > sender.limitOf(changes)) return;
    await sender.send(changes, [{ partition, key: change.dataset, value }]);
  };
}

export class ChangeIntake implements RecordIntake<Change> {
  readonly topic: string;

  constructor(
    topics: Topics,
    private readonly logger: Logger,
  ) {
    this.topic = topics.changes;
  }

  read({ partition, records, end }: Fetched): Promise<Batch<Change>> {
    const entries = records.list().flatMap(({ value, offset }) => {
      try {
        return { message: decodeChange(value!), offset };
      } catch (error) {
        this.logger.error({ partition, offset, cause: messageOf(error) }, `${this.topic} holds a foreign record`);
        return [];
      }
    });
    return Promise.resolve({ partition, entries, end, reject: () => Promise.resolve() });
  }
}
