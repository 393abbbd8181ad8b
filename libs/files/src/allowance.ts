import { FileError, formatCount, LIMITS, metricNameFault } from '@epistream/model';

/** What a file has used of the limits. Each use is claimed before the memory for it is taken. */
export class Allowance {
  private locations = 0;
  private metrics = 0;
  private cells = 0;

  /** `at` says where the reading has got to. */
  constructor(private readonly at: { readonly line: number }) {}

  claimLocation(): void {
    if (++this.locations > LIMITS.locations) this.refuse(LIMITS.locations, 'locations');
  }

  claimMetric(name: string): void {
    const fault = metricNameFault(name);
    if (fault) throw new FileError(fault, { line: this.at.line });
    if (++this.metrics > LIMITS.strata) this.refuse(LIMITS.strata, 'metrics and strata');
  }

  claimCells(count: number): void {
    this.cells += count;
    if (this.cells > LIMITS.cells)
      this.refuse(LIMITS.cells, "cells, counting every day from a series' first to its last");
  }

  private refuse(limit: number, what: string): never {
    throw new FileError(`the file passes the limit of ${formatCount(limit)} ${what}`, { line: this.at.line });
  }
}
