import {
  type Day,
  FileError,
  formatDay,
  groupBy,
  InputError,
  listSome,
  type LocationReports,
  type Metric,
  metricCountFault,
  metricNameFault,
  type Period,
  periodOf,
  type Run,
  stratumName,
  type Vintage,
} from '@epistream/model';
import type { Figures } from '../layouts/layout';
import type { ReadOptions } from '../options';
import type { Table } from '../table/table';
import { quote } from '../wording';
import { Attributes } from './attributes';
import { endOfMonthHolding } from './calendar';
import type { Cells, Quantity, Reported, Series, Stamp, TablePlace } from './cells';
import { FIGURE_FLAGS, type FigureFlag } from './columns';
import { runOf, spreadRun } from './runs';

/** The name that a flag gives one quantity by: `cases`, or `cases[age=0-4]` for a stratum. */
export function flagNameOf({ name, slice: { labels } }: Quantity): string {
  return Object.keys(labels).length === 0 ? name : stratumName({ metric: name, labels });
}

/** The name under which a quantity is stored. A query would take a star for a pattern, so a footnote's is left off. */
export function storedNameOf(quantity: Quantity): string {
  return flagNameOf({ ...quantity, name: quantity.name.replaceAll('*', '').trim() });
}

/** The flag that names the quantity, or else its whole column. */
export function figureFlagOf(quantity: Quantity, options: Pick<ReadOptions, FigureFlag>): FigureFlag | undefined {
  const naming = (name: string): FigureFlag | undefined => FIGURE_FLAGS.find((flag) => options[flag].includes(name));
  return naming(flagNameOf(quantity)) ?? naming(quantity.name);
}

function metricOf(quantity: Quantity, flag: FigureFlag, options: ReadOptions, population?: string): Metric {
  const { labels } = quantity.slice;
  const name = storedNameOf(quantity);
  const metric = quantity.name.replaceAll('*', '').trim();
  const fault = metricNameFault(metric) ?? metricNameFault(name);
  if (fault) throw new FileError(fault);
  return {
    name,
    kind: flag === 'cumulative' ? flag : 'daily',
    period: options.period === 'year' ? 'day' : (options.period ?? 'day'),
    measure: flag === 'level' || flag === 'rate' ? flag : 'count',
    ...(name !== metric && { stratum: { metric, labels, ...(population && { population }) } }),
    ...(options.missing === 'zero' && (flag === 'count' || flag === 'daily') && { missing: 'zero' as const }),
  };
}

/** The last day of every period from the first stamp's to the last one's, in order. */
export function periodEnds(stamps: readonly Stamp[], period: Period): Day[] {
  const known = [...new Set(stamps.map(({ last }) => last))].sort((a, b) => a - b);
  const after = (day: Day): Day =>
    period === 'month' ? endOfMonthHolding(day + 1) : day + (period === 'week' ? 7 : 1);
  // A publisher may move its weeks to another weekday, so the steps start afresh from each date that it gave.
  return known.flatMap((day, i) => {
    const ends = [day];
    for (let end = after(day); after(end) <= (known[i + 1] ?? -Infinity); end = after(end)) ends.push(end);
    return ends;
  });
}

/** Makes the runs of a table whose cells are all read, as its flags say. */
class RunMaker {
  readonly overlaps = new Map<string, Day>();
  private readonly isSpread: boolean;

  constructor(
    private readonly cells: Cells,
    private readonly metrics: ReadonlyMap<Quantity, Metric>,
    private readonly facts: ReadonlyMap<TablePlace, LocationReports['location']>,
  ) {
    this.isSpread = cells.stamps.some(({ first, last }) => first < last);
    if (this.isSpread && this.hasZeros) {
      throw new InputError('--missing zero needs rows of one period each, and these have their own start and end');
    }
  }

  private get hasZeros(): boolean {
    return [...this.metrics.values()].some(({ missing }) => missing);
  }

