import {
  addsOverTime,
  countValues,
  EMPTY_RUN,
  type Location,
  PER_PERIOD,
  periodOf,
  periodStart,
  type Run,
  sliceRun,
  type Span,
  valueOn,
} from '@epistream/model';
import {
  carryTotals,
  deriveValues,
  type Meaning,
  meanByPeriod,
  sharesOf,
  type Stretch,
  sumByPeriod,
  sumSharesByPeriod,
} from '@epistream/statistics';

export function within(run: Run, { start, end }: Span): Run {
  return sliceRun(run, start, end);
}

/** The two sides of one location's ratio. They have the same periods, and a figure in the same ones. */
export interface Sides {
  readonly numerator: Series;
  readonly denominator: Series;
  readonly scale: number;
}

/** One location's history of one metric: all of it, unless it was read for only some days. */
export class Series {
  /** Present for a ratio, so that it can be pooled. */
  readonly sides: Sides | undefined;
  /** On each period's last day, how many counts the figure lacks because they were withheld as small. */
  readonly withheld: Run;
  /** Has a figure on each day whose running total was only carried forward. To the signals that is no report. */
  readonly carried: Run;
  private dailyValues: Run | undefined;

  constructor(
    readonly location: Location,
    /** As reported, each on its period's last day. */
    readonly reports: Run,
    readonly metric: Meaning,
    private readonly first: 'zero' | 'total',
    { sides, withheld = EMPTY_RUN, carried = EMPTY_RUN }: Partial<Pick<Series, 'sides' | 'withheld' | 'carried'>> = {},
  ) {
    this.sides = sides;
    this.withheld = withheld;
    this.carried = carried;
  }

  values(): Run {
    return (this.dailyValues ??= deriveValues(this.reports, this.metric, this.stretch()));
  }

  /** Above 0 on every day of a period for which a count was withheld. */
  withheldDays(): Run {
    return deriveValues(this.withheld, { kind: PER_PERIOD, period: this.metric.period, measure: 'level' });
  }

  /** Empty unless the metric is cumulative. */
  totals(): Run {
    return this.metric.kind === 'cumulative' ? carryTotals(this.reports, this.metric.restarts) : EMPTY_RUN;
  }

  /** The sum of its values in each period, or NaN where it has none. Reports that a period holds whole add exactly. */
  sums(periods: readonly Span[]): Float64Array {
    if (periodOf(this.metric) === 'day') return sumByPeriod(this.values(), periods);
    return sumSharesByPeriod(sharesOf(this.reports, this.metric, this.stretch()), periods);
  }

  /** Its figure for each period: the sum of what adds over time, and else the mean. A ratio's is in `sidesByPeriod`. */
  figures(periods: readonly Span[]): Float64Array {
    return addsOverTime(this.metric) ? this.sums(periods) : meanByPeriod(this.values(), periods);
  }

  /** For a weekly metric, the weeks' figures as reported; undefined unless each report among them is one week's own. */
  reportedWeeks(weeks: readonly Span[]): Float64Array | undefined {
    if (this.metric.kind === 'cumulative' || weeks.length === 0) return undefined;
    const figures = new Float64Array(weeks.length);
    for (let i = 0; i < weeks.length; i++) figures[i] = valueOn(this.reports, weeks[i]!.end - 1);
    // A report up to six days after the last week would cover some of it.
    const near = sliceRun(this.reports, weeks[0]!.start, weeks.at(-1)!.end + 6);
    return countValues(near) === countValues({ start: 0, values: figures }) ? figures : undefined;
  }

  /** With `first=total`, the total is taken to have been 0 when the period of its first report began. */
  private stretch(): Stretch | undefined {
    if (this.first === 'zero' || this.metric.kind !== 'cumulative') return undefined;
    const start = periodStart(this.reports.start, periodOf(this.metric));
    return { start, end: Infinity, before: { day: start - 1, value: 0 } };
  }
}

/** Each side's amount in each period, ready to be added to other places'. The scale is left aside. */
export function sidesByPeriod(
  { numerator, denominator }: Sides,
  periods: readonly Span[],
): [Float64Array, Float64Array] {
  // Two levels are added over their cells like counts. One level beside a count is its mean, as beds are for admissions.
  const areLevels = !addsOverTime(numerator.metric) && !addsOverTime(denominator.metric);
  const amounts = (side: Series): Float64Array => (areLevels ? side.sums(periods) : side.figures(periods));
  return [amounts(numerator), amounts(denominator)];
}

/** One location's ratio over all the days of the span. NaN where it has none. */
export function pooledOver(sides: Sides, span: Span): number {
  const [above, below] = sidesByPeriod(sides, [span]);
  return (sides.scale * above[0]!) / (below[0]! || NaN);
}
