import type { Batch, Observation, Rejection } from '@epistream/store';
import { ObservationBatch, type ObservationEntry, ORIGIN_HEADER } from './observation-batch';
import type { Fetched, RecordIntake } from './partition-feed';
import type { KafkaRecord } from './records/record-cursor';
import type { Topics } from './topics';

/** A dead letter has to fit in a record itself, with its reason. */
const MAX_DEAD_LETTER_BYTES = 256 * 1024;

/** Each is found at its own point in a batch's course, so offsets rise only within one. */
type Kind = 'misplaced' | 'unreadable' | 'rejected';

export interface IntakeCounters {
  deadLetters(count: number): void;
  forwarded(count: number): void;
}

/** Turns records of the public topic into runs, sends misplaced ones on, and sets bad ones aside. */
export class ObservationIntake implements RecordIntake<Observation> {
  readonly topic: string;
  /** By kind and partition: the offset after the last record that was sent on or set aside. */
  private readonly dealtWith = new Map<string, number>();

  constructor(
    private readonly topics: Topics,
    private readonly partitions: number,
    private readonly counters: IntakeCounters,
  ) {
    this.topic = topics.observations;
  }

  async read(fetched: Fetched): Promise<Batch<Observation>> {
    const { partition, records, end } = fetched;
    const { entries, unreadable, misplaced } = new ObservationBatch(records, partition, this.partitions);
    await Promise.all([this.forward(fetched, misplaced), this.setAside('unreadable', fetched, unreadable)]);
    return { partition, entries, end, reject: (rejections) => this.reject(fetched, rejections) };
  }

  private reject(fetched: Fetched, rejections: readonly Rejection<Observation>[]): Promise<void> {
    const reasons = new Map(
      rejections.flatMap(({ entry, reason }) => (entry as ObservationEntry).offsets.map((offset) => [offset, reason])),
    );
    const records = fetched.records.list((offset) => reasons.has(offset));
    const bad = records.map((record) => ({ record, reason: reasons.get(record.offset)! }));
    return this.setAside('rejected', fetched, bad);
  }

  private forward(fetched: Fetched, misplaced: ObservationBatch['misplaced']): Promise<void> {
    return this.once('misplaced', fetched, misplaced, async (fresh) => {
      const copies = fresh.map(({ record, key, partition }) => {
        const headers = { [ORIGIN_HEADER]: `${fetched.partition}:${record.offset}` };
        return { partition, key, value: withoutFurtherFields(record.value!), headers };
      });
      await this.topics.sender.send(this.topic, copies);
      this.counters.forwarded(copies.length);
    });
  }

  private setAside(kind: Kind, fetched: Fetched, bad: ObservationBatch['unreadable']): Promise<void> {
    return this.once(kind, fetched, bad, async (fresh) => {
      const maxBytes = Math.min(MAX_DEAD_LETTER_BYTES, this.topics.sender.limitOf(this.topics.deadLetters) / 3);
      const letters = fresh.map(({ record, reason }) => ({
        partition: 0,
        key: record.key?.subarray(0, maxBytes) ?? null,
        value: record.value?.subarray(0, maxBytes) ?? null,
        // Not the origin header: a letter that is mended and sent again with its headers would be taken for a repeat.
        headers: { 'epistream-reason': reason, 'epistream-position': `${fetched.partition}:${record.offset}` },
      }));
      await this.topics.sender.send(this.topics.deadLetters, letters);
      this.counters.deadLetters(letters.length);
    });
  }

  /**
   * A rebuild reads the whole topic again, and a batch that the store refuses comes again until it is taken. What the
   * group or this process has dealt with already is left out, so only a crash or a rebalance can repeat a record.
   */
  private async once<Item extends { record: KafkaRecord }>(
    kind: Kind,
    { partition, seenUpTo }: Fetched,
    items: readonly Item[],
    send: (fresh: Item[]) => Promise<void>,
  ): Promise<void> {
    const stream = `${kind} ${partition}`;
    const from = Math.max(seenUpTo, this.dealtWith.get(stream) ?? 0);
    const fresh = items.filter(({ record }) => record.offset >= from);
    if (fresh.length === 0) return;
    await send(fresh);
    this.dealtWith.set(stream, 1 + fresh.reduce((last, { record }) => Math.max(last, record.offset), 0));
  }
}

/** A record that came compressed could be too large to send as it is. The fields that count never are. */
function withoutFurtherFields(value: Buffer): string {
  const { dataset, location, date, values } = JSON.parse(value.toString()) as Record<string, object>;
  const reported = Object.entries(values!).filter(([, figure]) => figure !== null);
  return JSON.stringify({ dataset, location, date, values: Object.fromEntries(reported) });
}
