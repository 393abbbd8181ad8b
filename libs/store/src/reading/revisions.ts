import { blankRun, type Day, getOrCreate, overlap, range, type Run, type Span, yearSpan } from '@epistream/model';
import { PAGE_ROWS } from '../format/pages';
import type { PatchLog } from '../format/patch-log';

/** The reports of one series that were changed or withdrawn from one version to a later one, in order of days. */
export interface Revisions {
  /** The later version's place in the list that was asked for. */
  readonly step: number;
  /** Triples of day, old report and new report. NaN is a withdrawal. */
  readonly cells: number[];
}

/** One row's reports in one year: as the last step left them, and with the patches since. */
class RowHistory {
  private readonly before: Run;
  readonly now: Run;
  /** The days patched since the last step. */
  private start: Day = Infinity;
  private end: Day = -Infinity;

  constructor(year: number) {
    const { start, end } = yearSpan(year);
    [this.before, this.now] = [blankRun(start, end), blankRun(start, end)];
  }

  get isPatched(): boolean {
    return this.start < this.end;
  }

  reach(start: Day, end: Day): void {
    this.start = Math.min(this.start, start);
    this.end = Math.max(this.end, end);
  }

  /** Ends a step, and gives what it revised on those days. */
  step(days: Span): number[] {
    const { before, now } = this;
    const cells: number[] = [];
    const { start, end } = overlap(days, { start: this.start, end: this.end });
    for (let i = start - now.start; i < end - now.start; i++) {
      const old = before.values[i]!;
      if (!Number.isNaN(old) && old !== now.values[i]) cells.push(now.start + i, old, now.values[i]!);
      before.values[i] = now.values[i]!;
    }
    [this.start, this.end] = [Infinity, -Infinity];
    return cells;
  }
}

/** By row of a page, what was revised between each of the rising `versions` and the next: year by year, then by step. */
export function revisionsIn(
  logs: readonly PatchLog[],
  versions: readonly number[],
  days: Span,
  isWanted: (row: number) => boolean,
): Revisions[][] {
  const found = range(0, PAGE_ROWS).map((): Revisions[] => []);
  const last = versions.at(-1)!;
  for (const log of logs) {
    const rows = new Map<number, RowHistory>();
    const create = (): RowHistory => new RowHistory(log.year);
    const patch = log.cursor();
    for (let more = patch.next(last), step = 0; more; step++) {
      if (patch.version > versions[step]!) continue;
      for (; more && patch.version <= versions[step]!; more = patch.next(last)) {
        if (!isWanted(patch.row)) continue;
        const history = getOrCreate(rows, patch.row, create);
        patch.applyTo(history.now);
        history.reach(patch.start, patch.start + patch.length);
      }
      for (const [row, history] of rows) {
        const cells = history.isPatched ? history.step(days) : [];
        if (cells.length > 0) found[row]!.push({ step, cells });
      }
    }
  }
  return found;
}
