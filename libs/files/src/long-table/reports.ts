// The third step of reading a long table: its figures as runs, by the series that were chosen.
import {
  addsOverTime,
  type Day,
  type Dimension,
  finerBandsOf,
  getOrCreate,
  groupBy,
  InputError,
  isTotalOf,
  labelOf,
  LIMITS,
  type LocationFacts,
  type LocationReports,
  type Metric,
  type Period,
  periodOf,
  type Run,
  type Vintage,
  withheldSeriesOf,
} from '@epistream/model';
import { type Cut, type Grid, WITHHELD } from './grid';
import { periodEnds, runOf, spreadRun } from './runs';

/** Runs of more days than this in all are made as they are asked for. */
const MAX_HELD_DAYS = 4_000_000;
/** Beyond so many zeros, a stratum that a place never has gets none. */
const MAX_ZEROS = LIMITS.cells / 5;
/** A place that has had rows in this share of the periods, and in so many, usually has cases. */
const USUALLY = { share: 0.75, periods: 8 };

/** A stored series, and where its figures are in the grid. */
export interface Series {
  readonly metric: Metric;
  readonly name: string;
  readonly slice: number;
}

/** A location's runs, each made anew when it is asked for, so that those of a large table are never all in memory. */
class LazyReports implements ReadonlyMap<string, Run> {
  constructor(
    private readonly names: () => string[],
    readonly has: (metric: string) => boolean,
    private readonly make: (metric: string) => Run,
  ) {}

  get size(): number {
    return this.names().length;
  }

  get(metric: string): Run | undefined {
    return this.has(metric) ? this.make(metric) : undefined;
  }

  keys(): MapIterator<string> {
    return this.names().values();
  }

  *values(): MapIterator<Run> {
    for (const metric of this.names()) yield this.make(metric);
  }

  *entries(): MapIterator<[string, Run]> {
    for (const metric of this.names()) yield [metric, this.make(metric)];
  }

  [Symbol.iterator](): MapIterator<[string, Run]> {
    return this.entries();
  }

  forEach(visit: (run: Run, metric: string, reports: ReadonlyMap<string, Run>) => void): void {
    for (const [metric, run] of this) visit(run, metric, this);
  }
}

export class Reports {
  /** The series that were given, and then the companions of those that have withheld counts. */
  readonly metrics: readonly Metric[];
  /** By location id, a day on which its rows overlap. */
  readonly overlaps = new Map<string, Day>();
  private readonly byName: ReadonlyMap<string, Series>;
  private readonly bySlice: ReadonlyMap<number, Series[]>;
  /** The series that every place has, with 0 where it has no row. */
  private readonly everywhere: readonly Series[];
  private readonly isSpread: boolean;
  private readonly hasZeros: boolean;
  private readonly lastDays = new Map<number, Day>();

  /** With `isSparse`, a place that usually has cases gets no zeros after its last row. */
  constructor(
    private readonly grid: Grid,
    series: readonly Series[],
    private readonly places: readonly LocationFacts[],
    private readonly isSparse: boolean,
    private readonly dimensions: readonly Dimension[],
  ) {
    const withheld = new Set(grid.names.filter((name) => grid.hasWithheld(name)));
    const companions = series
      .filter(({ name, metric }) => withheld.has(name) && metric.measure !== 'rate' && metric.measure !== 'ratio')
      .map((one) => ({ ...one, metric: withheldSeriesOf(one.metric) }))
      .filter((one) => grid.placesIn(one.slice).some((place) => this.has(one, place, {})));
    const all = [...series, ...companions];
    this.metrics = all.map(({ metric }) => metric);
    this.byName = new Map(all.map((one) => [one.metric.name, one]));
    this.bySlice = groupBy(all, ({ slice }) => slice);
    const zeroed = series.filter(({ metric }) => metric.missing);
    this.hasZeros = zeroed.length > 0;
    this.everywhere = zeroed.length * places.length * grid.periods.length <= MAX_ZEROS ? zeroed : [];
    this.isSpread = grid.isSpread;
    if (this.isSpread && this.hasZeros) {
      throw new InputError(
        'reading missing rows as zero needs rows of one period each, and these have their own start and end',
      );
    }
  }

