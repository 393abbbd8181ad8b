import { type Day, type Location, type Measure, type Span, valueOn } from '@epistream/model';
import type { PeriodSeries } from '@epistream/signals';
import { AreaSum, periodsOver } from '@epistream/statistics';
import { type Series, sidesByPeriod, within } from '../series';
import type { WeightedArea } from '../weights';

/** One location's figures for a frame's periods. A ratio's are followed by its numerators, scaled, and its denominators. */
export type PlaceFigures = readonly Float64Array[];

/**
 * Blanks the periods for which a running total was only carried forward. Where reports resume, the last of them keeps
 * its 0, which is how the signals know that the next report may hold the cases of several periods.
 */
export function withoutCarried(figures: Float64Array, { carried }: Series, periods: readonly Span[]): Float64Array {
  if (carried.values.length === 0) return figures;
  const isCarried = (i: number): boolean => i === periods.length || valueOn(carried, periods[i]!.end - 1) > 0;
  return figures.map((figure, i) => (figure === 0 && isCarried(i) && isCarried(i + 1) ? NaN : figure));
}

/** Combines the figures of one area's locations, period by period. */
export class AreaSeries {
  private readonly sum: AreaSum | undefined;
  private figures: PlaceFigures = [new Float64Array(0)];

  constructor(
    private readonly area: WeightedArea,
    private readonly grid: Omit<PeriodSeries, 'values'>,
    private readonly periods: readonly Span[],
  ) {
    const { combination, pools } = area.values;
    if (area.locations.length > 1 || (combination !== 'sum' && !pools))
      this.sum = new AreaSum({ start: 0, end: periods.length }, periods);
  }

  add(location: Location, figures: PlaceFigures): void {
    const [values, numerators, denominators] = figures;
    if (!this.sum) this.figures = figures;
    else if (this.area.values.pools) this.sum.addSides({ start: 0, values: numerators! }, denominators!);
    else this.sum.addValues({ start: 0, values: values! }, this.area.values.weightOf(location));
  }

  /** From the first period that has a figure. */
  series(): PeriodSeries {
    const sums = this.sum?.values(this.area.values.combination);
    const values = sums ? new Float64Array(this.periods.length).map((_, i) => valueOn(sums, i)) : this.figures[0]!;
    const denominators = this.sum
      ? this.area.values.pools
        ? this.sum.sides().denominators
        : undefined
      : this.figures[2];
    let blank = 0;
    while (blank < values.length && Number.isNaN(values[blank])) blank++;
    const { first, step } = this.grid;
    return {
      first: first + blank * step,
      step,
      values: values.subarray(blank),
      ...(denominators && { denominators: denominators.subarray(blank) }),
    };
  }
}

/** Consecutive days or weeks, onto which each location's series is laid. */
export class Frame {
  /** The last day of the first period. */
  readonly first: Day;
  /** Those of all its periods. */
  readonly days: Span;
  private readonly periods: readonly Span[];

  constructor(
    private readonly span: Span,
    private readonly step: PeriodSeries['step'],
    private readonly measure: Measure,
  ) {
    this.periods = periodsOver(span, step === 7 ? 'week' : 'day', span.end - 1);
    this.first = (this.periods[0]?.end ?? span.end) - 1;
    this.days = { start: this.first + 1 - step, end: span.end };
  }

  /** How many periods it has. */
  get length(): number {
    return this.periods.length;
  }

  start(area: WeightedArea): AreaSeries {
    return new AreaSeries(area, { first: this.first, step: this.step }, this.periods);
  }

  /** May share the series' memory. */
  figuresOf(series: Series): PlaceFigures {
    const { sides } = series;
    if (!sides) return [withoutCarried(this.valuesOf(series), series, this.periods)];
    const [above, below] = sidesByPeriod(sides, this.periods);
    return [this.valuesOf(series), above.map((figure) => sides.scale * figure), below];
  }

  /** A count has no figure for a week that its reports cover only in part. */
  private valuesOf(series: Series): Float64Array {
    const { periods, span } = this;
    const reported = this.step === 7 ? series.reportedWeeks(periods) : undefined;
    if (reported) return reported;
    const daily = series.values();
    if (this.step === 1) {
      const { start, values } = within(daily, span);
      if (values.length === periods.length) return values;
      const figures = new Float64Array(periods.length).fill(NaN);
      if (values.length > 0) figures.set(values, start - span.start);
      return figures;
    }
    if (this.measure !== 'count') return series.figures(periods);
    const isWhole = ({ start, end }: Span): boolean => !Number.isNaN(valueOn(daily, start) + valueOn(daily, end - 1));
    return series.sums(periods).map((sum, i) => (isWhole(periods[i]!) ? sum : NaN));
  }
}
