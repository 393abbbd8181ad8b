// The public record, one a location a day, and the system's own control records. Both are a stored format.
import {
  chunksOf,
  DATASET_ID,
  type Day,
  formatDay,
  LIMITS,
  locationIdFault,
  parseDay,
  seriesNameFault,
  type Span,
  spanOf,
  valueOn,
  yearOf,
  yearSpanFault,
} from '@epistream/model';
import { type Addressed, type Control, recordKey, type Reports } from '@epistream/store';
import { RecordTemplate } from './record-template';
import type { OutgoingRecord } from './sender';

export const CONTROL_HEADER = 'epistream-control';

function controlRecord(partition: number, message: Control): OutgoingRecord {
  const key = 'location' in message ? recordKey(message.dataset, message.location) : message.dataset;
  return { partition, key, value: JSON.stringify(message), headers: { [CONTROL_HEADER]: message.type } };
}

/** A template costs more to make than one record does. */
function recordOfDay(partition: number, { dataset, location, runs }: Reports, day: Day): OutgoingRecord[] {
  const values = Object.create(null) as Record<string, number>;
  for (const [metric, run] of runs) if (!Number.isNaN(valueOn(run, day))) values[metric] = valueOn(run, day);
  const value = JSON.stringify({ dataset, location, date: formatDay(day), values });
  return Object.keys(values).length > 0 ? [{ partition, key: recordKey(dataset, location), value }] : [];
}

function* recordsOf(partition: number, { dataset, location, runs }: Reports, days: Span): Generator<OutgoingRecord> {
  const key = Buffer.from(recordKey(dataset, location));
  const template = new RecordTemplate(dataset, location, [...runs.keys()]);
  const series = [...runs.values()];
  for (let day = days.start; day < days.end; day++) {
    for (let m = 0; m < series.length; m++) template.values[m] = valueOn(series[m]!, day);
    const value = template.write(day);
    if (value) yield { partition, key, value };
  }
}

/** With names of the greatest length, a record of this many figures still fits in what a broker accepts by default. */
const SERIES_PER_RECORD = 500;

function inRecordSizes(runs: Reports['runs']): Reports['runs'][] {
  return runs.size <= SERIES_PER_RECORD
    ? [runs]
    : [...chunksOf([...runs], SERIES_PER_RECORD)].map((some) => new Map(some));
}

/** A record is good only until the next is asked for. */
export function* toRecords(messages: readonly Addressed[]): Generator<OutgoingRecord> {
  for (const { partition, message } of messages) {
    if (message.type !== 'reports') {
      yield controlRecord(partition, message);
      continue;
    }
    for (const runs of inRecordSizes(message.runs)) {
      const days = spanOf(runs.values());
      yield* days.end === days.start + 1
        ? recordOfDay(partition, { ...message, runs }, days.start)
        : recordsOf(partition, { ...message, runs }, days);
    }
  }
}

/** Why a record cannot be applied. */
export class RecordError extends Error {}

/** One public record. `metrics` and `values` leave out what it reports as null. */
export interface DayReport {
  readonly dataset: string;
  readonly location: string;
  readonly day: Day;
  readonly metrics: string[];
  readonly values: number[];
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function shown(value: unknown): string {
  // Writing out a deeply nested value would overflow the stack.
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return JSON.stringify(value)?.slice(0, 120) ?? 'missing';
}

export function parseObject(value: Buffer | null): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(value?.toString() ?? '');
  } catch {
    throw new RecordError(value?.length ? 'the record is not JSON' : 'the record is empty');
  }
  if (isObject(parsed)) return parsed;
  throw new RecordError('the record is not a JSON object');
}

function checkNames({ dataset, location, metrics }: DayReport): void {
  if (!DATASET_ID.test(dataset)) throw new RecordError(`${shown(dataset)} is not a dataset id`);
  const fault = locationIdFault(location) ?? metrics.map(seriesNameFault).find(Boolean);
  if (fault) throw new RecordError(fault);
  if (location.includes('\ufffd')) throw new RecordError('the location is not UTF-8 text');
}

export function sameSeries(a: DayReport, b: DayReport): boolean {
  if (a.location !== b.location || a.dataset !== b.dataset || a.metrics.length !== b.metrics.length) return false;
  for (let i = 0; i < a.metrics.length; i++) if (a.metrics[i] !== b.metrics[i]) return false;
  return true;
}

/** Checked by hand, since this may run for every record. Names that `previous` shares are not checked again. */
export function parseDayReport(value: Buffer | null, previous?: DayReport): DayReport {
  const { dataset, location, date, values } = parseObject(value);
  if (typeof dataset !== 'string') throw new RecordError(`"dataset" must be text, and is ${shown(dataset)}`);
  if (typeof location !== 'string') throw new RecordError(`"location" must be text, and is ${shown(location)}`);
  const day = typeof date === 'string' ? parseDay(date) : undefined;
  if (day === undefined) throw new RecordError(`"date" must be a day written YYYY-MM-DD, and is ${shown(date)}`);
  const year = yearOf(day);
  const fault = yearSpanFault(year, year);
  if (fault) throw new RecordError(fault);
  const names = isObject(values) ? Object.keys(values) : [];
  if (names.length === 0 || names.length > LIMITS.strata) {
    throw new RecordError(`"values" must give 1 to ${LIMITS.strata} numbers by metric`);
  }

  const report: DayReport = { dataset, location, day, metrics: [], values: [] };
  for (const metric of names) {
    const figure = (values as Record<string, unknown>)[metric];
    if (figure === null) continue;
    if (typeof figure !== 'number' || !(Math.abs(figure) <= LIMITS.magnitude)) {
      throw new RecordError(`the value of ${shown(metric)} must be a number within ±1e15, and is ${shown(figure)}`);
    }
    report.metrics.push(metric);
    report.values.push(figure + 0);
  }
  if (!previous || !sameSeries(previous, report)) checkNames(report);
  return report;
}
