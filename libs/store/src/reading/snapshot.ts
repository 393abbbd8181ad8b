import { setImmediate as otherWork } from 'node:timers/promises';
import {
  ALL_DAYS,
  chunksOf,
  type Location,
  type Metric,
  Mutex,
  overlap,
  periodOf,
  periodStart,
  range,
  type Run,
  runEnd,
  type Span,
  type Sum,
  sumOf,
  yearOf,
} from '@epistream/model';
import type { YearSummaries } from '@epistream/statistics';
import type { DailyState, IngestionEntry, MetricExtent } from '../format/daily-state';
import { keyOfSum } from '../format/definition';
import { tables } from '../format/layout';
import { materialisedVersion } from '../format/results';
import { holdsVersion, type RollupState } from '../format/rollup-state';
import { vanished } from '../format/stored-definitions';
import { LocationIndex } from './location-index';
import { readMilestones } from './milestones';
import { PartitionedDataset } from './partitioned-dataset';
import { daysOfYears, type Patch, ReportReader } from './report-reader';
import type { ResultReader } from './result-reader';
import type { Revisions } from './revisions';
import { readSummaries, STORED_SUMMARIES, type StoredSummaryKind } from './summary-reader';
import { locationsAtOnce, StrataReader } from './strata-reader';
import { readVersionMetadata, type VersionMetadata } from './version-metadata';

/** How many location-years are read at once. That is a millisecond or two of work. */
const BLOCKS_PER_READ = 256;
/** By period, a margin in days that holds a whole one. */
const MARGINS = { day: 31, week: 31, month: 31, quarter: 92, year: 366 };

/** The days on which the metric can have a daily value. The first weekly or monthly report speaks for days before it. */
export function valueSpanOf(metric: MetricExtent): Span {
  const { firstDay, lastDay } = metric;
  if (firstDay === null || lastDay === null) return { start: 0, end: 0 };
  return { start: periodStart(firstDay, periodOf(metric)), end: lastDay + 1 };
}

/** The days with a margin in which the reports next to them fall, as long as none was missed. */
export function daysNear({ start, end }: Span, metric: MetricExtent): Span {
  const margin = periodOf(metric) === 'day' && metric.kind !== 'cumulative' ? 0 : MARGINS[periodOf(metric)];
  return { start: start - margin, end: end + margin };
}

/** The calendar years in which the metric can have a daily value. */
export function yearsOf(metric: MetricExtent): number[] {
  const { start, end } = valueSpanOf(metric);
  return start < end ? range(yearOf(start), yearOf(end - 1) + 1) : [];
}

/**
 * A dataset exactly as it stood at one version, whatever has arrived since. Every query reads through one, which is
 * why an answer never mixes two ingestions and why `as-of` needs nothing special.
 */
export class Snapshot {
  private readonly checks = new Mutex();
  private locationIndex: Promise<LocationIndex> | undefined;

  constructor(
    private readonly daily: PartitionedDataset,
    readonly metadata: VersionMetadata,
  ) {}

  /** What the dataset held at each of those versions, none of them later than this one. */
  metadataAt(versions: readonly number[]): Promise<VersionMetadata[]> {
    return readVersionMetadata(this.daily, versions);
  }

  /** The ingestions up to this version, without those that a live producer has made in the course of a day. */
  milestones(): Promise<IngestionEntry[]> {
    return readMilestones({ daily: this.daily, lastIngestion: this.metadata.ingestion });
  }

  /** The dataset's locations, in id order. */
  async locations(includeRemoved: boolean): Promise<Location[]> {
    const locations = (await this.readLocationIndex()).locations(this.metadata.version, includeRemoved);
    await this.checkIntact();
    return locations;
  }

  /** Sorts locations into the order in which their reports are quickest to read. */
  async inStoredOrder(locations: readonly Location[]): Promise<Location[]> {
    return (await this.readLocationIndex()).inOrdinalOrder(locations, ({ id }) => id);
  }

