// How queries pass over undone ingestions.
import { blankRun, holdsFigures, type Location, type Run, spanOf, trimRun, EMPTY_RUN } from '@epistream/model';
import { LRUCache } from 'lru-cache';
import type { DailyState, IngestionEntry, MetricExtent } from '../format/daily-state';
import type { Store } from '../ports/store';
import { readIngestionEntries } from '../reading/ingestions';
import type { PartitionedDataset } from '../reading/partitioned-dataset';
import type { Patch } from '../reading/report-reader';
import { Snapshot } from '../reading/snapshot';
import { readDefining, readVersionMetadata, type VersionMetadata } from '../reading/version-metadata';
import type { Defined } from './amended-catalogue';
import { AmendedHistory, type AmendedVersion } from './amended-history';
import { comparableEntries, standingEntries } from './standing';

const HISTORIES_REMEMBERED = 8;

/** The reports that the patches leave, from the first to the last. */
export function replayPatches(patches: readonly Patch[]): Run {
  const { start, end } = spanOf(patches);
  const run = blankRun(start, end);
  for (const patch of patches) run.values.set(patch.values, patch.start - start);
  return trimRun(run);
}

/** A dataset's history up to one undo. Later versions have no part in it, so it holds until the next undo. */
class UndoneHistory {
  private versions: Promise<Map<number, AmendedVersion>> | undefined;

  constructor(
    readonly history: AmendedHistory,
    /** Those of the standing ingestions that were built on an undone one, or lack one that has since been brought back. */
    private readonly tainted: ReadonlySet<number>,
  ) {}

  /** Undefined for a version that is as it was recorded. The first that is not costs a pass over the dataset. */
  async at(version: number): Promise<AmendedVersion | undefined> {
    if (!this.tainted.has(version)) return undefined;
    this.versions ??= this.history.survey((step) => this.tainted.has(step.version));
    try {
      return (await this.versions).get(version);
    } catch (error) {
      this.versions = undefined;
      throw error;
    }
  }
}

function taintedVersions(entries: readonly IngestionEntry[]): Set<number> {
  const standing = new Set(standingEntries(entries));
  const tainted = new Set<number>();
  let isAsRecorded = true;
  for (const [i, entry] of entries.entries()) {
    if (entry.error) continue;
    if (entry.undoes !== undefined) {
      const earlier = entries.slice(0, i + 1);
      const then = new Set(standingEntries(earlier));
      isAsRecorded = earlier.every((one) => then.has(one) === standing.has(one));
    } else if (!standing.has(entry)) isAsRecorded = false;
    else if (!isAsRecorded) tainted.add(entry.version!);
  }
  return tainted;
}

const remembered = new WeakMap<Store, LRUCache<string, UndoneHistory>>();

async function readUndoneHistory(daily: PartitionedDataset, lastUndo: number): Promise<UndoneHistory> {
  const upTo = { daily, lastIngestion: lastUndo };
  const [undo] = await readIngestionEntries(upTo, [lastUndo]);
  const key = `${daily.dataset} ${undo?.job} ${lastUndo}`;
  if (!remembered.has(daily.store)) remembered.set(daily.store, new LRUCache({ max: HISTORIES_REMEMBERED }));
  const histories = remembered.get(daily.store)!;
  if (!histories.has(key)) {
    const entries = await readIngestionEntries(upTo);
    histories.set(key, new UndoneHistory(await AmendedHistory.read(daily, entries), taintedVersions(entries)));
  }
  return histories.get(key)!;
}

/** No rollup has summaries of an amended version, and no sum was stored for it. */
function amendMetadata(recorded: VersionMetadata, amended: AmendedVersion, since: readonly Defined[]): VersionMetadata {
  const { title, credit, generated, tally } = amended;
  const { schema, series: resolved } = amended.meaning(since);
  const series = resolved.map((one): MetricExtent => ({ ...one, summarised: false }));
  const locations = amended.locations();
  return {
    ...recorded,
    ...{ schema, title, credit, generated, tally, sums: [] },
    metrics: series.filter(holdsFigures),
    withheld: series.filter((one) => !holdsFigures(one)),
    locations: locations.length,
    attributes: [...new Set(locations.flatMap(({ attributes }) => Object.keys(attributes)))].sort(),
  };
}

