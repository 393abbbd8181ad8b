import {
  ChangedDatasets,
  closedVersion,
  type DailyState,
  type Loss,
  lossIn,
  PartitionedDataset,
  readStatesOf,
  scopes,
  type Store,
} from '@epistream/store';

/**
 * Every ingestion is kept for ever, so the records of a producer that never pauses are gathered for this long. One that
 * has been quiet may close a few versions at once.
 */
const GATHERING_MS = 3000;
const BURST = 5;

/** What one look at the store has found. */
export interface Sighting {
  /** The store has less of some dataset than it had. */
  readonly hasLost: boolean;
  readonly hasAdvanced: boolean;
  /** By dataset: its last ingestion, for those with cells that no barrier has closed. */
  readonly unclosed: ReadonlyMap<string, number>;
}

/** A cluster can lose one partition alone, and the cells that it then reads again are of versions long closed. */
function hasUnclosedCells(states: readonly DailyState[]): boolean {
  return states.some(({ version, received }) => version >= states[0]!.version && received > 0);
}

/** What the ingestor knows of the stored datasets during one term of its lease. */
export class DatasetWatch {
  /** By dataset: a version that every partition was seen to have closed. */
  readonly versions = new Map<string, number>();
  /** By dataset, until it is deleted. */
  readonly losses = new Map<string, Loss>();
  private readonly changed: ChangedDatasets;
  /** By dataset: when its allowance for closing outside records is whole again. */
  private readonly restedAt = new Map<string, number>();

  /** `states` are those of a store that has caught up with the log. */
  constructor(
    private readonly store: Store,
    private readonly partitions: number,
    states: ReadonlyMap<string, readonly DailyState[]>,
    queuedJobs: readonly string[],
  ) {
    this.changed = new ChangedDatasets(scopes.partitions('daily', partitions));
    for (const [dataset, own] of states) {
      this.versions.set(dataset, closedVersion(own));
      const loss = lossIn(own, queuedJobs);
      if (loss) this.losses.set(dataset, loss);
    }
  }

  /** Reads the datasets that have changed since the last look. */
  look(): Promise<Sighting> {
    return this.changed.visit(this.store, async (changed, afresh) => {
      const datasets = afresh ? [...new Set([...changed, ...this.versions.keys()])] : changed;
      const found = await Promise.all(
        datasets.map((dataset) => readStatesOf(new PartitionedDataset(this.store, 'daily', dataset, this.partitions))),
      );
      const sighting = { hasLost: false, hasAdvanced: false, unclosed: new Map<string, number>() };
      for (const [i, dataset] of datasets.entries()) {
        const states = found[i]!;
        const [version, known] = [closedVersion(states), this.versions.get(dataset) ?? 0];
        sighting.hasLost ||= version < known;
        sighting.hasAdvanced ||= version > known;
        if (version > known) this.versions.set(dataset, version);
        if (this.losses.has(dataset) || !hasUnclosedCells(states)) continue;
        sighting.unclosed.set(dataset, states[0]!.lastIngestion);
        this.changed.mark(dataset);
      }
      return sighting;
    });
  }

  /** Whether the dataset's outside records may be closed now. If so, that counts against its allowance. */
  takeTurn(dataset: string): boolean {
    const now = performance.now();
    const restedAt = Math.max(now, this.restedAt.get(dataset) ?? 0);
    if (restedAt - now > (BURST - 1) * GATHERING_MS) return false;
    this.restedAt.set(dataset, restedAt + GATHERING_MS);
    return true;
  }
}