  /**
   * Each location's reports, in the order given, a few locations at a time. They include all on which the values and
   * totals of `days` depend, and may leave out any others.
   */
  async *reports(
    metric: MetricExtent,
    locations: readonly Location[],
    days = ALL_DAYS,
  ): AsyncGenerator<[Location, Run][]> {
    const all = valueSpanOf(metric);
    const near = overlap(all, daysNear(days, metric));
    // A running total depends on the report before and the one after, however far off they are.
    const isCutShort = (run: Run): boolean =>
      metric.kind === 'cumulative' &&
      ((near.start > all.start && !(run.values.length > 0 && run.start < days.start)) ||
        (near.end < all.end && !(run.values.length > 0 && runEnd(run) > days.end)));
    const whole = new ReportReader(await this.readLocationIndex(), metric.name, all, this.metadata.version);
    yield* this.scan(metric.name, near, locations, async (reader, ids) => {
      const runs = await reader.reports(ids);
      const cut = [...runs.keys()].filter((i) => isCutShort(runs[i]!));
      if (cut.length === 0) return runs;
      (await whole.reports(cut.map((i) => ids[i]!))).forEach((run, k) => (runs[cut[k]!] = run));
      await this.checkIntact();
      return runs;
    });
  }

  /**
   * Likewise for many series together, at a cost that follows the cells that exist. A location's map has only the series
   * of which it has reports. It is quickest with locations in stored order.
   */
  reportsOfMany(
    metrics: readonly MetricExtent[],
    locations: readonly Location[],
    days = ALL_DAYS,
  ): AsyncGenerator<[Location, Map<string, Run>][]> {
    const wanted = metrics.map((metric) => {
      const all = valueSpanOf(metric);
      // A running total depends on the report before and the one after, however far off they are.
      return { ...metric, days: metric.kind === 'cumulative' ? all : overlap(all, daysNear(days, metric)) };
    });
    return this.scanMany(wanted, locations, (reader, ids) => reader.reports(ids));
  }

  /** Likewise, every change to many series, of any that the dataset has ever had. */
  async *patchesOfMany(
    metrics: readonly string[],
    locations: readonly Location[],
    from = -Infinity,
  ): AsyncGenerator<[Location, Map<string, Patch[]>][]> {
    const days = overlap({ start: from, end: Infinity }, await this.daysEverHeld());
    const held = new Map([...this.metadata.metrics, ...this.metadata.withheld].map((one) => [one.name, one.locations]));
    const wanted = metrics.map((name) => ({ name, days, locations: held.get(name) ?? 1 }));
    yield* this.scanMany(wanted, locations, (reader, ids) => reader.patches(ids));
  }

  /** The series in which that sum is stored, if it is. Its reports are the sum's at this version, but not its history. */
  storedSum(sum: Sum<Pick<Metric, 'name'>>): MetricExtent | undefined {
    const { sums } = this.metadata;
    const key = sums.length > 0 && !('term' in sum) ? keyOfSum(sum) : undefined;
    return sums.find((stored) => stored.key === key);
  }

  /** Every change to one series' reports. Those that end before `from` may be left out. */
  async *patches(
    metric: string,
    locations: readonly Location[],
    from = -Infinity,
  ): AsyncGenerator<[Location, Patch[]][]> {
    const days = overlap({ start: from, end: Infinity }, await this.daysEverHeld());
    yield* this.scan(metric, days, locations, (reader, ids) => reader.patches(ids));
  }

  /** Likewise, what was revised on those days between each of the rising versions and the next. */
  async *revisions(
    metric: string,
    locations: readonly Location[],
    versions: readonly number[],
    days: Span,
  ): AsyncGenerator<[Location, Revisions[]][]> {
    const wanted = overlap(days, await this.daysEverHeld());
    yield* this.scan(metric, wanted, locations, (reader, ids) => reader.revisions(ids, versions));
  }

  /** A result that a rollup stores, year by year; undefined when it has since moved on, or not got this far. */
  materialised<Stored, Decoded>(
    reader: ResultReader<Stored, Decoded>,
    metric: MetricExtent,
    years: readonly number[],
  ): Promise<Decoded[] | undefined> {
    return reader.read(this.daily, this.metadata.version, metric, years);
  }