  locations(cut: Cut = {}): LocationReports[] {
    const { grid, everywhere } = this;
    const ends = new Map<Period, Day[]>();
    const zeroDays = (period: Period): Day[] =>
      getOrCreate(ends, period, () => {
        const known = grid.timeline.stamps.filter(
          (stamp) => stamp.period === period && stamp.version <= (cut.upTo ?? Infinity),
        );
        return periodEnds([...new Set(known.map(({ last }) => last))], period);
      });
    const lazy = this.places.map((location, place) => {
      const isTold = this.toldInOtherLabels(place);
      const has = (one: Series | undefined): boolean =>
        !!one && ((!!one.metric.missing && everywhere.length > 0 && !isTold(one)) || this.has(one, place, cut));
      const names = (): string[] => {
        const own = grid.slicesAt(place).flatMap((slice) => this.bySlice.get(slice) ?? []);
        return (everywhere.length > 0 ? [...new Set([...everywhere, ...own])] : own)
          .filter(has)
          .map(({ metric }) => metric.name);
      };
      const make = (metric: string): Run => this.make(this.byName.get(metric)!, place, cut, zeroDays);
      return { location, reports: new LazyReports(names, (metric) => has(this.byName.get(metric)), make) };
    });
    const days = this.places.length * this.byName.size * (grid.periods.at(-1)! - grid.periods[0]! + 1);
    if (days > MAX_HELD_DAYS && !this.isSpread) return lazy;
    return lazy.map(({ location, reports }) => ({ location, reports: new Map(reports) }));
  }

  vintages(): Vintage[] {
    // A zero, a share of a span and the count of a line list depend on the rows of earlier vintages too.
    const isAlone = !this.isSpread && !this.hasZeros && !this.grid.shape.options['count-rows'];
    const versions = [...new Set(this.grid.timeline.stamps.map(({ version }) => version))].sort((a, b) => a - b);
    return versions.map((upTo) => ({
      published: upTo,
      locations: () => this.locations({ upTo, isAlone }).filter(({ reports }) => reports.size > 0),
    }));
  }

  /**
   * Tells whether the place gives a series' cases under other labels alone: it has parts and never their total, or
   * another breakdown, or finer bands. Zeros there would pass for its own report that it had no case.
   */
  private toldInOtherLabels(place: number): (one: Series) => boolean {
    if (this.everywhere.length === 0) return () => false;
    const own = this.grid.slicesAt(place).flatMap((slice) => this.bySlice.get(slice) ?? []);
    const tests = this.dimensions
      .filter(({ kind }) => kind === 'parts')
      .map((dimension) => {
        const used = [...new Set(own.flatMap(({ metric }) => labelOf(metric, dimension.name) ?? []))];
        const isTold = (label: string): boolean => {
          const breakdown = dimension.breakdowns?.find((labels) => labels.includes(label));
          if (used.length === 0 || (breakdown ?? [label]).some((other) => used.includes(other))) return false;
          const finer = finerBandsOf(dimension, label, Object.keys(dimension.bands ?? {})) ?? [];
          return isTotalOf(dimension, label) || !!breakdown || finer.some((other) => used.includes(other));
        };
        const known = new Map<string, boolean>();
        return ({ metric }: Series): boolean => {
          const label = labelOf(metric, dimension.name);
          return label !== undefined && getOrCreate(known, label, () => isTold(label));
        };
      });
    return (one) => tests.some((test) => test(one));
  }

  private has({ metric, name, slice }: Series, place: number, cut: Cut): boolean {
    if (metric.withholds === undefined) return this.grid.hasFigure(name, place, slice, cut);
    return this.grid.reported(name, place, slice, cut).values.includes(WITHHELD);
  }

  private make({ metric, name, slice }: Series, place: number, cut: Cut, zeroDays: (period: Period) => Day[]): Run {
    const reported = this.grid.reported(name, place, slice, {
      ...cut,
      joins: metric.kind === 'daily' && addsOverTime(metric),
    });
    if (metric.withholds !== undefined)
      return runOf({ ...reported, values: reported.values.map((value) => (value === WITHHELD ? 1 : NaN)) });
    if (this.isSpread) return spreadRun(reported, metric, (day) => this.overlaps.set(this.places[place]!.id, day));
    if (!metric.missing) return runOf(reported);
    const days = zeroDays(periodOf(metric));
    const last = this.isSparse
      ? getOrCreate(this.lastDays, place, () => this.lastDayOf(name, place, zeroDays(periodOf(metric))))
      : Infinity;
    return runOf(reported, last === Infinity ? days : days.filter((day) => day <= last));
  }

  /** The day of the place's last row if it usually has one, since it has then stopped reporting. Otherwise no day. */
  private lastDayOf(name: string, place: number, days: readonly Day[]): Day {
    const own = new Set(
      this.grid
        .slicesAt(place)
        .flatMap((slice) => this.grid.reported(name, place, slice).stamps.map(({ last }) => last)),
    );
    const periods = days.findLastIndex((day) => own.has(day)) + 1;
    return own.size >= USUALLY.periods && own.size >= USUALLY.share * periods && periods < days.length
      ? days[periods - 1]!
      : Infinity;
  }
}
