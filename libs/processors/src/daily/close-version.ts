import { chunksOf, groupBy, holdsFigures, isSummarised, range } from '@epistream/model';
import {
  type Barrier,
  type ChangeSink,
  type DailyState,
  emptyDailyState,
  locationsAt,
  type Member,
  noCellChanges,
  packEarlierRows,
  parseOpenReportsField,
  readDescriptions,
  tables,
  type Transaction,
} from '@epistream/store';
import { ChangeParts } from './change-parts';
import { closeMetric, LOGS_PER_READ } from './close-metric';
import { recordIngestion } from './open-version';

/** A dataset whose open version is being closed on one partition. `state` is brought up to date in place. */
export interface Closing {
  readonly transaction: Transaction;
  readonly partition: number;
  readonly dataset: string;
  readonly state: DailyState;
}

async function publishMembers(
  { transaction, dataset }: Closing,
  version: number,
  pages: readonly number[],
  parts: ChangeParts,
): Promise<void> {
  for (const chunk of chunksOf(pages, LOGS_PER_READ)) {
    const logs = await transaction.read(tables.descriptions(dataset), chunk.map(String));
    for (const [i, page] of chunk.entries()) {
      const rows = locationsAt(readDescriptions(logs[i]), version).map((location): Member | null =>
        location && !location.aggregate
          ? { id: location.id, country: location.country, continent: location.continent }
          : null,
      );
      await parts.addMembers({ page, rows });
    }
  }
}

async function publishChanges(closing: Closing, version: number, parts: ChangeParts | undefined): Promise<void> {
  const { transaction, dataset, state } = closing;
  const { store, scope } = transaction;
  const [described, written] = await Promise.all([
    store.fields(scope, tables.openDescriptions(dataset)),
    store.fields(scope, tables.openReports(dataset)),
  ]);
  const pages = described.map(Number).sort((a, b) => a - b);
  if (parts) await publishMembers(closing, version, pages, parts);
  const logs = written.map(parseOpenReportsField).sort((a, b) => a.page - b.page || a.year - b.year);
  const byMetric = groupBy(logs, ({ metric }) => metric);
  const { metrics, tally } = state.holds;
  for (const metric of metrics) {
    const own = {
      transaction,
      dataset,
      version,
      metric,
      tally: holdsFigures(metric) ? tally : noCellChanges(),
      parts: isSummarised(metric) ? parts : undefined,
    };
    await closeMetric(own, byMetric.get(metric.name) ?? []);
  }
}

function deleteDataset({ transaction, dataset, state }: Closing, barrier: Barrier): DailyState {
  const years = state.years ? range(state.years[0], state.years[1] + 1) : [];
  for (const { name } of state.holds.metrics) {
    transaction.drop(tables.yearBounds(dataset, name));
    for (const year of years) transaction.drop(tables.reports(dataset, year, name));
  }
  for (const table of [
    tables.ordinals,
    tables.descriptions,
    tables.partitionMetadata,
    tables.ingestions,
    tables.readings,
    tables.watch,
  ])
    transaction.drop(table(dataset));
  return { ...emptyDailyState(), since: barrier.version, lastJob: barrier.job };
}

async function closeData(closing: Closing, barrier: Barrier, parts: ChangeParts | undefined): Promise<DailyState> {
  const { transaction, partition, dataset, state } = closing;
  const { holds } = state;
  if (!holds.partial) holds.tally = noCellChanges();
  holds.tally.received += state.received;
  holds.partial = barrier.closes === 'step';
  await publishChanges(closing, barrier.version, parts);
  if (barrier.closes === 'ingestion') {
    const { closes, ...entry } = barrier;
    holds.ingestion = entry.ingestion;
    holds.updatedAt = entry.acceptedAt;
    holds.title = entry.title ?? holds.title;
    holds.credit = entry.credit ?? holds.credit;
    if (partition === 0) {
      await packEarlierRows(transaction, tables.ingestions(dataset), entry.ingestion);
      recordIngestion(transaction, dataset, state, entry);
    }
  }
  await packEarlierRows(transaction, tables.partitionMetadata(dataset), barrier.version);
  transaction.putJson(tables.partitionMetadata(dataset), String(barrier.version), holds);
  return state;
}

/**
 * Publishes what the version changed, and gathers the writes that close it. A crash before they are committed leaves
 * the barrier in `closing`, and the same changes are published again.
 */
export async function closeVersion(closing: Closing, barrier: Barrier, sink: ChangeSink | undefined): Promise<void> {
  const { transaction, partition, dataset } = closing;
  const { version } = barrier;
  const deleted = barrier.closes === 'deletion';
  const parts =
    sink &&
    new ChangeParts({ dataset, version, deleted }, async (change) => {
      // A part read from state that has since moved, or been lost, could be wrong.
      await transaction.assertCurrent();
      await sink(partition, change);
    });
  const state = deleted ? deleteDataset(closing, barrier) : await closeData(closing, barrier, parts);
  await parts?.finish();
  transaction.drop(tables.openReports(dataset));
  transaction.drop(tables.openDescriptions(dataset));
  transaction.putJson(tables.datasets, dataset, { ...state, version, marker: barrier, closing: null, received: 0 });
}