  /** The summaries that a rollup stores of those years; undefined when it is not at this version. */
  async summaries(
    kind: StoredSummaryKind,
    metric: string,
    years: readonly number[],
    locations: readonly Location[],
  ): Promise<YearSummaries[] | undefined> {
    const { store, dataset, scopes: partitions } = this.daily;
    const { version } = this.metadata;
    const { rollup: name, pageRows } = STORED_SUMMARIES[kind];
    const rollup = new PartitionedDataset(store, name, dataset, partitions.length);
    // A rollup forgets a version's summaries only once it has materialised a later one.
    const isAtVersion = async (): Promise<boolean> => (await materialisedVersion(store, name, dataset)) === version;
    if (!(await isAtVersion())) return undefined;

    const locationIndex = await this.readLocationIndex();
    const addresses = locations.map(({ id }) => locationIndex.addressOf(id));
    const found = await Promise.all(
      years.map((year) =>
        readSummaries(rollup, tables.summaries(dataset, kind, year, metric), pageRows, addresses, version),
      ),
    );
    const [states, stayed] = await Promise.all([rollup.states<RollupState>(), isAtVersion()]);
    return stayed && states.every((state) => holdsVersion(state, version)) ? found : undefined;
  }

  private async daysEverHeld(): Promise<Span> {
    return daysOfYears((await this.daily.states<DailyState>()).flatMap((state) => state?.years ?? []));
  }

  private readLocationIndex(): Promise<LocationIndex> {
    return (this.locationIndex ??= LocationIndex.read(this.daily));
  }

  /** Reads the locations a chunk at a time, and lets other work run between chunks. */
  private async *scan<Found>(
    metric: string,
    days: Span,
    locations: readonly Location[],
    read: (reader: ReportReader, ids: readonly string[]) => Promise<Found[]>,
  ): AsyncGenerator<[Location, Found][]> {
    const locationIndex = await this.readLocationIndex();
    const isWanted = locationIndex.addressTest(locations.map(({ id }) => id));
    const reader = new ReportReader(locationIndex, metric, days, this.metadata.version, isWanted);
    for (const chunk of chunksOf(locations, Math.ceil(BLOCKS_PER_READ / (reader.years.length || 1)))) {
      const { pagesRead } = reader;
      const found = await read(
        reader,
        chunk.map(({ id }) => id),
      );
      if (reader.pagesRead > pagesRead) await this.checkIntact();
      yield chunk.map((location, i) => [location, found[i]!]);
      await otherWork();
    }
  }

  private async *scanMany<Found>(
    wanted: readonly { name: string; days: Span; locations: number }[],
    locations: readonly Location[],
    read: (reader: StrataReader, ids: readonly string[]) => Promise<Found[]>,
  ): AsyncGenerator<[Location, Found][]> {
    const { version, metrics } = this.metadata;
    const days = new Map(wanted.map((one) => [one.name, one.days]));
    const seriesLocations = sumOf(metrics, (metric) => metric.locations);
    const reader = new StrataReader(await this.readLocationIndex(), days, version, seriesLocations);
    for (const chunk of chunksOf(locations, locationsAtOnce(wanted, this.metadata.locations))) {
      const { pagesRead } = reader;
      const found = await read(
        reader,
        chunk.map(({ id }) => id),
      );
      if (reader.pagesRead > pagesRead) await this.checkIntact();
      yield chunk.map((location, i) => [location, found[i]!]);
      await otherWork();
    }
  }

  /** History is only ever added to, so what was read is right unless it was deleted or lost meanwhile. */
  private checkIntact(): Promise<void> {
    const { version } = this.metadata;
    // Strata are read side by side, and one check serves them all.
    return this.checks.share('intact', async () => {
      const states = await this.daily.states<DailyState>();
      if (states.some((state) => !state || state.since >= version || state.version < version)) {
        throw vanished(this.daily.dataset);
      }
    });
  }
}
