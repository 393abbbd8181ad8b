import { setImmediate as otherWork } from 'node:timers/promises';
import { chunksOf, type Location, range, type Run, trimRun, yearOf } from '@epistream/model';
import type { DailyState, MetricExtent } from '../daily/state';
import { resultField, VERSION_FIELD } from '../rollups/rollup';
import { bytesToJson } from '../storage/bytes';
import { type RollupName, scopes, tables } from '../storage/layout';
import type { PartitionedDataset } from '../storage/partitioned';
import { type Patch, readPatches, reportsAt } from '../storage/patch-log';
import { type Standing, vanished } from './standing';

/** Years of one location read at once: a few milliseconds of work, and about a megabyte. */
const BLOCKS_PER_READ = 400;

export function yearsOf({ firstDay, lastDay }: Pick<MetricExtent, 'firstDay' | 'lastDay'>): number[] {
  return firstDay === null || lastDay === null ? [] : range(yearOf(firstDay), yearOf(lastDay) + 1);
}

/** For each location in turn, the patches of those years: year by year, and within a year in order. */
export async function readYearPatches(
  daily: PartitionedDataset,
  metric: string,
  years: readonly number[],
  ids: readonly string[],
): Promise<Patch[][]> {
  const logs = await Promise.all(years.map((year) => daily.read(tables.reports(daily.dataset, year, metric), ids)));
  return ids.map((_, i) => years.flatMap((year, y) => readPatches(logs[y]![i], year)));
}

/** From the first report to the last, as they stood at the version. Not to be altered. */
export function reportsOf(patches: readonly Patch[], version: number): Run {
  return trimRun(reportsAt(patches, version));
}

/** A dataset exactly as it stood at one version, whatever has arrived since. */
export class Snapshot {
  constructor(
    private readonly daily: PartitionedDataset,
    readonly standing: Standing,
  ) {}

  /** In id order. */
  async locations(includeRemoved: boolean): Promise<Location[]> {
    const locations = await this.daily.locations(this.standing.version, includeRemoved);
    await this.checkIntact();
    return locations;
  }

  /** The years that have ever had a report, withdrawn ones included. */
  async yearsEverReported(): Promise<number[]> {
    const bounds = (await this.daily.states<DailyState>()).flatMap((state) => state?.years ?? []);
    return range(Math.min(...bounds), Math.max(...bounds) + 1);
  }

  /** Visits the locations in order, a few at a time, and lets other work run in between. Later versions show too. */
  async *patches(
    metric: string,
    years: readonly number[],
    locations: readonly Location[],
  ): AsyncGenerator<[Location, Patch[]][]> {
    for (const chunk of chunksOf(locations, Math.ceil(BLOCKS_PER_READ / (years.length || 1)))) {
      const ids = chunk.map(({ id }) => id);
      const found = await readYearPatches(this.daily, metric, years, ids);
      await this.checkIntact();
      yield chunk.map((location, i) => [location, found[i]!]);
      await otherWork();
    }
  }

  /** Results that a rollup keeps, by name; undefined when it has since moved on, or not got this far. */
  async kept<Result>(
    rollup: RollupName,
    metric: string,
    names: readonly string[],
  ): Promise<(Result | undefined)[] | undefined> {
    const { store, dataset } = this.daily;
    const fields = [VERSION_FIELD, ...names.map((name) => resultField(name, metric))];
    const [version, ...results] = await store.read(scopes.results(rollup, dataset), tables.results, fields);
    if (!version || bytesToJson<number>(version) !== this.standing.version) return undefined;
    return results.map((bytes) => bytes && bytesToJson<Result>(bytes));
  }

  /** History is only ever added to, so what was read is right unless it was deleted or lost meanwhile. */
  private async checkIntact(): Promise<void> {
    const { version } = this.standing;
    const states = await this.daily.states<DailyState>();
    if (states.some((state) => !state || state.since >= version || state.version < version)) {
      throw vanished(this.daily.dataset);
    }
  }
}
