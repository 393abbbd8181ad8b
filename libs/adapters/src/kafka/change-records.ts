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

/**
 * Formats 1 and 2 cut a version into other parts, which must not be mixed with these. Their records have no format, and
 * are passed over. A follower that needed them backfills from the store.
 */
const FORMAT = 3;

/** The row's doubles are the values of its days, then those of its year's trend. */
type RowHeader = [row: number, start: number, days: number, trend: number];
type Header = Omit<Change, 'values'> & {
  readonly format?: number;
  readonly values: (Omit<PageValues, 'rows'> & { rows: RowHeader[] })[];
};

function encodeChange(change: Change): Buffer {
  const values = change.values.map((page) => ({
    ...page,
    rows: page.rows.map(({ row, start, values, yearTrend }): RowHeader => [
      row,
      start,
      values.length,
      yearTrend?.length ?? 0,
    ]),
  }));
  const header = Buffer.from(JSON.stringify({ ...change, format: FORMAT, values } satisfies Header));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(header.length);
  const cells = change.values.flatMap(({ rows }) =>
    rows.flatMap(({ values, yearTrend }) => (yearTrend ? [values, yearTrend] : [values]).map(floatsToBytes)),
  );
  return Buffer.concat([length, header, ...cells]);
}

function decodeChange(bytes: Buffer): Change | undefined {
  const headerEnd = 4 + bytes.readUInt32LE(0);
  const { format, ...header } = JSON.parse(bytes.toString('utf8', 4, headerEnd)) as Header;
  if (format !== FORMAT) return undefined;
  const floats = bytesToFloats(bytes.subarray(headerEnd));
  let at = 0;
  const values = header.values.map((page) => ({
    ...page,
    rows: page.rows.map(([row, start, days, trend]) => ({
      row,
      start,
      values: floats.subarray(at, (at += days)),
      yearTrend: trend > 0 ? floats.subarray(at, (at += trend)) : undefined,
    })),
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
        const message = decodeChange(value!);
        return message ? { message, offset } : [];
      } catch (error) {
        this.logger.error({ partition, offset, cause: messageOf(error) }, `${this.topic} holds a foreign record`);
        return [];
      }
    });
    return Promise.resolve({ partition, entries, end, reject: () => Promise.resolve() });
  }
}
