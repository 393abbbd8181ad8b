import { blankRun, type Day, type Run, yearOf, yearStart } from '@epistream/model';
import { type Entry, type Observation, partitionOf, recordKey } from '@epistream/store';
import { parseControl } from './control-records';
import { CONTROL_HEADER, type DayReport, parseDayReport, RecordError, sameSeries } from './observation-records';
import { RecordTemplate } from './record-template';
import type { FetchedRecords } from './records/fetched-records';
import type { KafkaRecord, RecordCursor } from './records/record-cursor';

/** `PARTITION:OFFSET` of a record before it was sent on, or set aside. */
export const ORIGIN_HEADER = 'epistream-origin';

/** Bounds the blank days that a run holds between two records. */
const LONGEST_GAP_DAYS = 32;

export interface ObservationEntry extends Entry<Observation> {
  /** The offsets of all the records that were joined into the message. */
  readonly offsets: readonly number[];
}

type Origin = Entry<Observation>['origin'];

function originOf({ headers }: KafkaRecord): Origin {
  const parts = /^(\d{1,9}):(\d{1,15})$/.exec(String(headers.get(ORIGIN_HEADER)));
  return parts ? { partition: Number(parts[1]), offset: Number(parts[2]) } : undefined;
}

/** One location's records so far, of rising days in one year and one set of metrics. */
class OpenRun {
  private readonly yearEnd: Day;
  private readonly days: Day[] = [];
  private readonly offsets: number[] = [];
  /** The records' numbers, one record after another, each in the order of its metrics. */
  private readonly values: number[] = [];
  private template: RecordTemplate | undefined;

  constructor(
    readonly first: DayReport,
    offset: number,
    private readonly origin: Origin,
  ) {
    this.yearEnd = yearStart(yearOf(first.day) + 1);
    this.add(offset, first.day, first.values);
  }

  /** False when the report does not continue the run. */
  take(report: DayReport, offset: number): boolean {
    if (!sameSeries(this.first, report) || !this.continuesOn(report.day)) return false;
    this.add(offset, report.day, report.values);
    this.template ??= new RecordTemplate(report.dataset, report.location, report.metrics);
    return true;
  }

  /** Does what parsing and `take` would, for a record that differs from the run's only in its date and numbers. */
  takeUnparsed(record: RecordCursor): boolean {
    const day = record.hasHeaders ? undefined : this.template?.read(record);
    if (day === undefined || !this.continuesOn(day)) return false;
    this.add(record.offset, day, this.template!.values);
    return true;
  }

  toEntry(): ObservationEntry {
    const { days, offsets, origin } = this;
    const { dataset, location, metrics, day: start } = this.first;
    const runs = metrics.map((metric, m): [string, Run] => {
      const run = blankRun(start, days.at(-1)! + 1);
      for (let i = 0; i < days.length; i++) run.values[days[i]! - start] = this.values[i * metrics.length + m]!;
      return [metric, run];
    });
    const message = { type: 'reports', dataset, location, runs: new Map(runs) } as const;
    return { message, offset: offsets[0]!, origin, offsets };
  }

  private continuesOn(day: Day): boolean {
    const last = this.days[this.days.length - 1]!;
    return !this.origin && day > last && day <= last + LONGEST_GAP_DAYS && day < this.yearEnd;
  }

  private add(offset: number, day: Day, values: ArrayLike<number>): void {
    this.offsets.push(offset);
    this.days.push(day);
    for (let m = 0; m < values.length; m++) this.values.push(values[m]!);
  }
}

/**
 * Sorts one partition's records, and joins a location's rising days into runs. A run stays within one year and one
 * set of metrics, so its records are accepted or refused alike wherever a batch happens to end.
 */
export class ObservationBatch {
  readonly entries: ObservationEntry[] = [];
  readonly unreadable: { record: KafkaRecord; reason: string }[] = [];
  readonly misplaced: { record: KafkaRecord; key: string; partition: number }[] = [];
  private open: OpenRun | undefined;

  constructor(
    records: FetchedRecords,
    private readonly partition: number,
    private readonly partitions: number,
  ) {
    records.walk((cursor) => this.open?.takeUnparsed(cursor) || this.add(cursor.record()));
    this.closeRun();
    for (const { baseOffset: offset, count, unreadable } of records.unreadable) {
      const reason = `the batch of ${count} records that starts here cannot be unpacked: ${unreadable}`;
      this.unreadable.push({ record: { offset, key: null, value: null, headers: new Map() }, reason });
    }
  }

  private add(record: KafkaRecord): void {
    try {
      if (record.headers.has(CONTROL_HEADER)) this.addControl(record);
      else this.addReport(record);
    } catch (error) {
      if (!(error instanceof RecordError)) throw error;
      this.unreadable.push({ record, reason: error.message });
    }
  }

  private addControl({ value, offset }: KafkaRecord): void {
    const message = parseControl(value);
    if ('location' in message && partitionOf(message.dataset, message.location, this.partitions) !== this.partition) {
      throw new RecordError("the control record is not on its location's partition");
    }
    this.closeRun();
    this.entries.push({ message, offset, offsets: [offset] });
  }

  private addReport(record: KafkaRecord): void {
    const report = parseDayReport(record.value, this.open?.first);
    if (report.metrics.length === 0) return;
    const origin = record.headers.size > 0 ? originOf(record) : undefined;
    if (!origin && this.open?.take(report, record.offset)) return;
    const partition = partitionOf(report.dataset, report.location, this.partitions);
    if (partition !== this.partition) {
      this.misplaced.push({ record, key: recordKey(report.dataset, report.location), partition });
      return;
    }
    this.closeRun();
    this.open = new OpenRun(report, record.offset, origin);
  }

  private closeRun(): void {
    if (this.open) this.entries.push(this.open.toEntry());
    this.open = undefined;
  }
}
