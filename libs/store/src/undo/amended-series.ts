// Replays a series' recorded patches twice over: as they happened, and as they would have without what was undone.
import { blankRun, type Day, type Run, type Span, spanOf, valueOn } from '@epistream/model';
import type { IngestionEntry } from '../format/daily-state';
import { coversDay, daysStated, replacesMetric, type Statement, valueIn } from '../format/statement';
import type { Patch } from '../reading/report-reader';

/** An ingestion that closed. It covers the versions since the step before, of which a paced replay has several. */
export interface Step {
  /** Absent in the first step, which stands for all that came before anything was undone. */
  readonly entry?: IngestionEntry;
  readonly version: number;
  /** False for an ingestion that was undone, and for an undo. */
  readonly stands: boolean;
  /** Undefined for outside records and for an earlier release's ingestion. They stated just what they changed. */
  readonly statement?: Statement | undefined;
}

/** A stored series, and the metric under whose name it is replaced. */
export interface SeriesName {
  readonly name: string;
  readonly metric: string;
}

class AmendedSeries {
  readonly amended: Patch[] = [];
  private readonly recorded: readonly Patch[];
  private read = 0;
  private readonly asRecorded: Run;
  private readonly asAmended: Run;
  /** The days on which the two runs differ. */
  private readonly diverged = new Set<Day>();
  /** The days that the present step has changed in `asAmended`. */
  private readonly changed = new Set<Day>();

  constructor(
    private readonly location: string,
    private readonly series: SeriesName,
    recorded: readonly Patch[],
    { start, end }: Span,
  ) {
    this.recorded = recorded.toSorted((a, b) => a.version - b.version);
    [this.asRecorded, this.asAmended] = [blankRun(start, end), blankRun(start, end)];
  }

  take({ version, stands, statement }: Step): void {
    const written = this.readUpTo(version);
    if (written.length === 0 && (!stands || this.diverged.size === 0)) return;
    const spans = statement ? daysStated(statement, this.location, this.series.name) : [];
    const blanks = statement?.blanks ? valueIn(valueIn(statement.blanks, this.location), this.series.name) : [];
    const replaces = statement !== undefined && replacesMetric(statement, this.series.metric);
    const isRenamed = statement?.renames?.some((ids) => ids.includes(this.location)) ?? false;
    for (const day of written) {
      // Another producer's record falls into whichever version is open, and outlasts the undoing of that one.
      const isWithdrawn = Number.isNaN(valueOn(this.asRecorded, day));
      const isOwn = !statement || replaces || isRenamed || isWithdrawn || coversDay(spans, day);
      // What a rename moved is moved again by `moveFrom`, from the amended figures.
      const counts = stands ? !isRenamed : !isOwn;
      this.set(day, valueOn(counts ? this.asRecorded : this.asAmended, day));
    }
    if (!stands) return;
    for (const day of this.diverged) {
      const value = valueOn(this.asRecorded, day);
      if (replaces || coversDay(Number.isNaN(value) ? blanks : spans, day)) this.set(day, value);
    }
  }

  /** Takes over the figures of the location that it was renamed from, where it has none of its own. */
  moveFrom(former: AmendedSeries): void {
    const { start, values } = former.asAmended;
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      if (Number.isNaN(this.asAmended.values[i])) this.set(start + i, values[i]!);
      former.set(start + i, NaN);
    }
  }

  /** Makes a patch of each stretch of days that the step changed. */
  close(version: number): void {
    if (this.changed.size === 0) return;
    const days = [...this.changed].sort((a, b) => a - b);
    this.changed.clear();
    const { start, values } = this.asAmended;
    for (let from = 0, to = 1; from < days.length; from = to++) {
      while (days[to] === days[to - 1]! + 1) to++;
      const first = days[from]!;
      this.amended.push({ version, start: first, values: values.slice(first - start, first - start + to - from) });
    }
  }

  /** Gives the days that were written. */
  private readUpTo(version: number): Day[] {
    const written: Day[] = [];
    for (; (this.recorded[this.read]?.version ?? Infinity) <= version; this.read++) {
      const { start, values } = this.recorded[this.read]!;
      this.asRecorded.values.set(values, start - this.asRecorded.start);
      for (let i = 0; i < values.length; i++) written.push(start + i);
    }
    return written;
  }

  private set(day: Day, value: number): void {
    const i = day - this.asAmended.start;
    if (!Object.is(value, this.asAmended.values[i])) this.changed.add(day);
    this.asAmended.values[i] = value;
    if (Object.is(value, this.asRecorded.values[i])) this.diverged.delete(day);
    else this.diverged.add(day);
  }
}

/**
 * By location, the patches that the standing steps alone would have made, oldest first. `recorded` holds one location, or
 * all of those that renames link. Patches later than the last step are left out.
 */
export function amendPatches(
  steps: readonly Step[],
  name: SeriesName,
  recorded: ReadonlyMap<string, readonly Patch[]>,
): Map<string, Patch[]> {
  const days = spanOf([...recorded.values()].flat());
  const series = new Map([...recorded].map(([id, patches]) => [id, new AmendedSeries(id, name, patches, days)]));
  for (const step of steps) {
    for (const one of series.values()) one.take(step);
    for (const [from, to] of (step.stands && step.statement?.renames) || []) {
      if (series.has(from)) series.get(to)!.moveFrom(series.get(from)!);
    }
    for (const one of series.values()) one.close(step.version);
  }
  return new Map([...series].map(([id, { amended }]) => [id, amended]));
}
