import { type Day, type Location, type Measure, type Span, valueOn } from '@epistream/model';
import type { PeriodSeries } from '@epistream/signals';
import { AreaSum, meanByPeriod, periodsOver } from '@epistream/statistics';
import { type Series, within } from '../series';
import type { WeightedArea } from '../weights';

/** Combines the figures of one area's locations, period by period. */
export class AreaSeries {
  private readonly sum: AreaSum | undefined;
  private values: Float64Array = new Float64Array(0);

  constructor(
    private readonly area: WeightedArea,
    private readonly grid: Omit<PeriodSeries, 'values'>,
    private readonly length: number,
  ) {
    if (area.locations.length > 1 || area.values.combination !== 'sum')
      this.sum = new AreaSum({ start: 0, end: length });
  }

  add(location: Location, values: Float64Array): void {
    if (this.sum) this.sum.addValues({ start: 0, values }, this.area.values.weightOf(location));
    else this.values = values;
  }

  /** From the first period that has a figure. */
  series(): PeriodSeries {
    const sums = this.sum?.values(this.area.values.combination);
    const values = sums ? new Float64Array(this.length).map((_, i) => valueOn(sums, i)) : this.values;
    let blank = 0;
    while (blank < values.length && Number.isNaN(values[blank])) blank++;
    const { first, step } = this.grid;
    return { first: first + blank * step, step, values: values.subarray(blank) };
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
    return new AreaSeries(area, { first: this.first, step: this.step }, this.length);
  }

  /** A count has no figure for a week that its reports cover only in part. May share the series' memory. */
  figuresOf(series: Series): Float64Array {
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
    if (this.measure !== 'count') return meanByPeriod(daily, periods);
    const isWhole = ({ start, end }: Span): boolean => !Number.isNaN(valueOn(daily, start) + valueOn(daily, end - 1));
    return series.sums(periods).map((sum, i) => (isWhole(periods[i]!) ? sum : NaN));
  }
}
