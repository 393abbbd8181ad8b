// Gathers which cells and places an ingestion states, in the few ranges that its statement holds.
import { type Day, getOrCreate, type LocationFacts, type Run, runEnd, type Span, valueOn } from '@epistream/model';
import { type DaySpans, fieldsOf, type PlaceField, type Ranges, rangesOf, type Statement } from '@epistream/store';

const NO_DAYS: DaySpans = [];
const NO_CELLS: Ranges<DaySpans> = [['', NO_DAYS]];

/** The days, which ascend, and no others. */
export function spansOfDays(days: readonly Day[]): DaySpans {
  const spans: Day[] = [];
  for (const day of days) {
    if (spans.at(-1) === day) spans[spans.length - 1]!++;
    else spans.push(day, day + 1);
  }
  return spans;
}

export function reportDaysOf({ start, values }: Run): Day[] {
  const days: Day[] = [];
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) days.push(start + i);
  return days;
}

/** Ranges that give these names their values, and `other` to every name besides. No name holds a zero character. */
function exactRanges<Value>(entries: Iterable<readonly [string, Value]>, other: Value): Ranges<Value> {
  const bounded = [...entries].flatMap(([name, value]) => [[name, value] as const, [`${name}\0`, other] as const]);
  return rangesOf([['', other], ...bounded], other);
}

/** Days by location and series, where nothing may be taken in that was not added. */
export class ExactCells {
  private readonly cells = new Map<string, Map<string, DaySpans>>();

  add(location: string, series: string, spans: DaySpans): void {
    getOrCreate(this.cells, location, () => new Map<string, DaySpans>()).set(series, spans);
  }

  get isEmpty(): boolean {
    return this.cells.size === 0;
  }

  ranges(): Statement['cells'] {
    const rows = [...this.cells].map(([location, own]) => [location, exactRanges(own, NO_DAYS)] as const);
    return exactRanges(rows, NO_CELLS);
  }
}

/** What a file states of a dataset's locations. */
export class StatedCells {
  readonly blanks = new ExactCells();
  private readonly cells = new Map<string, Ranges<DaySpans>>();
  private readonly places = new Map<string, readonly PlaceField[] | null>();
  private readonly allDays: DaySpans;

  /** `days` are those of the whole file, and `stored` the ids of the dataset's locations. */
  constructor(
    private readonly days: Span,
    stored: Iterable<string>,
  ) {
    this.allDays = [days.start, days.end];
    for (const id of stored) {
      this.cells.set(id, NO_CELLS);
      this.places.set(id, null);
    }
  }

  addPlace(facts: LocationFacts): void {
    this.places.set(facts.id, fieldsOf(facts));
  }

  addReports(location: string, reported: ReadonlyMap<string, Run>, stored: ReadonlyMap<string, Run>): void {
    const row = [...reported].map(([name, run]) => [name, this.spansOf(run, stored.get(name))] as const);
    for (const name of stored.keys()) if (!reported.has(name)) row.push([name, NO_DAYS]);
    this.cells.set(location, rangesOf(row, NO_DAYS));
  }

  /** For a location that also gains the figures of another, which the file does not state. */
  addRenamed(location: string, reported: ReadonlyMap<string, Run>): void {
    const row = [...reported].map(([name, run]) => [name, spansOfDays(reportDaysOf(run))] as const);
    this.cells.set(location, exactRanges(row, NO_DAYS));
  }

  ranges(): Pick<Statement, 'cells' | 'places' | 'blanks'> {
    return {
      cells: rangesOf(this.cells, NO_CELLS),
      places: rangesOf(this.places, null),
      blanks: this.blanks.isEmpty ? undefined : this.blanks.ranges(),
    };
  }

  /** All of the file's days, but for each stretch of stored reports that it lacks. So most series have the same. */
  private spansOf(reported: Run, stored: Run | undefined): DaySpans {
    if (!stored) return this.allDays;
    const spans = [this.days.start];
    const end = Math.min(this.days.end, Math.max(runEnd(stored), runEnd(reported)));
    for (let day = Math.max(this.days.start, stored.start); day < end; day++) {
      const isOpen = spans.length % 2 === 1;
      const isReported = !Number.isNaN(valueOn(reported, day));
      if (isOpen ? !isReported && !Number.isNaN(valueOn(stored, day)) : isReported) spans.push(day);
    }
    if (spans.length === 1) return this.allDays;
    if (spans.length % 2 === 1) spans.push(this.days.end);
    return spans[0] === spans[1] ? spans.slice(2) : spans;
  }
}
