import { type Day, EMPTY_RUN, type Run, runEnd, trimRun } from '@epistream/model';

/** Adds up an area's locations day by day, from `start` up to but not including `end`. Every run lies within that. */
export class AreaSum {
  private readonly sums: Float64Array;
  private readonly reporters: Uint32Array;
  private totalSums: Float64Array | undefined;

  constructor(
    private readonly start: Day,
    private readonly end: Day,
  ) {
    this.sums = new Float64Array(end - start);
    this.reporters = new Uint32Array(end - start);
  }

  addValues({ start, values }: Run): void {
    for (let i = 0, at = start - this.start; i < values.length; i++, at++) {
      if (Number.isNaN(values[i])) continue;
      this.sums[at]! += values[i]!;
      this.reporters[at]!++;
    }
  }

  /** A location's last total goes on counting after its last report. `totals` has no blank day. */
  addTotals(totals: Run): void {
    if (totals.values.length === 0) return;
    const sums = (this.totalSums ??= new Float64Array(this.end - this.start));
    const last = runEnd(totals) - 1;
    for (let day = totals.start; day < this.end; day++) {
      sums[day - this.start]! += totals.values[Math.min(day, last) - totals.start]!;
    }
  }

  /** The sum, or the mean over the locations with a value, on each day on which any has one. */
  values(stat: 'sum' | 'mean' = 'sum'): Run {
    return this.onDaysWithValues(stat === 'sum' ? this.sums : this.sums.map((sum, i) => sum / this.reporters[i]!));
  }

  /** Empty when no totals were added. */
  totals(): Run {
    return this.totalSums ? this.onDaysWithValues(this.totalSums) : EMPTY_RUN;
  }

  private onDaysWithValues(numbers: Float64Array): Run {
    return trimRun({ start: this.start, values: numbers.map((number, i) => (this.reporters[i] ? number : NaN)) });
  }
}
