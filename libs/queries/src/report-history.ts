import { blankRun, type Day, type Run, sliceRun, spanOf, trimRun } from '@epistream/model';
import type { Patch } from '@epistream/store';

/**
 * One series' reports as they stood at one version after another. Each patch is applied once, so going through every
 * version costs little more than reading the last.
 */
export class ReportHistory {
  private readonly patches: readonly Patch[];
  private readonly reports: Run;
  private applied = 0;

  constructor(patches: readonly Patch[]) {
    this.patches = patches.toSorted((a, b) => a.version - b.version);
    const { start, end } = spanOf(patches);
    this.reports = blankRun(start, end);
  }

  /**
   * The reports at a version, which is no earlier than the last one asked for. They start with the last report before
   * `from`, on which the values of the later days may depend.
   */
  at(version: number, from: Day = -Infinity): Run {
    const { patches, reports } = this;
    for (; this.applied < patches.length && patches[this.applied]!.version <= version; this.applied++) {
      const { start, values } = patches[this.applied]!;
      reports.values.set(values, start - reports.start);
    }
    let first = Math.min(from - reports.start, reports.values.length) - 1;
    while (first > 0 && Number.isNaN(reports.values[first])) first--;
    const { start, values } = trimRun(sliceRun(reports, reports.start + first, Infinity));
    // The next call writes over these days, and the caller may still hold them.
    return { start, values: values.slice() };
  }
}
