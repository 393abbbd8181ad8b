// What the tables must be, worked out from what was sent and from the public topic.
import assert from 'node:assert/strict';
import { groupBy, type Ingestion, range } from '@epistream/model';
import { DEFINITION, recordsOf } from '../kafka/support/files';
import type { Outsider, SeenRecord } from '../kafka/support/outsider';
import { ledgerOf } from '../kafka/support/tables';
import { Ledger } from '../oracle';
import { type Attempt, FILED, OFF_PERIOD_DATE, STREAMED, STREAMED_METRICS } from './workload';

const placeOf = ({ partition, offset }: SeenRecord) => `${partition}:${offset}`;
const isOffPeriod = ({ dataset, date }) => dataset === STREAMED && date === OFF_PERIOD_DATE;
const isBad = ({ value }: SeenRecord) => !value.startsWith('{') || isOffPeriod(JSON.parse(value));
const isReport = (record: SeenRecord) => !record.headers['epistream-control'] && !isBad(record);

/** The barriers that end the dataset's ingestions. */
export function barriersOf(log: readonly SeenRecord[], dataset: string) {
  return log
    .filter(({ headers, key }) => headers['epistream-control'] === 'marker' && key === dataset)
    .map((record) => ({ ...record, ...JSON.parse(record.value).marker }))
    .filter(({ closes }) => closes === 'ingestion');
}

function assertCounts(listed: Ingestion, ledger: Ledger, cells: number): void {
  const { ingestion, status, added, revised, withdrawn, unchanged } = listed;
  const counts = ledger.counts();
  assert.deepEqual(
    { ingestion, status, added, revised, withdrawn, unchanged },
    { ingestion: ledger.ingestion, status: 'applied', ...counts, unchanged: cells - counts.added - counts.revised },
  );
}

/** Checks that each accepted file was applied once, under the number that it was given, with the right counts. */
export async function ledgerOfFiles(listed: readonly Ingestion[], attempts: ReadonlyMap<string, Attempt>) {
  const sources = listed.map(({ source }) => source);
  const inOrderSent = [...attempts.keys()].filter((name) => sources.includes(name));
  assert.deepEqual(sources, inOrderSent, 'files are applied once each, in the order sent');
  for (const [name, { ingestion }] of attempts) if (ingestion) assert.equal(sources[ingestion - 1], name);

  const ledger = new Ledger();
  for (const entry of listed) {
    const { file, replace } = attempts.get(entry.source);
    if (typeof file === 'string') {
      await ledger.closeIngestion();
      assert.deepEqual([entry.ingestion, entry.status, entry.error?.line], [ledger.ingestion, 'failed', 2]);
    } else {
      await ledger.ingest(file, { replace });
      assertCounts(entry, ledger, recordsOf(FILED, file).length);
    }
  }
  return ledger;
}

/** The reports on their own partitions. Checks that each of the others was sent on, and keeps its first copy. */
function reportsAtHome(log: readonly SeenRecord[], outsider: Outsider) {
  const reports = log.filter(isReport).map((record) => ({ ...record, ...JSON.parse(record.value) }));
  const streamed = reports.filter(({ dataset }) => dataset === STREAMED);
  const isHome = ({ partition, location }) => partition === outsider.homeOf(`${STREAMED}/${location}`);
  const awaited = new Map(streamed.filter((record) => !isHome(record)).map((record) => [placeOf(record), record]));
  const atHome = streamed.filter(isHome).filter(({ headers, value }) => {
    const origin = headers['epistream-origin'];
    return !origin || (awaited.get(origin)?.value === value && awaited.delete(origin));
  });
  assert.deepEqual([...awaited.keys()], [], 'every misplaced record is sent on');
  return atHome;
}

/** Timing decides which ingestion an outside record falls in, so that is read from the barriers around it. */
export async function ledgerOfRecords(listed: readonly Ingestion[], log: readonly SeenRecord[], outsider: Outsider) {
  const barriers = barriersOf(log, STREAMED);
  const byIngestion = groupBy(reportsAtHome(log, outsider), ({ partition, offset }) => {
    const earlier = barriers.filter((barrier) => barrier.partition === partition && barrier.offset < offset);
    return Math.max(...earlier.map(({ ingestion }) => ingestion)) + 1;
  });
  assert.ok(Math.max(...byIngestion.keys()) <= listed.length, 'every outside record is in an ingestion');

  const ledger = await ledgerOf({ ...DEFINITION, metrics: STREAMED_METRICS });
  for (const number of range(2, listed.length + 1)) {
    const reports = byIngestion.get(number) ?? [];
    for (const { location, date, values } of reports) {
      for (const metric of Object.keys(values)) ledger.report(location, metric, date, values[metric]);
    }
    await ledger.closeIngestion();
    assertCounts(listed[number - 1], ledger, reports.length);
  }
  return ledger;
}

/** A crash may set a record aside twice, but never not at all, and never a good one. */
export function checkDeadLetters(log: readonly SeenRecord[], letters: readonly SeenRecord[]): void {
  const bad = log.filter(isBad).map(placeOf);
  assert.deepEqual(new Set(letters.map(({ headers }) => headers['epistream-position'])), new Set(bad));
}