  /** Every cell's latest figure among the vintages up to `version`. */
  upTo(version: Day, onRun?: (run: Run) => void): LocationReports[] {
    const { cells } = this;
    const [first] = this.metrics.values();
    const known = cells.stamps.filter((stamp) => stamp.version <= version);
    const zeroDays = this.hasZeros ? periodEnds(known, periodOf(first!)) : [];
    return this.locations((series, metric, { facts }) => {
      if (series === undefined && !metric.missing) return undefined;
      const reported = cells.reported(series ?? [], version);
      const run = this.isSpread
        ? spreadRun(reported, metric, (day) => this.overlaps.set(facts.id, day))
        : runOf(reported, metric.missing ? zeroDays : []);
      onRun?.(run);
      return run;
    });
  }

  vintages(): Vintage[] {
    const byVersion = [...groupBy(this.cells.stamps, ({ version }) => version)].sort(([a], [b]) => a - b);
    return byVersion.map(([published, stamps]) => ({
      published,
      // A zero or a share of a span depends on the rows of earlier vintages too.
      locations: () => (this.isSpread || this.hasZeros ? this.upTo(published) : this.within(stamps)),
    }));
  }

  private within(unsorted: readonly Stamp[]): LocationReports[] {
    const stamps = unsorted.toSorted((a, b) => a.last - b.last);
    const reportedIn = (series: Series): Reported => ({
      stamps,
      values: stamps.map((stamp) => this.cells.valueAt(series, stamp)),
    });
    return this.locations((series) => series && runOf(reportedIn(series))).filter(({ reports }) => reports.size > 0);
  }

  private locations(
    make: (series: Series | undefined, metric: Metric, place: TablePlace) => Run | undefined,
  ): LocationReports[] {
    return [...this.facts].map(([place, location]) => {
      const reports = new Map<string, Run>();
      for (const [quantity, metric] of this.metrics) {
        const run = make(place.series[quantity.ordinal], metric, place);
        if (run && run.values.length > 0) reports.set(metric.name, run);
      }
      return { location, reports };
    });
  }
}

/** What the table says. `quantities` are those to keep, the default first, and a flag says what each means. */
export function figuresOf(table: Table, cells: Cells, quantities: readonly Quantity[]): Figures {
  const { header, warnings } = table;
  const { options } = table.state;
  const attributes = new Attributes(cells, options.attribute);
  const metrics = new Map(
    quantities.map((quantity) => {
      const population = attributes.populationOf(quantity.slice);
      return [quantity, metricOf(quantity, figureFlagOf(quantity, options)!, options, population)];
    }),
  );
  const fault = metricCountFault([...metrics.values()]);
  if (fault) throw new FileError(`${fault}; choose columns with --metrics`, { line: header.line });
  const facts = new Map(
    [...cells.places.values()].map((place) => {
      const values = attributes.of(place);
      return [place, Object.keys(values).length > 0 ? { ...place.facts, attributes: values } : place.facts];
    }),
  );
  const maker = new RunMaker(cells, metrics, facts);
  const locations = maker.upTo(Infinity, (run) => cells.allowance.claimCells(run.values.length));
  if (maker.overlaps.size > 0) {
    const examples = [...maker.overlaps].map(([id, day]) => `${quote(id)} from ${formatDay(day)}`);
    warnings.add(`where rows overlap, the shorter stand and the longer fills in the rest: ${listSome(examples, 3)}`);
  }
  const [heading] = options['location-column'];
  const isNamed = options.across === 'places' || options.place !== undefined;
  return {
    metrics: [...metrics.values()],
    locations,
    ...(options['version-column'] !== undefined && { vintages: maker.vintages() }),
    movesDates: cells.stamps.some(({ last }) => !table.dates.has(last)),
    placeHeading: heading === undefined ? (isNamed ? '' : undefined) : header.names[header.find(heading)],
  };
}