/** What the dataset would have held at those versions of standing ingestions, given the undos up to `lastUndo`. */
export async function readAmendedMetadata(
  daily: PartitionedDataset,
  versions: readonly number[],
  lastUndo: number | undefined,
): Promise<VersionMetadata[]> {
  const recorded = await readVersionMetadata(daily, versions);
  if (lastUndo === undefined) return recorded;
  const undone = await readUndoneHistory(daily, lastUndo);
  const closed = Math.min(...(await daily.states<DailyState>()).map((state) => state?.version ?? 0));
  const undoVersion = undone.history.steps.at(-1)!.version;
  const since = (await readDefining(daily)).filter(({ version }) => version > undoVersion && version <= closed);
  return Promise.all(
    recorded.map(async (metadata) => {
      const amended = await undone.at(metadata.version);
      return { ...(amended ? amendMetadata(metadata, amended, since) : metadata), lastUndo };
    }),
  );
}

/** A version of a dataset in which something has been undone. Its history, and if need be its figures, leave that out. */
class AmendedSnapshot extends Snapshot {
  private undone: Promise<UndoneHistory> | undefined;

  constructor(
    readonly dataset: PartitionedDataset,
    metadata: VersionMetadata,
  ) {
    super(dataset, metadata);
  }

  override async locations(includeRemoved: boolean): Promise<Location[]> {
    return (await this.amended())?.locations(includeRemoved) ?? super.locations(includeRemoved);
  }

  override async *reports(...args: Parameters<Snapshot['reports']>): ReturnType<Snapshot['reports']> {
    if (!(await this.amended())) {
      yield* super.reports(...args);
      return;
    }
    const [metric, locations] = args;
    for await (const chunk of this.reportsOfMany([metric], locations)) {
      yield chunk.map(([location, runs]) => [location, runs.get(metric.name) ?? EMPTY_RUN]);
    }
  }

  override async *reportsOfMany(...args: Parameters<Snapshot['reportsOfMany']>): ReturnType<Snapshot['reportsOfMany']> {
    if (!(await this.amended())) {
      yield* super.reportsOfMany(...args);
      return;
    }
    const [metrics, locations] = args;
    const names = metrics.map(({ name }) => name);
    for await (const chunk of this.patchesOfMany(names, locations)) {
      yield chunk.map(([location, patches]) => {
        const runs = [...patches].map(([name, own]) => [name, replayPatches(own)] as const);
        return [location, new Map(runs.filter(([, { values }]) => values.length > 0))];
      });
    }
  }

  override async *patches(
    metric: string,
    locations: readonly Location[],
    from?: number,
  ): ReturnType<Snapshot['patches']> {
    for await (const chunk of this.patchesOfMany([metric], locations, from)) {
      yield chunk.map(([location, patches]) => [location, patches.get(metric) ?? []]);
    }
  }

  override async *patchesOfMany(
    metrics: readonly string[],
    locations: readonly Location[],
    from?: number,
  ): ReturnType<Snapshot['patchesOfMany']> {
    const { history } = await this.readUndone();
    const recorded = new Snapshot(this.dataset, this.metadata);
    for await (const chunk of history.patches(recorded, metrics, locations, from)) {
      yield chunk.map(([location, series]) => [location, new Map(series.map(({ name, amended }) => [name, amended]))]);
    }
  }

  private readUndone(): Promise<UndoneHistory> {
    return (this.undone ??= readUndoneHistory(this.dataset, this.metadata.lastUndo!));
  }

  /** A version that follows the undo is as it was recorded, which is known with no reading. */
  private async amended(): Promise<AmendedVersion | undefined> {
    const { ingestion, lastUndo, version } = this.metadata;
    return ingestion >= lastUndo! ? undefined : (await this.readUndone()).at(version);
  }
}

export function snapshotOf(daily: PartitionedDataset, metadata: VersionMetadata): Snapshot {
  return metadata.lastUndo === undefined ? new Snapshot(daily, metadata) : new AmendedSnapshot(daily, metadata);
}

/** The ingestions that are a snapshot's past to learn from, each with what the dataset then held, oldest first. */
export async function readPastOf(snapshot: Snapshot): Promise<{ entry: IngestionEntry; metadata: VersionMetadata }[]> {
  const { version, ingestion, lastUndo = 0 } = snapshot.metadata;
  // An undo may have taken back a day's last ingestion, and then the one before it is needed.
  const known = standingEntries(
    await (snapshot instanceof AmendedSnapshot
      ? readIngestionEntries({ daily: snapshot.dataset, lastIngestion: Math.max(ingestion, lastUndo) })
      : snapshot.milestones()),
  );
  const past = comparableEntries(known.filter((entry) => entry.version! <= version));
  const versions = past.map((entry) => entry.version!);
  const metadata = await (snapshot instanceof AmendedSnapshot
    ? readAmendedMetadata(snapshot.dataset, versions, lastUndo)
    : snapshot.metadataAt(versions));
  return past.map((entry, i) => ({ entry, metadata: metadata[i]! }));
}
