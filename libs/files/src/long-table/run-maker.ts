import {
  type Day,
  groupBy,
  InputError,
  type LocationFacts,
  type LocationReports,
  type Metric,
  type Period,
  periodOf,
  type Run,
  type Vintage,
} from '@epistream/model';
import type { Allowance } from '../allowance';
import { endOfMonthHolding } from './calendar';
import type { Cells, Quantity, Stamp, TablePlace } from './cells';
import { LazyReports } from './lazy-reports';
import { runOf, spreadRun } from './runs';

/** Runs of more days than this in all are made as they are asked for. */
const MAX_HELD_DAYS = 4_000_000;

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

/** Makes the runs of a table whose cells are all read. */
export class RunMaker {
  /** By location id, a day on which its rows overlap. */
  readonly overlaps = new Map<string, Day>();
  private readonly isSpread: boolean;
  private readonly hasZeros: boolean;
  private readonly period: Period;

  constructor(
    private readonly cells: Cells,
    private readonly metrics: ReadonlyMap<Quantity, Metric>,
    private readonly facts: ReadonlyMap<TablePlace, LocationFacts>,
  ) {
    const all = [...metrics.values()];
    this.period = periodOf(all[0] ?? {});
    this.hasZeros = all.some(({ missing }) => missing);
    this.isSpread = cells.isSpread;
    if (this.isSpread && this.hasZeros) {
      throw new InputError('--missing zero needs rows of one period each, and these have their own start and end');
    }
  }

  /** Every cell's latest figure among the vintages up to `version`. The days are claimed before any run is made. */
  upTo(version: Day, allowance?: Allowance): LocationReports[] {
    const { cells, period } = this;
    const known = cells.stamps.filter((stamp) => stamp.version <= version);
    const zeroDays = this.hasZeros ? periodEnds(known, period) : [];
    let allDays = 0;
    const planned = [...this.facts].map(([place, location]) => {
      const makers = new Map<string, () => Run>();
      for (const [{ ordinal }, metric] of this.metrics) {
        const series = place.series[ordinal] ?? [];
        const zeros = metric.missing ? zeroDays : [];
        const days = zeros.length > 0 ? zeros.at(-1)! - zeros[0]! + 1 : cells.daysSpanned(series, version);
        if (days === 0) continue;
        allDays += days;
        // Most days of a weekly or a monthly run are blank, and cost little once they are stored.
        allowance?.claimCells(period === 'day' ? days : days / 7);
        const onOverlap = (day: Day): unknown => this.overlaps.set(location.id, day);
        makers.set(metric.name, () => {
          const reported = cells.reported(series, version);
          return this.isSpread ? spreadRun(reported, metric, onOverlap) : runOf(reported, zeros);
        });
      }
      return { location, reports: new LazyReports(makers) };
    });
    if (allDays > MAX_HELD_DAYS && !this.isSpread) return planned;
    return planned.map(({ location, reports }) => ({ location, reports: new Map(reports) }));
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
    return [...this.facts].flatMap(([place, location]) => {
      const reports = new Map<string, Run>();
      for (const [{ ordinal }, { name }] of this.metrics) {
        const series = place.series[ordinal];
        const run = series && runOf({ stamps, values: stamps.map((stamp) => this.cells.valueAt(series, stamp)) });
        if (run && run.values.length > 0) reports.set(name, run);
      }
      return reports.size > 0 ? [{ location, reports }] : [];
    });
  }
}
