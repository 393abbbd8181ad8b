// Gathers the series of one area's locations, and gives the area's figure for each period.
import {
  addsOverTime,
  type Day,
  nextRestart,
  type Period,
  periodOf,
  type Run,
  runEnd,
  type Span,
} from '@epistream/model';
import { AreaSum, type Combination, lastByPeriod, meanByPeriod, sumByPeriod } from '@epistream/statistics';
import { valueSpanOf } from '@epistream/store';
import type { Area } from './areas';
import { filledFrom, mapRun } from './runs';
import { type Series, type Sides, sidesByPeriod, within } from './series';
import type { ChosenMetric } from './strata';
import type { WeightedArea } from './weights';

/** One area's figures. Each array has an entry for each of the table's periods. */
export interface AreaFigures {
  /** With the locations that enter the figures. */
  readonly area: Area;
  /** The sum of a count, the mean of a level or a rate, or a pooled ratio. NaN where there is none. */
  readonly values: Float64Array;
  /** The period's last running total. NaN where there is none. */
  readonly totals: Float64Array;
  /** The days on which any location has a value. The period is whole when this is its `length`. */
  readonly days: Uint32Array;
  /** The locations that have a value on any day, or whose count was withheld. */
  readonly reporting: Uint32Array;
  /** The values and totals of the same locations as plain sums, without `per` and `scale`. Not for a rate's values. */
  plainSums(): Pick<AreaFigures, 'values' | 'totals'>;
  /** For a count or a pooled ratio: what each value is the quotient of, before any scale. A plain count is over 1. */
  sides(): { readonly numerators: Float64Array; readonly denominators: Float64Array };
}

const LONGEST_DAYS = { day: 1, week: 7, month: 31, quarter: 92, year: 366 };

/** One number for each day of the span, which holds the run. */
function padRun(run: Run, { start, end }: Span): Float64Array {
  if (run.values.length === end - start) return run.values;
  const values = new Float64Array(end - start).fill(NaN);
  if (run.values.length > 0) values.set(run.values, run.start - start);
  return values;
}

/** A running total goes on counting after its last report, until it restarts. */
function endOfTotals({ reports, metric }: Series): Day {
  return reports.values.length > 0 ? nextRestart(runEnd(reports) - 1, metric.restarts) : Infinity;
}

export class AreaFold {
  private readonly days: Span;
  private readonly indices: Span;
  private readonly byDay: AreaSum;
  /** Indexed by period. Absent when the periods are days. */
  private readonly byPeriod: AreaSum | undefined;
  /** Of a pooled ratio, the two sides, indexed by period. */
  private readonly pooled: AreaSum | undefined;
  /** By period, the locations that have no value, but a count that was withheld. */
  private withheld: Uint32Array | undefined;

  constructor(
    private readonly area: WeightedArea,
    private readonly metric: ChosenMetric,
    every: Period | 'all',
    private readonly periods: readonly Span[],
  ) {
    this.days = valueSpanOf(metric);
    this.indices = { start: 0, end: periods.length };
    this.byDay = new AreaSum(this.days);
    this.byPeriod = every === 'day' ? undefined : new AreaSum(this.indices, periods);
    this.pooled = area.values.pools ? new AreaSum(this.indices) : undefined;
  }

  add(series: Series): void {
    const { area, periods } = this;
    if (this.pooled && series.sides) this.addRatio(this.pooled, series, series.sides);
    else if (series.reports.values.length > 0) {
      const weight = area.values.weightOf(series.location);
      this.byDay.addValues(series.values(), weight);
      this.byDay.addTotals(series.totals(), area.totals.weightOf(series.location), endOfTotals(series));
      this.byPeriod?.addValues({ start: 0, values: series.sums(periods) }, weight);
    }
    if (series.withheld.values.length > 0) this.addWithheld(series);
  }

  figures(scale: number): AreaFigures {
    const { area, withheld } = this;
    const scaled = (figures: Float64Array): Float64Array => (scale === 1 ? figures : figures.map((one) => one * scale));
    const [days, reporting] = [this.daysWithValues(), (this.byPeriod ?? this.byDay).reporting()];
    return {
      area,
      values: scaled(this.pooled ? this.pooledValues(days, reporting) : this.values(area.values.combination)),
      totals: scaled(this.totals(area.totals.combination)),
      days,
      reporting: withheld ? reporting.map((count, i) => count + withheld[i]!) : reporting,
      plainSums: () => ({ values: this.values('sum'), totals: this.totals('sum') }),
      sides: () => {
        const sides = (this.pooled ?? this.byPeriod ?? this.byDay).sides();
        return area.values.combination === 'sum'
          ? { ...sides, denominators: sides.denominators.map(Math.sign) }
          : sides;
      },
    };
  }

  private addRatio(pooled: AreaSum, series: Series, sides: Sides): void {
    const { numerator, denominator, scale } = sides;
    // A place whose denominator is 0 has no ratio of its own, and has still reported.
    const reported = filledFrom(
      series.values(),
      mapRun(within(denominator.values(), this.days), () => Infinity),
    );
    this.byDay.addValues(reported);
    this.byPeriod?.addValues({ start: 0, values: sumByPeriod(reported, this.periods) });
    const [above, below] = sidesByPeriod(sides, this.periods);
    pooled.addSides({ start: 0, values: above }, below);
    const { start, values } = numerator.totals();
    this.byDay.addTotalSides(
      { start, values: values.map((total) => scale * total) },
      denominator.totals().values,
      endOfTotals(numerator),
    );
  }

  private addWithheld(series: Series): void {
    const [marks, sums] = [sumByPeriod(series.withheldDays(), this.periods), series.sums(this.periods)];
    const withheld = (this.withheld ??= new Uint32Array(this.periods.length));
    for (let i = 0; i < marks.length; i++) if (marks[i]! > 0 && Number.isNaN(sums[i])) withheld[i]!++;
  }

  private values(combination: Combination): Float64Array {
    if (!this.byPeriod) return padRun(this.byDay.values(combination), this.days);
    if (!addsOverTime(this.metric)) return meanByPeriod(this.byDay.values(combination), this.periods);
    return padRun(this.byPeriod.values(combination), this.indices);
  }

  /** One cell alone stays as it was published. */
  private pooledValues(days: Uint32Array, reporting: Uint32Array): Float64Array {
    const { scale, per } = this.metric.quotient!;
    const { numerators, denominators } = this.pooled!.sides();
    const [pooledPlaces, means] = [this.pooled!.reporting(), this.values('fraction')];
    return means.map((mean, i) => {
      const isOneCell = reporting[i] === 1 && pooledPlaces[i]! <= 1 && days[i]! <= LONGEST_DAYS[periodOf(this.metric)];
      return isOneCell && !per && Number.isFinite(mean) ? mean : (scale * numerators[i]!) / (denominators[i]! || NaN);
    });
  }

  private totals(combination: Combination): Float64Array {
    const totals = this.byDay.totals(combination);
    return this.byPeriod ? lastByPeriod(totals, this.periods) : padRun(totals, this.days);
  }

  private daysWithValues(): Uint32Array {
    const { periods } = this;
    const reporting = this.byDay.reporting();
    const days = new Uint32Array(periods.length);
    for (let i = 0; i < periods.length; i++) {
      for (let day = periods[i]!.start; day < periods[i]!.end; day++) if (reporting[day - this.days.start]) days[i]!++;
    }
    return days;
  }
}
