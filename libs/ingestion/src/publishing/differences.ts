import {
  blankRun,
  countOf,
  countValues,
  type Day,
  EMPTY_RUN,
  groupBy,
  holdsFigures,
  isSameDocument,
  listSome,
  type Location,
  type LocationReports,
  type Note,
  noteWithAdvice,
  type Publication,
  type Run,
  runEnd,
  sumOf,
  trimRun,
  valueOn,
  withheldSeriesOf,
} from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { daysOfYears, type Observation, rangesOf, type Statement } from '@epistream/store';
import type { Baseline } from './baseline';
import { type Rename, renameMessages, renamesIn } from './renames';
import { type Replacement, replacedSeries } from './replacement';
import { reportDaysOf, spansOfDays, StatedCells } from './stated-cells';
import { withStoredSeries } from './stored-series';
import { surveyOf } from './survey';

/** How many cells are sent at once. It bounds the memory that their records take. */
export const CELLS_AT_ONCE = 100_000;
/** Each batch rewrites every page that it reaches, so one of a file with many strata should hold several locations. */
const CELLS_FOR_EACH_SERIES = 10_000;
const MOST_CELLS_AT_ONCE = 10_000_000;

export type LocationMessage = Extract<Observation, { location: string }>;

/** What the file reports that is not stored so already. */
function newReports(reported: Run, stored: Run): Run {
  if (stored.values.length === 0) return trimRun(reported);
  const shift = reported.start - stored.start;
  const isStored = (i: number): boolean =>
    i + shift >= 0 && i + shift < stored.values.length && reported.values[i] === stored.values[i + shift];
  // A file that is sent again differs mostly near its end, and what comes before that is not copied.
  let first = 0;
  while (first < reported.values.length && (isStored(first) || Number.isNaN(reported.values[first]))) first++;
  const fresh = blankRun(reported.start + first, runEnd(reported));
  for (let i = first; i < reported.values.length; i++) if (!isStored(i)) fresh.values[i - first] = reported.values[i]!;
  return trimRun(fresh);
}

/** The days of the stored reports on which the other run has, or has not, a report too. */
function storedDays({ start, values }: Run, other: Run, inOther: boolean): Day[] {
  const days: Day[] = [];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i]) && Number.isNaN(valueOn(other, start + i)) !== inOther) days.push(start + i);
  }
  return days;
}

export function sizeOf(message: LocationMessage): number {
  if (message.type === 'reports') return sumOf(message.runs.values(), ({ values }) => values.length);
  return message.type === 'withdrawal' ? message.days.length : 1;
}

/**
 * Compares a file with what is stored, and gives the messages that make the one into the other. Its cost follows the
 * series that each location has in the one or the other, however many strata the dataset has.
 */
export class Differences {
  private readonly declared: ReadonlySet<string>;
  /** The stored series of which the file is the whole truth. */
  private readonly replaced: ReadonlySet<string>;
  /** A count is either given or withheld. By the series of the one, this is that of the other. */
  private readonly counterparts = new Map<string, string>();
  private readonly absent: readonly Location[];
  private readonly renames: readonly Rename[];
  private readonly stated: StatedCells;

  constructor(
    private readonly publication: Publication,
    private readonly baseline: Baseline,
    private readonly replaces: Replacement | undefined,
  ) {
    const { head, locationIndex, stored } = baseline;
    this.declared = new Set(publication.metrics.map(({ name }) => name));
    this.replaced = new Set(replacedSeries(head.metrics, replaces).map(({ name }) => name));
    for (const { name, withholds } of [...head.metrics, ...publication.metrics]) {
      if (withholds === undefined || !this.declared.has(withholds)) continue;
      this.counterparts.set(name, withholds).set(withholds, name);
    }
    this.renames = renamesIn(publication, head, locationIndex);
    const named = new Set([
      ...publication.locations.map(({ location }) => location.id),
      ...this.renames.map(({ from }) => from),
    ]);
    this.absent = this.declared.size === 0 ? [] : [...stored.values()].filter(({ id }) => !named.has(id));
    this.stated = new StatedCells(surveyOf(publication).days, stored.keys());
  }

  /** Gives the messages of many locations at a time, with the share of the file that has been gone through. */
  async *messages(): AsyncGenerator<{ messages: LocationMessage[]; share: number }> {
    const { baseline, replaced, replaces } = this;
    const { head, locationIndex } = baseline;
    const dropped = (replaces ? this.absent : []).map(({ id, country }): LocationReports => ({
      location: { id, country },
      reports: new Map(),
    }));
    // So new locations get their ordinals in id order, which is the order of most results.
    const items = [this.publication.locations, dropped].flatMap((part) =>
      locationIndex.inOrdinalOrder(part, ({ location }) => location.id),
    );
    const held = head.metrics.map(({ name }) => name);
    const stillNeeded = await locationIndex.holdersOf(
      dropped.length > 0 ? held.filter((name) => !replaced.has(name)) : [],
    );
    const wanted = {
      names: held.filter((name) => this.declared.has(name) || replaced.has(name) || this.counterparts.has(name)),
      // A merge reads only the file's days, so a new day costs the same however long the history.
      days: replaces ? daysOfYears(head.yearBounds) : surveyOf(this.publication).days,
      version: head.openVersion,
    };

    const renames = groupBy(this.renames, ({ to }) => to);
    let messages: LocationMessage[] = [];
    const atOnce = Math.min(MOST_CELLS_AT_ONCE, Math.max(CELLS_AT_ONCE, CELLS_FOR_EACH_SERIES * this.declared.size));
    let cells = 0;
    let done = 0;
    for await (const chunk of withStoredSeries(baseline, items, wanted)) {
      for (const [item, stored] of chunk) {
        const { id } = item.location;
        // A large file makes its runs anew each time that they are asked for.
        const reported = new Map(item.reports);
        const own = this.compare(id, reported, stored);
        if (done++ < items.length - dropped.length) {
          own.unshift(...this.describe(item, renames.get(item)?.[0]));
          this.noteStated(item, reported, renames.has(item) ? undefined : stored);
        } else if (!stillNeeded.has(id) && !baseline.stored.get(id)!.tabled) own.push(this.locationMessage(id, null));
        for (const rename of renames.get(item) ?? []) own.push(...(await renameMessages(rename, replaced, baseline)));
        for (const message of own) messages.push(message);
        cells += sumOf(own, sizeOf);
        if (cells < atOnce && done < items.length) continue;
        await head.assertNotLost();
        yield { messages, share: done / items.length };
        [messages, cells] = [[], 0];
      }
    }
  }

