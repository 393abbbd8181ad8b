import {
  blankRun,
  chunksOf,
  countOf,
  countValues,
  type Day,
  EMPTY_RUN,
  formatCount,
  groupBy,
  listSome,
  type Location,
  type LocationReports,
  type Publication,
  type Run,
  runEnd,
  sliceRun,
  type Span,
  sumOf,
  trimRun,
  valueOn,
} from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { daysOfYears, type LocationIndex, type Extent, type Observation, ReportReader } from '@epistream/store';
import type { DatasetHead } from './dataset-head';
import { type Rename, renameMessages, renamesIn } from './renames';
import { surveyOf } from './survey';

/** How many location-years of a metric are compared at once. */
const BLOCKS_PER_READ = 512;
/** How many cells are sent at once. It bounds the memory that their records take. */
const CELLS_AT_ONCE = 100_000;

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

function daysLacking(reported: Run, { start, values }: Run): Day[] {
  const days: Day[] = [];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i]) && Number.isNaN(valueOn(reported, start + i))) days.push(start + i);
  }
  return days;
}

/** For plain JSON data. `isDeepStrictEqual` would take a tenth of the time that publishing a new day does. */
function isSameData(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  const [one, other] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  for (const key in one) if (!isSameData(one[key], other[key])) return false;
  for (const key in other) if (!(key in one)) return false;
  return true;
}

function sizeOf(message: LocationMessage): number {
  if (message.type === 'reports') return sumOf(message.runs.values(), ({ values }) => values.length);
  return message.type === 'withdrawal' ? message.days.length : 1;
}

/** Compares a file with what is stored, and gives the messages that make the one into the other. */
export class Differences {
  private readonly metrics: readonly string[];
  /** The days on which the stored reports have to be compared with the file. */
  private readonly days: Span;
  private readonly absent: readonly Location[];
  private readonly renames: readonly Rename[];

  constructor(
    private readonly publication: Publication,
    private readonly head: DatasetHead,
    private readonly locationIndex: LocationIndex,
    private readonly stored: ReadonlyMap<string, Location>,
    private readonly replace: boolean,
  ) {
    this.metrics = publication.metrics.map(({ name }) => name);
    this.renames = renamesIn(publication, head, locationIndex);
    const named = new Set([
      ...publication.locations.map(({ location }) => location.id),
      ...this.renames.map(({ from }) => from),
    ]);
    this.absent = this.metrics.length === 0 ? [] : [...stored.values()].filter(({ id }) => !named.has(id));
    // A merge reads only the file's days, so a new day costs the same however long the history.
    this.days = replace ? daysOfYears(head.yearBounds) : surveyOf(publication).days;
  }

  /** Gives the messages of many locations at a time, with the share of the file that has been gone through. */
  async *messages(): AsyncGenerator<{ messages: LocationMessage[]; share: number }> {
    const { locationIndex, head } = this;
    const dropped = (this.replace ? this.absent : []).map(({ id, country }): LocationReports => ({
      location: { id, country },
      reports: new Map(),
    }));
    // So new locations get their ordinals in id order, which is the order of most results.
    const items = [this.publication.locations, dropped].flatMap((part) =>
      locationIndex.inOrdinalOrder(part, ({ location }) => location.id),
    );
    const otherMetrics = head.metrics.map(({ name }) => name).filter((name) => !this.metrics.includes(name));
    const stillNeeded = await locationIndex.holdersOf(dropped.length > 0 ? otherMetrics : []);
    const readers = this.metrics.map(
      (metric) => new ReportReader(locationIndex, metric, head.daysStored(metric, this.days), head.openVersion),
    );
    const blocksEach = sumOf(readers, ({ years }) => years.length) || 1;

    const renames = groupBy(this.renames, ({ to }) => to);
    let messages: LocationMessage[] = [];
    let cells = 0;
    let done = 0;
    for (const chunk of chunksOf(items, Math.ceil(BLOCKS_PER_READ / blocksEach))) {
      const ids = chunk.map(({ location }) => location.id);
      const byMetric = await Promise.all(readers.map((reader) => reader.reports(ids)));
      for (const [i, item] of chunk.entries()) {
        const storedRuns = byMetric.map((runs) => runs[i]!);
        const own = this.compare(item, storedRuns);
        if (done++ < items.length - dropped.length) own.unshift(...this.describe(item));
        else if (!stillNeeded.has(ids[i]!)) own.push(this.locationMessage(ids[i]!, null));
        for (const rename of renames.get(item) ?? []) {
          own.push(...(await renameMessages(rename, this.replace ? this.metrics : [], head, locationIndex)));
        }
        messages.push(...own);
        cells += sumOf(own, sizeOf);
        if (cells < CELLS_AT_ONCE && done < items.length) continue;
        await head.assertNotLost();
        yield { messages, share: done / items.length };
        [messages, cells] = [[], 0];
      }
    }
  }

