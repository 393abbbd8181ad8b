// Counts what the amended patches of every series come to, step by step.
import { blankRun, getOrCreate, holdsFigures, type Metric, runEnd, spanOf, trimRun } from '@epistream/model';
import { type CellChanges, noCellChanges } from '../format/daily-state';
import { type Extent, noExtent, widenExtent } from '../format/extents';
import type { Patch } from '../reading/report-reader';
import type { Step } from './amended-series';

export class AmendedSurvey {
  /** By step. */
  readonly tallies: readonly CellChanges[];
  /** By step: the series in which some location gained its first report. */
  readonly begun: readonly Set<Metric>[];
  /** By step, where they are wanted, and then by series. */
  readonly extents: readonly (Map<string, Extent> | undefined)[];
  /** By location, and then by step: whether it had any report. */
  private readonly holding = new Map<string, Uint8Array>();

  constructor(
    private readonly steps: readonly Step[],
    wantsExtents: (step: Step) => boolean,
  ) {
    this.tallies = steps.map(noCellChanges);
    this.begun = steps.map(() => new Set());
    this.extents = steps.map((step) => (wantsExtents(step) ? new Map() : undefined));
  }

  hasReports(location: string, step: number): boolean {
    return this.holding.get(location)?.[step] === 1;
  }

  /** The patches are those of one series at one location, oldest first. */
  add(series: Metric, location: string, patches: readonly Patch[]): void {
    const days = spanOf(patches);
    const reports = blankRun(days.start, days.end);
    const holding = getOrCreate(this.holding, location, () => new Uint8Array(this.steps.length));
    let [read, cells, held] = [0, 0, reports];
    for (const [index, { version }] of this.steps.entries()) {
      const tally = holdsFigures(series) ? this.tallies[index]! : noCellChanges();
      const [readBefore, cellsBefore] = [read, cells];
      for (; (patches[read]?.version ?? Infinity) <= version; read++) {
        const { start, values } = patches[read]!;
        for (let i = 0, at = start - reports.start; i < values.length; i++, at++) {
          const [had, has] = [!Number.isNaN(reports.values[at]), !Number.isNaN(values[i])];
          if (had || has) tally[had ? (has ? 'revised' : 'withdrawn') : 'added']++;
          cells += Number(has) - Number(had);
          reports.values[at] = values[i]!;
        }
      }
      if (cells === 0) continue;
      if (read > readBefore) held = trimRun(reports);
      if (cellsBefore === 0) this.begun[index]!.add(series);
      holding[index] = 1;
      const extents = this.extents[index];
      if (!extents) continue;
      const extent = getOrCreate(extents, series.name, noExtent);
      extent.cells += cells;
      extent.locations++;
      widenExtent(extent, held.start, runEnd(held) - 1);
    }
  }
}
