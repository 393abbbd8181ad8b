import type { Batch, Observation } from '@epistream/processors';
import type { KafkaMessage } from 'kafkajs';
import { ObservationBatch, type ObservationEntry, ORIGIN_HEADER } from './observation-batch';
import type { Fetched, RecordIntake } from './partition-feed';
import type { Topics } from './topics';

/** A dead letter has to fit in a record itself, with its reason. */
const MOST_DEAD_LETTER_BYTES = 256 * 1024;

export interface IntakeCounters {
  deadLetters(count: number): void;
  forwarded(count: number): void;
}

/** Turns records of the public topic into runs, sends misplaced ones on, and sets bad ones aside. */
export class ObservationIntake implements RecordIntake<Observation> {
  readonly topic: string;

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
    await Promise.all([this.forward(fetched, misplaced), this.setAside(fetched, unreadable)]);
    return {
      partition,
      entries,
      end,
      reject: (rejections) =>
        this.setAside(
          fetched,
          rejections.flatMap(({ entry, reason }) =>
            (entry as ObservationEntry).records.map((record) => ({ record, reason })),
          ),
        ),
    };
  }

  private async forward(fetched: Fetched, misplaced: ObservationBatch['misplaced']): Promise<void> {
    const copies = firstSeen(fetched, misplaced).map(({ record, key, partition }) => {
      const headers = { [ORIGIN_HEADER]: `${fetched.partition}:${record.offset}` };
      return { partition, key, value: withoutFurtherFields(record.value!), headers };
    });
    if (copies.length === 0) return;
    await this.topics.sender.send(this.topic, copies);
    this.counters.forwarded(copies.length);
  }

  private async setAside(fetched: Fetched, bad: ObservationBatch['unreadable']): Promise<void> {
    const letters = firstSeen(fetched, bad).map(({ record, reason }) => ({
      partition: 0,
      key: record.key?.subarray(0, MOST_DEAD_LETTER_BYTES) ?? null,
      value: record.value?.subarray(0, MOST_DEAD_LETTER_BYTES) ?? null,
      // Not the origin header: a letter that is mended and sent again with its headers would be taken for a repeat.
      headers: { 'epistream-reason': reason, 'epistream-position': `${fetched.partition}:${record.offset}` },
    }));
    if (letters.length === 0) return;
    await this.topics.sender.send(this.topics.deadLetters, letters);
    this.counters.deadLetters(letters.length);
  }
}

/** A rebuild reads the whole topic again, and what was sent on or set aside the first time need not be again. */
function firstSeen<Item extends { record: KafkaMessage }>({ seenUpTo }: Fetched, items: readonly Item[]): Item[] {
  return items.filter(({ record }) => Number(record.offset) >= seenUpTo);
}

/** A record that came compressed could be too large to send as it is. The fields that count never are. */
function withoutFurtherFields(value: Buffer): string {
  const { dataset, location, date, values } = JSON.parse(value.toString()) as Record<string, object>;
  const reported = Object.entries(values!).filter(([, figure]) => figure !== null);
  return JSON.stringify({ dataset, location, date, values: Object.fromEntries(reported) });
}
