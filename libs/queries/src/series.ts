import { EMPTY_RUN, type Location, type MetricKind, type Run, sliceRun, type Span } from '@epistream/model';
import { carryTotals, deriveValues } from '@epistream/statistics';

export function within(run: Run, { start, end }: Span): Run {
  return sliceRun(run, start, end);
}

/** One location's whole history of one metric. */
export class Series {
  constructor(
    readonly location: Location,
    private readonly reports: Run,
    private readonly kind: MetricKind,
    private readonly first: 'zero' | 'total',
  ) {}

  values(): Run {
    const values = deriveValues(this.reports, { kind: this.kind });
    if (this.kind === 'cumulative' && this.first === 'total' && values.values.length > 0) {
      values.values[0] = this.reports.values[0]!;
    }
    return values;
  }

  /** Empty for a daily metric. */
  totals(): Run {
    return this.kind === 'cumulative' ? carryTotals(this.reports) : EMPTY_RUN;
  }
}
