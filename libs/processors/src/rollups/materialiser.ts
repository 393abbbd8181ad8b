import { compareText, groupBy, Mutex } from '@epistream/model';
import type { YearSummaries } from '@epistream/statistics';
import {
  bytesToJson,
  ConflictError,
  emptyRollupState,
  holdsVersion,
  materialisedVersion,
  PAGE_ROWS,
  type PageMembers,
  PartitionedDataset,
  readJson,
  readSummaries,
  resultField,
  type RollupState,
  scopes,
  type Store,
  tables,
  Transaction,
  valueAt,
  VERSION_FIELD,
} from '@epistream/store';
import type { LocatedMember, Rollup, Summaries } from './rollup';

function distinctYears(blocks: readonly { year: number }[]): number[] {
  return [...new Set(blocks.map(({ year }) => year))].sort((a, b) => a - b);
}

async function readStates(held: PartitionedDataset): Promise<RollupState[]> {
  return (await held.states<RollupState>()).map((state) => state ?? emptyRollupState());
}

/** In id order. */
async function readMembers(held: PartitionedDataset, version: number): Promise<LocatedMember[]> {
  const members: LocatedMember[] = [];
  for (const { partition, page, bytes: history } of await held.readAll(tables.members(held.dataset))) {
    const bytes = valueAt(history, version);
    (bytes ? bytesToJson<PageMembers['rows']>(bytes) : []).forEach((member, row) => {
      if (!member) return;
      const { id, country, continent } = member;
      members.push({ id, country, continent, partition, ordinal: page * PAGE_ROWS + row });
    });
  }
  return members.sort((a, b) => compareText(a.id, b.id));
}

/**
 * Combines the partitions' summaries once all have closed a version. Summaries are read as of that version, so
 * partitions that have gone further do not show. Any replica may do it, any number of times.
 */
export class Materialiser {
  private readonly mutex = new Mutex();

  constructor(
    private readonly rollup: Rollup,
    private readonly partitions: number,
  ) {}

  /** Calls take turns, since partitions that close together would otherwise all do the same work. */
  catchUp(store: Store, dataset: string): Promise<void> {
    const held = new PartitionedDataset(store, this.rollup.name, dataset, this.partitions);
    return this.mutex.share(dataset, async () => {
      for (;;) {
        try {
          return await this.materialise(held);
        } catch (error) {
          // The replica that got in first may have materialised an earlier version than is ready now.
          if (!(error instanceof ConflictError)) throw error;
        }
      }
    });
  }

  private async materialise(held: PartitionedDataset): Promise<void> {
    const scope = scopes.results(this.rollup.name, held.dataset);
    const [states, results] = await Promise.all([readStates(held), Transaction.open(held.store, scope)]);
    const version = Math.min(...states.map((state) => state.version));
    const since = Math.max(...states.map((state) => state.since));
    const done = await materialisedVersion(held.store, this.rollup.name, held.dataset);
    if (version <= done || version < since) return;

    if (done < since) results.drop(tables.results);
    const locations = await readMembers(held, version);
    const redescribed = states.some(({ described }) => described > done);
    const blocks = states.flatMap(({ touched }) => touched);
    for (const [metric, years] of groupBy(blocks, (block) => block.metric)) {
      const touchedYears = distinctYears(years.filter((block) => redescribed || block.version > done));
      if (touchedYears.length === 0) continue;
      const readYear = (kind: string, year: number, wanted: readonly LocatedMember[]): Promise<YearSummaries> => {
        const table = tables.summaries(held.dataset, kind, year, metric);
        return readSummaries(held, table, this.rollup.kinds[kind]!.pageRows, wanted, version);
      };
      const inYears: Summaries<string>['inYears'] = (chosen) => ({
        years: chosen,
        read: (kind, wanted) => Promise.all(chosen.map((year) => readYear(kind, year, wanted))),
      });
      const materialised: Summaries<string>['materialised'] = async (name) =>
        done < since ? undefined : results.readJson(tables.results, resultField(name, metric));
      const combined = await this.rollup.combine({
        locations,
        years: distinctYears(years),
        touchedYears,
        materialised,
        inYears,
      });
      for (const [name, result] of combined) results.putJson(tables.results, resultField(name, metric), result);
    }

    const intact = (await readStates(held)).every((state) => holdsVersion(state, version));
    if (!intact) throw new ConflictError(results.scope);
    results.putJson(tables.results, VERSION_FIELD, version);
    await results.commit();
  }
}
