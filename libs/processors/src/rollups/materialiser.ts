import { compareText, groupBy, Mutex, type Span, yearSpan } from '@epistream/model';
import type { YearSummaries } from '@epistream/statistics';
import {
  bytesToJson,
  ConflictError,
  EDITION_FIELD,
  emptyRollupState,
  holdsVersion,
  isSameBytes,
  jsonToBytes,
  LastDecoded,
  PAGE_ROWS,
  type PageMembers,
  PartitionedDataset,
  readSummaries,
  resultField,
  RESULTS_EDITION,
  type RollupState,
  scopes,
  type Store,
  tables,
  Transaction,
  valueAt,
  VERSION_FIELD,
} from '@epistream/store';
import { RecentSummaries } from './recent-summaries';
import type { LocatedMember, Rollup, Summaries } from './rollup';
import { daysTouchedSince } from './touched-days';

function distinctYears(blocks: readonly { year: number }[]): number[] {
  return [...new Set(blocks.map(({ year }) => year))].sort((a, b) => a - b);
}

async function readStates(held: PartitionedDataset): Promise<RollupState[]> {
  return (await held.states<RollupState>()).map((state) => state ?? emptyRollupState());
}

const lastMembers = new LastDecoded<readonly LocatedMember[]>(4 * 1024 * 1024);

/** The dataset's locations at that version in id order, without aggregates. */
async function readMembers(held: PartitionedDataset, version: number): Promise<readonly LocatedMember[]> {
  const pages = await held.readAll(tables.members(held.dataset));
  const parts = pages.map(({ bytes }) => valueAt(bytes, version));
  return lastMembers.get(held.keyOf(pages), parts, () => {
    const members = pages.flatMap(({ partition, page }, i) =>
      (parts[i] ? bytesToJson<PageMembers['rows']>(parts[i]) : []).flatMap((member, row): LocatedMember[] => {
        if (!member) return [];
        const { id, country, continent } = member;
        return [{ id, country, continent, partition, ordinal: page * PAGE_ROWS + row }];
      }),
    );
    return members.sort((a, b) => compareText(a.id, b.id));
  });
}

/** One pass over a dataset, which brings its results from version `done` to `version`. */
interface Pass {
  readonly held: PartitionedDataset;
  readonly results: Transaction;
  readonly version: number;
  /** 0 when every result has to be made anew. */
  readonly done: number;
  readonly locations: readonly LocatedMember[];
  readonly recent: RecentSummaries;
}

/** Most of a touched year's results come out as they were, and those are not written again. */
async function putChanged({ results, done }: Pass, metric: string, combined: Map<string, unknown>): Promise<void> {
  const fields = [...combined.keys()].map((name) => resultField(name, metric));
  const stored = done > 0 ? await results.read(tables.results, fields) : [];
  [...combined.values()].forEach((result, i) => {
    const bytes = result === undefined ? undefined : jsonToBytes(result);
    if (!isSameBytes(bytes, stored[i])) results.put(tables.results, fields[i]!, bytes);
  });
}

/**
 * Combines the partitions' summaries once all have closed a version. Summaries are read as of that version, so
 * partitions that have gone further do not show. Any replica may do it, any number of times.
 */
export class Materialiser {
  private readonly mutex = new Mutex();
  /** Of the dataset that this replica materialised last, with the head that it left the results at. */
  private last: (Pick<Pass, 'locations' | 'recent'> & { readonly head: string | undefined }) | undefined;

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
    const [stored, edition] = (await results.read(tables.results, [VERSION_FIELD, EDITION_FIELD])).map((bytes) =>
      bytes ? bytesToJson<number>(bytes) : 0,
    ) as [number, number];
    const isUsable = edition === RESULTS_EDITION && stored >= since;
    if (version === 0 || version < since || version < stored || (version === stored && isUsable)) return;

    if (!isUsable) results.drop(tables.results);
    const done = isUsable ? stored : 0;
    const last = this.last?.head === results.head ? this.last : undefined;
    const recent = new RecentSummaries(last?.recent);
    const redescribed = states.some(({ described }) => described > done);
    const locations = last && isUsable && !redescribed ? last.locations : await readMembers(held, version);
    const pass = { held, results, version, done, locations, recent };
    const blocks = states.flatMap(({ touched }) => touched);
    for (const [metric, years] of groupBy(blocks, (block) => block.metric)) {
      const touchedYears = distinctYears(years.filter((block) => redescribed || block.version > done));
      const touchedDays = (year: number): Span =>
        redescribed || done === 0 ? yearSpan(year) : daysTouchedSince(done, year, years);
      if (touchedYears.length > 0)
        await this.combine(pass, metric, { years: distinctYears(years), touchedYears, touchedDays });
    }

    const intact = (await readStates(held)).every((state) => holdsVersion(state, version));
    if (!intact) throw new ConflictError(results.scope);
    results.putJson(tables.results, VERSION_FIELD, version);
    results.putJson(tables.results, EDITION_FIELD, RESULTS_EDITION);
    await results.commit();
    recent.close();
    this.last = { head: results.head, locations, recent };
  }

  private async combine(
    pass: Pass,
    metric: string,
    extent: Pick<Summaries<string>, 'years' | 'touchedYears' | 'touchedDays'>,
  ): Promise<void> {
    const { held, results, version, done, locations, recent } = pass;
    const readYear = (kind: string, year: number, wanted: readonly LocatedMember[]): Promise<YearSummaries> => {
      const table = tables.summaries(held.dataset, kind, year, metric);
      const { pageRows } = this.rollup.kinds[kind]!;
      const readStored = (): Promise<YearSummaries> => readSummaries(held, table, pageRows, wanted, version);
      return recent.read(table, extent.touchedYears.includes(year), wanted, readStored);
    };
    const combined = await this.rollup.combine({
      locations,
      ...extent,
      materialised: async (name) =>
        done > 0 ? results.readJson(tables.results, resultField(name, metric)) : undefined,
      inYears: (chosen) => ({
        years: chosen,
        read: (kind, wanted) => Promise.all(chosen.map((year) => readYear(kind, year, wanted))),
      }),
    });
    await putChanged(pass, metric, combined);
  }
}
