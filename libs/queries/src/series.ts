import {
  countValues,
  EMPTY_RUN,
  valueOn,
  type Location,
  periodOf,
  periodStart,
  type Run,
  sliceRun,
  type Span,
} from '@epistream/model';
import {
  carryTotals,
  deriveValues,
  type Meaning,
  sharesOf,
  type Stretch,
  sumByPeriod,
  sumSharesByPeriod,
} from '@epistream/statistics';

export function within(run: Run, { start, end }: Span): Run {
  return sliceRun(run, start, end);
}

/** One location's history of one metric: all of it, unless it was read for only some days. */
export class Series {
  private dailyValues: Run | undefined;

  constructor(
    readonly location: Location,
    /** As reported, each on its period's last day. */
    readonly reports: Run,
    private readonly metric: Meaning,
    private readonly first: 'zero' | 'total',
  ) {}

  values(): Run {
    return (this.dailyValues ??= deriveValues(this.reports, this.metric, this.stretch()));
  }

  /** Empty unless the metric is cumulative. */
  totals(): Run {
    return this.metric.kind === 'cumulative' ? carryTotals(this.reports) : EMPTY_RUN;
  }

  /** The sum of its values in each period, or NaN where it has none. Reports that a period holds whole add exactly. */
  sums(periods: readonly Span[]): Float64Array {
    if (periodOf(this.metric) === 'day') return sumByPeriod(this.values(), periods);
    return sumSharesByPeriod(sharesOf(this.reports, this.metric, this.stretch()), periods);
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
