import { chunksOf, isSameDocument, range } from '@epistream/model';
import {
  type Barrier,
  type ChangeSink,
  type DailyState,
  type Definition,
  definitionAt,
  emptyDailyState,
  entryAfter,
  locationsAt,
  membersOf,
  noCellChanges,
  packEarlierRows,
  parseOpenReportsField,
  PAGE_ROWS,
  putDefinition,
  readDescriptions,
  readHolding,
  tables,
  type Transaction,
} from '@epistream/store';
import { ChangeParts } from './change-parts';
import { closeSums } from './close-sums';
import { recordIngestion } from './open-version';
import { planUpkeep } from './plan-upkeep';
import { type ClosingVersion, SeriesCloser } from './series-closer';

/** A dataset whose open version is being closed on one partition. `state` is brought up to date in place. */
export interface Closing {
  readonly transaction: Transaction;
  readonly partition: number;
  readonly dataset: string;
  readonly state: DailyState;
}

const PAGES_PER_READ = 32;

async function publishMembers(closing: ClosingVersion, pages: readonly number[], parts: ChangeParts): Promise<void> {
  const { transaction, dataset, version, definition } = closing;
  for (const chunk of chunksOf(pages, PAGES_PER_READ)) {
    const logs = await transaction.read(tables.descriptions(dataset), chunk.map(String));
    for (const [i, page] of chunk.entries()) {
      await parts.addMembers({
        page,
        rows: membersOf(locationsAt(readDescriptions(logs[i]), version), definition.schema),
      });
    }
  }
}

/** Logs of formats 1 and 2 give no schema, and a replay of one summarises what those releases did. */
function withUpkeep(definition: Definition, version: number): Definition {
  if (!definition.givenSchema || definition.hasUpkeep) return definition;
  return definition.extended([entryAfter(definition.mark, version, planUpkeep(definition))]);
}

async function publishChanges(
  { transaction, dataset, state }: Closing,
  version: number,
  parts: ChangeParts | undefined,
): Promise<void> {
  const { store, scope } = transaction;
  const { holds, years } = state;
  const [described, fields, { definition: stored, extents }] = await Promise.all([
    state.isDescribedAlike ? [] : store.fields(scope, tables.openDescriptions(dataset)),
    store.fields(scope, tables.openReports(dataset)),
    readHolding(store, scope, dataset, state),
  ]);
  const definition = parts ? withUpkeep(stored, version) : stored;
  const earlier = definitionAt(definition, version - 1);
  const closing: ClosingVersion = {
    ...{ transaction, dataset, version, definition, earlier, extents, parts },
    tally: holds.tally,
    pages: range(0, Math.ceil(state.slots / PAGE_ROWS)),
    years: years ? range(years[0], years[1] + 1) : [],
  };
  if (parts) {
    const isRegrouped = !isSameDocument(earlier.schema.places.aggregates, definition.schema.places.aggregates);
    await publishMembers(closing, isRegrouped ? closing.pages : described.map(Number).sort((a, b) => a - b), parts);
  }
  const written = fields.map(parseOpenReportsField);
  const closer = new SeriesCloser(closing);
  await closer.closeWritten(written);
  await closeSums(closer, written);
  await closer.finish();
  holds.definition = putDefinition(transaction, dataset, definition, holds.definition);
  holds.extents = extents.put(transaction, dataset, version);
}

function deleteDataset({ transaction, dataset, state }: Closing, barrier: Barrier): DailyState {
  const years = state.years ? range(state.years[0], state.years[1] + 1) : [];
  for (const year of years) transaction.drop(tables.reports(dataset, year));
  for (const table of [
    tables.definition,
    tables.extents,
    tables.yearBounds,
    tables.ordinals,
    tables.descriptions,
    tables.partitionMetadata,
    tables.ingestions,
    tables.readings,
    tables.statements,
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
  if (!closing.state.isDescribedAlike) transaction.drop(tables.openDescriptions(dataset));
  transaction.putJson(tables.datasets, dataset, {
    ...state,
    version,
    marker: barrier,
    closing: null,
    received: 0,
    isDescribedAlike: true,
  });
}
