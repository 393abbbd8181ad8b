import { type Day, FileError, formatDay, LIMITS, type LocationFacts, type Metric, type Run } from '@epistream/model';
import { Allowance } from './allowance';
import type { Figures } from './layouts/layout';
import { BlockPool, SparseRun } from './sparse-run';
import type { Table } from './table/table';
import { quote } from './wording';

/** A column, and the metric that its figures go to. */
export interface MetricColumn extends Metric {
  readonly column: number;
  /** The publisher gives whole numbers in it. */
  readonly isCount: boolean;
}

/** A location while its rows are being read. */
export interface CollectedLocation {
  facts: LocationFacts;
  readonly series: Map<string, SparseRun>;
  /** Each attribute's value, with the day of the row that gave it. */
  readonly attributes: Map<string, { value: number; day: Day }>;
}

/** Two rows give different figures for one cell. */
export function disagreement(id: string, day: Day, value: number, earlier: number, line?: number): string {
  const other = line === undefined ? 'an earlier line' : `line ${line}`;
  return `${quote(id)} has ${value} on ${formatDay(day)}, but ${other} gives ${earlier}; remove the wrong row`;
}

/** Gathers the figures of a table that has a row for each location and day, in any order. */
export class Collector {
  readonly places = new Map<string, CollectedLocation>();
  private readonly metrics = new Map<string, Metric>();
  private readonly blocks = new BlockPool();
  private readonly allowance: Allowance;
  private disputedLine = 0;

  /** `advice` ends the refusal of rows that disagree. */
  constructor(
    private readonly table: Table,
    metrics: readonly Metric[],
    private readonly advice = '',
  ) {
    this.allowance = new Allowance(table.row);
    for (const metric of metrics) this.declare(metric);
  }

  declare({ name, kind, period = 'day', measure = 'count' }: Metric): void {
    if (this.metrics.has(name)) return;
    this.allowance.claimMetric(name);
    this.metrics.set(name, { name, kind, period, measure });
  }

  /** The location with these parts to its id. `describe` is asked once, when it is first met. */
  place(path: readonly string[], describe?: () => Partial<LocationFacts>): CollectedLocation {
    const id = path.length === 1 ? path[0]! : path.join('/');
    let place = this.places.get(id);
    if (place === undefined) {
      this.allowance.claimLocation();
      place = { facts: { id, country: path[0]!, ...describe?.() }, series: new Map(), attributes: new Map() };
      this.places.set(id, place);
    }
    return place;
  }

  /** Keeps the current row's figure, and says if there is one. Rows that repeat a day may not disagree. */
  merge(place: CollectedLocation, day: Day, { name, column, isCount }: MetricColumn): boolean {
    const { numbers, first, row } = this.table;
    const value = numbers.read(column, isCount);
    if (Number.isNaN(value)) return false;
    const address = this.seriesOf(place, name).addressOf(day);
    const earlier = this.blocks.get(address);
    const disputed = first?.disputed;
    const isDisputed = disputed?.day === day && disputed.metric === name && disputed.id === place.facts.id;
    if (Number.isNaN(earlier)) {
      this.blocks.set(address, value);
      if (isDisputed) this.disputedLine = row.line;
    } else if (earlier !== value) {
      const { id } = place.facts;
      const line = isDisputed ? this.disputedLine : undefined;
      if (first) throw new FileError(disagreement(id, day, value, earlier, line) + this.advice, row.at(column));
      // A line number for every cell would take half as much memory again, in every file that has no such fault.
      this.table.disputed ??= { id, metric: name, day };
    }
    return true;
  }

  /** Adds the current row's figure to what other rows gave. */
  add(place: CollectedLocation, day: Day, { name, column, isCount }: MetricColumn): void {
    const value = this.table.numbers.read(column, isCount);
    if (Number.isNaN(value)) return;
    const address = this.seriesOf(place, name).addressOf(day);
    const sum = (this.blocks.get(address) || 0) + value;
    if (Math.abs(sum) > LIMITS.magnitude) {
      throw new FileError(
        `the rows add up beyond the limit of ${LIMITS.magnitude.toExponential()}`,
        this.table.row.at(column),
      );
    }
    this.blocks.set(address, sum);
  }

  /** Of the rows that give an attribute, the one with the latest day wins. */
  describe(place: CollectedLocation, day: Day, name: string, value: number): void {
    if (Number.isNaN(value)) return;
    const held = place.attributes.get(name);
    if (held === undefined) place.attributes.set(name, { value, day });
    else if (day >= held.day) Object.assign(held, { value, day });
  }

  seriesOf(place: CollectedLocation, metric: string): SparseRun {
    let series = place.series.get(metric);
    if (series === undefined) place.series.set(metric, (series = new SparseRun(this.blocks, this.allowance)));
    return series;
  }

  figures(): Figures {
    const locations = [...this.places.values()].map(({ facts, series, attributes }) => {
      const values = Object.fromEntries([...attributes].map(([name, { value }]) => [name, value]));
      const reports = new Map<string, Run>([...series].map(([name, days]) => [name, days.toRun()]));
      return { location: attributes.size > 0 ? { ...facts, attributes: values } : facts, reports };
    });
    return { metrics: [...this.metrics.values()], locations };
  }
}
