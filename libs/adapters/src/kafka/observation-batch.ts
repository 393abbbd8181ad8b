import { blankRun, type Day, yearOf, yearStart } from '@epistream/model';
import { type Entry, type Observation, partitionOf, recordKey, type Reports } from '@epistream/processors';
import type { KafkaMessage } from 'kafkajs';
import { parseControl } from './control-records';
import { CONTROL_HEADER, type DayReport, parseDayReport, RecordError, sameSeries } from './observation-records';

/** `PARTITION:OFFSET` of a record before it was sent on, or set aside. */
export const ORIGIN_HEADER = 'epistream-origin';

/** Bounds the blank days that a run holds between two records. */
const LONGEST_GAP_DAYS = 32;

export interface ObservationEntry extends Entry<Observation> {
  readonly records: readonly KafkaMessage[];
}

interface OpenRun {
  readonly reports: DayReport[];
  readonly records: KafkaMessage[];
  readonly yearEnd: Day;
  readonly origin: Entry<Observation>['origin'];
}

function originOf({ headers }: KafkaMessage): Entry<Observation>['origin'] {
  const header = headers?.[ORIGIN_HEADER];
  const parts = header && /^(\d{1,9}):(\d{1,15})$/.exec(header.toString());
  return parts ? { partition: Number(parts[1]), offset: Number(parts[2]) } : undefined;
}

function toMessage(reports: readonly DayReport[]): Reports {
  const { dataset, location, metrics, day: start } = reports[0]!;
  const runs = metrics.map((metric, m) => {
    const run = blankRun(start, reports.at(-1)!.day + 1);
    for (const { day, values } of reports) run.values[day - start] = values[m]!;
    return [metric, run] as const;
  });
  return { type: 'reports', dataset, location, runs: new Map(runs) };
}

/**
 * Sorts one partition's records, and joins a location's rising days into runs. A run stays within one year and one
 * set of metrics, so its records are accepted or refused alike wherever a batch happens to end.
 */
export class ObservationBatch {
  readonly entries: ObservationEntry[] = [];
  readonly unreadable: { record: KafkaMessage; reason: string }[] = [];
  readonly misplaced: { record: KafkaMessage; key: string; partition: number }[] = [];
  private open: OpenRun | undefined;

  constructor(
    records: readonly KafkaMessage[],
    private readonly partition: number,
    private readonly partitions: number,
  ) {
    for (const record of records) {
      try {
        if (record.headers?.[CONTROL_HEADER] === undefined) this.addReport(record);
        else this.addControl(record);
      } catch (error) {
        if (!(error instanceof RecordError)) throw error;
        this.unreadable.push({ record, reason: error.message });
      }
    }
    this.closeRun();
  }

  private addControl(record: KafkaMessage): void {
    const message = parseControl(record.value);
    if ('location' in message && partitionOf(message.dataset, message.location, this.partitions) !== this.partition) {
      throw new RecordError("the control record is not on its location's partition");
    }
    this.closeRun();
    this.entries.push({ message, offset: Number(record.offset), records: [record] });
  }

  private addReport(record: KafkaMessage): void {
    const { open } = this;
    const last = open?.reports.at(-1);
    const report = parseDayReport(record.value, last);
    if (report.metrics.length === 0) return;
    const origin = originOf(record);
    const follows = last && report.day > last.day && report.day <= last.day + LONGEST_GAP_DAYS;
    if (open && follows && report.day < open.yearEnd && !origin && !open.origin && sameSeries(last, report)) {
      open.reports.push(report);
      open.records.push(record);
      return;
    }
    const partition = partitionOf(report.dataset, report.location, this.partitions);
    if (partition !== this.partition) {
      this.misplaced.push({ record, key: recordKey(report.dataset, report.location), partition });
      return;
    }
    this.closeRun();
    this.open = { reports: [report], records: [record], yearEnd: yearStart(yearOf(report.day) + 1), origin };
  }

  private closeRun(): void {
    if (!this.open) return;
    const { reports, records, origin } = this.open;
    this.entries.push({ message: toMessage(reports), offset: Number(records[0]!.offset), origin, records });
    this.open = undefined;
  }
}
