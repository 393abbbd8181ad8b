import { getOrCreate, groupBy } from '@epistream/model';
import {
  type Batch,
  type Change,
  ChangedDatasets,
  type DailyState,
  emptyRollupState,
  jsonToBytes,
  materialisedVersion,
  PartitionedDataset,
  type Processor,
  type RollupName,
  type RollupState,
  scopes,
  tables,
  type Transaction,
  withValue,
} from '@epistream/store';
import { findBehind, storedChanges } from './backfill';
import { Materialiser } from './materialiser';
import type { Rollup } from './rollup';
import { writeSummaries } from './summary-pages';
import { touchedDays } from './touched-days';

/** The next part of a partition that is being backfilled. No change has it, so none is taken until that is done. */
const BACKFILLING = -1;
/** Results can be lost with no trace in any partition, so one dataset's are looked at this often. */
const RESULTS_SWEEP_MS = 1000;

/** Runs a rollup over the changes. Parts are taken strictly in turn, so repeats and stale copies change nothing. */
export class RollupProcessor implements Processor<Change> {
  readonly name: RollupName;
  private readonly materialiser: Materialiser;
  /** What `recover` has yet to look at: by partition for missed changes, and in all of them for missing results. */
  private readonly changed = new Map<number, ChangedDatasets>();
  private readonly changedAnywhere: ChangedDatasets;

  constructor(
    private readonly rollup: Rollup,
    private readonly partitions: number,
  ) {
    this.name = rollup.name;
    this.materialiser = new Materialiser(rollup, partitions);
    const own = scopes.partitions(rollup.name, partitions);
    this.changedAnywhere = new ChangedDatasets([...own, scopes.repairs], RESULTS_SWEEP_MS);
  }

  async process(transaction: Transaction, { entries, end }: Batch<Change>): Promise<void> {
    const closed = new Set<string>();
    for (const [i, { message: change }] of entries.entries()) {
      const [stored, oldestRead] = await Promise.all([
        transaction.readJson<RollupState>(tables.datasets, change.dataset),
        materialisedVersion(transaction.store, this.name, change.dataset),
      ]);
      const state = stored ?? emptyRollupState();
      if (change.version !== state.version + 1 || change.part !== state.nextPart) continue;
      transaction.putJson(tables.datasets, change.dataset, await this.apply(transaction, state, change, oldestRead));
      await transaction.commit(entries[i + 1]?.offset ?? end);
      if (change.last) closed.add(change.dataset);
    }
    await transaction.commit(end);
    for (const dataset of closed) await this.materialiser.catchUp(transaction.store, dataset);
  }

  async recover(transaction: Transaction, partition: number, isDrained: () => Promise<boolean>): Promise<void> {
    const { store, scope } = transaction;
    const watched = [scopes.partition('daily', partition), scope];
    const changed = getOrCreate(this.changed, partition, () => new ChangedDatasets(watched));
    await changed.visit(store, async (datasets) => {
      const behind = await findBehind(transaction, partition, datasets);
      if (behind.length === 0) return;
      if (!(await isDrained())) return behind.forEach(([dataset]) => changed.mark(dataset));
      for (const [dataset, closed] of behind) {
        await this.backfill(transaction, partition, dataset, closed);
        await this.materialiser.catchUp(store, dataset);
      }
    });
    // Results belong to no one partition, so the owner of the first looks after them.
    if (partition !== 0) return;
    await this.changedAnywhere.visit(store, async (datasets) => {
      for (const dataset of datasets) await this.materialiser.catchUp(store, dataset);
    });
  }

  /** Replaces the partition's summaries with those of the closed version. After a crash it starts again. */
  private async backfill(
    transaction: Transaction,
    partition: number,
    dataset: string,
    closed: DailyState,
  ): Promise<void> {
    const { version } = closed;
    const save = (state: RollupState): Promise<void> => {
      transaction.putJson(tables.datasets, dataset, state);
      return transaction.commit();
    };
    const before = (await transaction.readJson<RollupState>(tables.datasets, dataset)) ?? emptyRollupState();
    this.dropTables(transaction, dataset, before);
    // As after a deletion, no earlier version can be read, and every result has to be made anew.
    const state = { version: before.version, nextPart: BACKFILLING, since: version, described: version, touched: [] };
    await save(state);
    const daily = new PartitionedDataset(transaction.store, 'daily', dataset, this.partitions);
    for await (const content of storedChanges(daily, partition, closed)) {
      await this.apply(transaction, state, { dataset, version, part: 0, last: false, deleted: false, ...content }, 0);
      await save(state);
    }
    await save({ ...state, version, nextPart: 0 });
  }

  private async apply(
    transaction: Transaction,
    state: RollupState,
    change: Change,
    oldestRead: number,
  ): Promise<RollupState> {
    const { dataset, version } = change;
    if (change.deleted) {
      this.dropTables(transaction, dataset, state);
      return { ...emptyRollupState(), version, since: version };
    }
    await Promise.all([
      this.describe(transaction, change, oldestRead),
      this.summarise(transaction, state, change, oldestRead),
    ]);
    if (change.members.length > 0) state.described = version;
    return change.last ? { ...state, version, nextPart: 0 } : { ...state, nextPart: change.part + 1 };
  }

  private async describe(transaction: Transaction, change: Change, oldestRead: number): Promise<void> {
    const { dataset, version, members } = change;
    const table = tables.members(dataset);
    const fields = members.map(({ page }) => String(page));
    const histories = await transaction.read(table, fields);
    members.forEach(({ rows }, i) => {
      transaction.put(table, fields[i]!, withValue(histories[i], version, jsonToBytes(rows), oldestRead));
    });
  }

  private async summarise(
    transaction: Transaction,
    state: RollupState,
    { dataset, version, values }: Change,
    oldestRead: number,
  ): Promise<void> {
    const writes = [...groupBy(values, ({ year, metric }) => `${year}/${metric}`).values()].flatMap((pages) => {
      const { metric, year } = pages[0]!;
      const before = state.touched.find((other) => other.year === year && other.metric === metric);
      const days = touchedDays(before, pages, oldestRead);
      state.touched = [
        ...state.touched.filter((other) => other !== before),
        { metric, year, version, ...(days && { days }) },
      ];
      return Object.entries(this.rollup.kinds).map(([name, kind]) => {
        const table = tables.summaries(dataset, name, year, metric);
        return writeSummaries(transaction, table, kind, pages, { version, oldestRead });
      });
    });
    await Promise.all(writes);
  }

  private dropTables(transaction: Transaction, dataset: string, { touched }: RollupState): void {
    transaction.drop(tables.members(dataset));
    for (const kind of Object.keys(this.rollup.kinds)) {
      for (const { metric, year } of touched) transaction.drop(tables.summaries(dataset, kind, year, metric));
    }
  }
}