  /** What the file has stated. It is whole once all of the messages have been given. */
  statement(): Pick<Statement, 'metrics' | 'cells' | 'blanks' | 'places' | 'renames'> {
    const names = new Set([...this.baseline.head.metrics.map(({ name }) => name), ...this.declared]);
    return {
      metrics: rangesOf(
        [...names].map((name) => [name, this.declared.has(name)] as const),
        false,
      ),
      ...this.stated.ranges(),
      renames: this.renames.length > 0 ? this.renames.map(({ from, to }) => [from, to.location.id]) : undefined,
    };
  }

  async warnings(): Promise<Note[]> {
    if (this.replaces || this.absent.length === 0) return [];
    const { head, locationIndex } = this.baseline;
    const names = this.publication.metrics.filter(holdsFigures).map(({ name }) => name);
    const holders = await locationIndex.holdersOf(names);
    const lacking = this.absent.map(({ id }) => id).filter((id) => holders.has(id));
    if (lacking.length === 0) return [];
    // A replacement by a file of only the latest days would withdraw all the earlier ones.
    const { start } = surveyOf(this.publication).days;
    const counts = this.publication.locations.flatMap(({ reports }) => [...reports.values()].map(countValues));
    const isOneDay = counts.filter((count) => count > 1).length < counts.length / 2;
    const replaceable =
      !isOneDay && names.every((name) => head.extentsOf(name).every(({ firstDay }) => start <= (firstDay ?? start)));
    const advice = replaceable ? ' (--replace withdraws what a file lacks)' : '';
    return [
      noteWithAdvice(
        'places-lacking',
        { count: lacking.length, places: lacking.slice(0, 20), replaceable },
        `the file lacks ${countOf(lacking.length, 'stored location')}, kept unchanged: ${listSome(lacking)}`,
        advice,
      ),
    ];
  }

  private compare(
    location: string,
    reported: ReadonlyMap<string, Run>,
    stored: ReadonlyMap<string, Run>,
  ): LocationMessage[] {
    const { dataset } = this.baseline.head.daily;
    const runs = new Map<string, Run>();
    for (const [metric, run] of reported) {
      const fresh = this.declared.has(metric) ? newReports(run, stored.get(metric) ?? EMPTY_RUN) : EMPTY_RUN;
      if (fresh.values.length > 0) runs.set(metric, fresh);
    }
    const messages: LocationMessage[] = runs.size > 0 ? [{ type: 'reports', dataset, location, runs }] : [];
    for (const [metric, run] of stored) {
      const days = this.daysWithdrawn(metric, run, reported);
      if (days.length > 0) messages.push({ type: 'withdrawal', dataset, location, metric, days });
    }
    return messages;
  }

  private daysWithdrawn(metric: string, stored: Run, reported: ReadonlyMap<string, Run>): Day[] {
    const own = reported.get(metric) ?? EMPTY_RUN;
    if (this.replaced.has(metric)) return storedDays(stored, own, false);
    const counterpart = reported.get(this.counterparts.get(metric) ?? '');
    return counterpart ? storedDays(stored, counterpart, true).filter((day) => Number.isNaN(valueOn(own, day))) : [];
  }

  /** `stored` is undefined for a location that takes the place of another. */
  private noteStated(
    { location }: LocationReports,
    reported: ReadonlyMap<string, Run>,
    stored: ReadonlyMap<string, Run> | undefined,
  ): void {
    const { stated } = this;
    stated.addPlace(location);
    // A replacement states every cell of its metrics.
    if (this.replaces) return;
    if (stored) stated.addReports(location.id, reported, stored);
    else stated.addRenamed(location.id, reported);
    for (const name of this.counterparts.size > 0 ? reported.keys() : []) {
      const figures = this.counterparts.get(name);
      if (figures === undefined || name !== withheldSeriesOf({ name: figures }).name) continue;
      const given = reported.get(figures) ?? EMPTY_RUN;
      const blank = reportDaysOf(reported.get(name)!).filter((day) => Number.isNaN(valueOn(given, day)));
      stated.blanks.add(location.id, figures, spansOfDays(blank));
    }
  }

  private describe({ location: facts }: LocationReports, rename: Rename | undefined): LocationMessage[] {
    const { stored } = this.baseline;
    const known = stored.get(facts.id);
    const description = describeLocation(facts, known ?? (rename && stored.get(rename.from)));
    return known && isSameDocument(known, description) ? [] : [this.locationMessage(facts.id, description)];
  }

  private locationMessage(location: string, description: Location | null): LocationMessage {
    return { type: 'location', dataset: this.baseline.head.daily.dataset, location, description };
  }
}
