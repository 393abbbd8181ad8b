import { chunksOf, compareText, groupBy, type Location, range } from '@epistream/model';
import type { Marker } from '../messages';
import type { ChangeSink } from '../ports';
import { bytesToJson } from '../storage/bytes';
import { tables } from '../storage/layout';
import type { Transaction } from '../storage/transaction';
import { ChangeParts } from './change-parts';
import { type ClosingMetric, deriveChanges, remeasureExtent, type Series } from './derive-changes';
import type { YearEdges } from './edges';
import { recordIngestion } from './open-version';
import { type DailyState, emptyDailyState, emptyTally, parseOpenReportsField } from './state';

/** Bounds the memory that closing takes, however much the version changed. */
const SERIES_PER_READ = 128;

export interface Closing {
  readonly transaction: Transaction;
  readonly partition: number;
  readonly dataset: string;
  readonly state: DailyState;
}

async function publishMetric(closing: ClosingMetric, series: readonly Series[], parts: ChangeParts): Promise<void> {
  const { withdrawn } = closing.tally;
  const reworked = new Map<string, readonly YearEdges[]>();
  for (const chunk of chunksOf(series, SERIES_PER_READ)) {
    const { changes, edges } = await deriveChanges(closing, chunk);
    for (const [location, yearEdges] of edges) reworked.set(location, yearEdges);
    await parts.addYears(changes);
  }
  if (closing.tally.withdrawn > withdrawn) await remeasureExtent(closing, reworked);
}

async function publishChanges(
  { transaction, dataset, state }: Closing,
  version: number,
  parts: ChangeParts,
): Promise<void> {
  const { store, scope } = transaction;
  const [described, written] = await Promise.all([
    store.readAll(scope, tables.openLocations(dataset)),
    store.fields(scope, tables.openReports(dataset)),
  ]);
  await parts.addLocations(
    [...described]
      .sort((a, b) => compareText(a[0], b[0]))
      .map(([id, bytes]) => [id, bytesToJson<Location | null>(bytes), bytes.length]),
  );
  const byMetric = groupBy(written.sort().map(parseOpenReportsField), ({ metric }) => metric);
  for (const extent of state.holds.metrics) {
    const series = [...groupBy(byMetric.get(extent.name) ?? [], ({ location }) => location)].map(
      ([location, blocks]) => ({ location, years: blocks.map(({ year }) => year) }),
    );
    await publishMetric({ transaction, dataset, version, extent, tally: state.holds.tally }, series, parts);
  }
}

function deleteDataset({ transaction, dataset, state }: Closing, marker: Marker): DailyState {
  const years = state.years ? range(state.years[0], state.years[1] + 1) : [];
  for (const { name } of state.holds.metrics) {
    transaction.drop(tables.edges(dataset, name));
    for (const year of years) transaction.drop(tables.reports(dataset, year, name));
  }
  for (const table of [tables.locations, tables.receipts, tables.ingestions]) transaction.drop(table(dataset));
  return { ...emptyDailyState(), since: marker.version, lastJob: marker.job };
}

async function closeData(closing: Closing, marker: Marker, parts: ChangeParts): Promise<DailyState> {
  const { transaction, partition, dataset, state } = closing;
  const { holds } = state;
  if (!holds.partial) holds.tally = emptyTally();
  holds.tally.received += state.received;
  holds.partial = marker.closes === 'step';
  await publishChanges(closing, marker.version, parts);
  if (marker.closes === 'ingestion') {
    const { closes, ...entry } = marker;
    holds.ingestion = entry.ingestion;
    holds.updatedAt = entry.acceptedAt;
    if (partition === 0) recordIngestion(transaction, dataset, state, entry);
  }
  transaction.putJson(tables.receipts(dataset), String(marker.version), holds);
  return state;
}

/**
 * Publishes what the version changed, and gathers the writes that close it. A crash before they are committed leaves
 * the marker in `closing`, and the same changes are published again.
 */
export async function closeVersion(closing: Closing, marker: Marker, sink: ChangeSink): Promise<void> {
  const { transaction, partition, dataset } = closing;
  const { version } = marker;
  const deleted = marker.closes === 'deletion';
  const parts = new ChangeParts({ dataset, version, deleted }, async (change) => {
    // A part read from state that has since moved, or been lost, could be wrong.
    await transaction.assertCurrent();
    await sink(partition, change);
  });
  const state = deleted ? deleteDataset(closing, marker) : await closeData(closing, marker, parts);
  await parts.finish();
  transaction.drop(tables.openReports(dataset));
  transaction.drop(tables.openLocations(dataset));
  transaction.putJson(tables.datasets, dataset, { ...state, version, marker, closing: null, received: 0 });
}