  async warnings(): Promise<string[]> {
    if (this.replace) return this.withdrawalWarnings();
    if (this.absent.length === 0) return [];
    const holders = await this.locationIndex.holdersOf(this.metrics);
    const lacking = this.absent.map(({ id }) => id).filter((id) => holders.has(id));
    if (lacking.length === 0) return [];
    const count = countOf(lacking.length, 'stored location');
    // A replacement by a file of only the latest days would withdraw all the earlier ones.
    const { start } = this.days;
    const counts = this.publication.locations.flatMap(({ reports }) => [...reports.values()].map(countValues));
    const isOneDay = counts.filter((count) => count > 1).length < counts.length / 2;
    const isWhole = !isOneDay && this.extents().every(({ firstDay }) => start <= (firstDay ?? start));
    const advice = isWhole ? ' (--replace withdraws what a file lacks)' : '';
    return [`the file lacks ${count}, kept unchanged${advice}: ${listSome(lacking)}`];
  }

  /** What each partition holds of the file's metrics. */
  private extents(): Extent[] {
    return this.metrics.flatMap((name) => this.head.extentsOf(name));
  }

  /** Only the file's cells on stored locations and days can spare a stored one, which bounds the loss with no reading. */
  private withdrawalWarnings(): string[] {
    const extents = this.extents();
    const held = sumOf(extents, ({ cells }) => cells);
    const start = Math.min(...extents.map(({ firstDay }) => firstDay ?? Infinity));
    const end = Math.max(...extents.map(({ lastDay }) => lastDay ?? -Infinity)) + 1;
    const renamed = new Set(this.renames.map(({ to }) => to));
    const staying = this.publication.locations.filter((item) => this.stored.has(item.location.id) || renamed.has(item));
    const spared = sumOf(staying, ({ reports }) =>
      sumOf(reports.values(), (run) => countValues(sliceRun(run, start, end))),
    );
    if (spared >= held / 2) return [];
    const loss = `at least ${formatCount(held - spared)} of the ${countOf(held, 'stored cell')} of its metrics`;
    return [`the replacement withdraws most of the dataset: ${loss}; as-of still reaches them`];
  }

  private compare({ location: { id: location }, reports }: LocationReports, stored: Run[]): LocationMessage[] {
    const { dataset } = this.head.daily;
    const messages: LocationMessage[] = [];
    const runs = new Map<string, Run>();
    this.metrics.forEach((metric, m) => {
      const reported = reports.get(metric) ?? EMPTY_RUN;
      const fresh = newReports(reported, stored[m]!);
      if (fresh.values.length > 0) runs.set(metric, fresh);
      const days = this.replace ? daysLacking(reported, stored[m]!) : [];
      if (days.length > 0) messages.push({ type: 'withdrawal', dataset, location, metric, days });
    });
    return runs.size > 0 ? [{ type: 'reports', dataset, location, runs }, ...messages] : messages;
  }

  private describe({ location: facts }: LocationReports): LocationMessage[] {
    const known = this.stored.get(facts.id);
    const former = this.renames.find(({ to }) => to.location === facts);
    const description = describeLocation(facts, known ?? (former && this.stored.get(former.from)));
    return known && isSameData(known, description) ? [] : [this.locationMessage(facts.id, description)];
  }

  private locationMessage(location: string, description: Location | null): LocationMessage {
    return { type: 'location', dataset: this.head.daily.dataset, location, description };
  }
}
