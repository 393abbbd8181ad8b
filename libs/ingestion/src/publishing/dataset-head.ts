import {
  type DatasetOutline,
  EMPTY_RUN,
  type Location,
  type Metric,
  type Publication,
  range,
  sliceRun,
  UnavailableError,
} from '@epistream/model';
import {
  type Addressed,
  type Control,
  type DailyState,
  daysOfYears,
  emptyDailyState,
  type LocationIndex,
  PartitionedDataset,
  ReportReader,
  type Store,
} from '@epistream/store';

/** All that the daily processor has stored of a dataset, the open version included. */
export class DatasetHead {
  private constructor(
    readonly daily: PartitionedDataset,
    readonly states: readonly DailyState[],
  ) {}

  static async read(store: Store, dataset: string, partitions: number): Promise<DatasetHead> {
    const daily = new PartitionedDataset(store, 'daily', dataset, partitions);
    const states = (await daily.states<DailyState>()).map((state) => state ?? emptyDailyState());
    return new DatasetHead(daily, states);
  }

  /** The version that the next marker closes. */
  get openVersion(): number {
    return Math.max(...this.states.map(({ version }) => version)) + 1;
  }

  get metrics(): readonly Metric[] {
    return this.states[0]!.holds.metrics;
  }

  /** The first and last year that has ever had a report; empty when none has. */
  get yearBounds(): number[] {
    const bounds = this.states.flatMap(({ years }) => years ?? []);
    return bounds.length > 0 ? [Math.min(...bounds), Math.max(...bounds)] : [];
  }

  /** By id. */
  locations(locationIndex: LocationIndex): Map<string, Location> {
    return new Map(locationIndex.locations(this.openVersion).map((location) => [location.id, location]));
  }

  /** Leaves out the open version's locations, so that a file reads the same when it is tried again. */
  outline(locationIndex: LocationIndex, replace = false): DatasetOutline {
    const version = this.openVersion - 1;
    const years = daysOfYears(this.yearBounds);
    return {
      metrics: this.metrics,
      locations: locationIndex.locations(version),
      replace,
      holdersOf: (metric) => locationIndex.holdersOf([metric]),
      reportsOf: async (metric, ids, { start, end }) => {
        const days = { start: Math.max(start, years.start), end: Math.min(end, years.end) };
        if (days.start >= days.end) return ids.map(() => EMPTY_RUN);
        const runs = await new ReportReader(locationIndex, metric, days, version).reports(ids);
        return runs.map((run) => sliceRun(run, days.start, days.end));
      },
    };
  }

  /** A cluster can lose one partition alone, and what is read there while it is built again is out of date. */
  async assertNotLost(): Promise<void> {
    const now = await this.daily.states<DailyState>();
    if (this.states.every(({ version }, partition) => (now[partition]?.version ?? 0) >= version)) return;
    throw new UnavailableError(`the store lost part of ${this.daily.dataset} while a file was compared with it`);
  }

  /** The last marker again, for the partitions that a failure kept it from. */
  missingBarriers(): Addressed[] {
    const { dataset } = this.daily;
    const { marker } = this.states.find(({ version }) => version === this.openVersion - 1)!;
    return this.states.flatMap(({ version }, partition) =>
      marker && version < marker.version ? { partition, message: { type: 'marker', dataset, marker } } : [],
    );
  }

  /** The file's metrics, unless every partition knows them all. */
  missingMetrics({ metrics, generated = false }: Publication): Addressed[] {
    const knows = ({ holds }: DailyState): boolean =>
      (holds.generated || !generated) && metrics.every(({ name }) => holds.metrics.some((held) => held.name === name));
    if (this.states.every(knows)) return [];
    return this.toEveryPartition({ type: 'metrics', dataset: this.daily.dataset, metrics, generated });
  }

  toEveryPartition(message: Control): Addressed[] {
    return range(0, this.states.length).map((partition) => ({ partition, message }));
  }
}
