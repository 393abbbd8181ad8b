import { isDeepStrictEqual } from 'node:util';
import {
  chunksOf,
  type Day,
  EMPTY_RUN,
  formatCount,
  listSome,
  type Location,
  type LocationReports,
  type Publication,
  range,
  type Run,
  spanOf,
  trimRun,
  valueOn,
} from '@epistream/model';
import { describeLocation } from '@epistream/places';
import { type Observation, readYearPatches, reportsOf, tables, yearsOf } from '@epistream/processors';
import type { DatasetHead } from './dataset-head';

/** Years of one location and metric compared at once. */
const BLOCKS_PER_READ = 2000;

export type LocationMessage = Extract<Observation, { location: string }>;

/** What the file reports that is not stored so already. */
function newReports(reported: Run, stored: Run): Run {
  if (stored.values.length === 0) return trimRun(reported);
  const values = reported.values.slice();
  const shift = reported.start - stored.start;
  const end = Math.min(values.length, stored.values.length - shift);
  for (let i = Math.max(0, -shift); i < end; i++) if (values[i] === stored.values[i + shift]) values[i] = NaN;
  return trimRun({ start: reported.start, values });
}

function daysLacking(reported: Run, { start, values }: Run): Day[] {
  const days: Day[] = [];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i]) && Number.isNaN(valueOn(reported, start + i))) days.push(start + i);
  }
  return days;
}

/** Compares a file with what is stored, and gives the messages that make the one into the other. */
export class Differences {
  private readonly metrics: readonly string[];
  private readonly years: readonly number[];
  private readonly absent: readonly Location[];

  constructor(
    private readonly publication: Publication,
    private readonly head: DatasetHead,
    private readonly stored: ReadonlyMap<string, Location>,
    private readonly replace: boolean,
  ) {
    this.metrics = publication.metrics.map(({ name }) => name);
    const named = new Set(publication.locations.map(({ location }) => location.id));
    this.absent = this.metrics.length === 0 ? [] : [...stored.values()].filter(({ id }) => !named.has(id));
    // A merge reads only the file's years, so a new day costs the same however long the history.
    const { start, end } = spanOf(publication.locations.flatMap(({ reports }) => [...reports.values()]));
    const [first = 0, last = -1] = head.yearBounds;
    const fileYears = start < end ? yearsOf({ firstDay: start, lastDay: end - 1 }) : [];
    this.years = range(first, last + 1).filter((year) => replace || fileYears.includes(year));
  }

  /** One list for each location that differs, with the share of the file that has been gone through. */
  async *messages(): AsyncGenerator<{ messages: LocationMessage[]; share: number }> {
    const { locations } = this.publication;
    const dropped = (this.replace ? this.absent : []).map(({ id, country }): LocationReports => ({
      location: { id, country },
      reports: new Map(),
    }));
    const otherMetrics = this.head.metrics.map(({ name }) => name).filter((name) => !this.metrics.includes(name));
    const stillNeeded = await this.holdersOf(dropped.length > 0 ? otherMetrics : []);
    const size = Math.ceil(BLOCKS_PER_READ / Math.max(1, this.metrics.length * this.years.length));

    let done = 0;
    for (const chunk of chunksOf<LocationReports>([...locations, ...dropped], size)) {
      const stored = await this.readStored(chunk.map(({ location }) => location.id));
      for (const [i, item] of chunk.entries()) {
        const { id } = item.location;
        const messages = this.compare(item, stored[i]!);
        if (done++ < locations.length) messages.unshift(...(await this.describe(item)));
        else if (!stillNeeded.has(id)) messages.push(this.locationMessage(id, null));
        if (messages.length > 0) yield { messages, share: done / (locations.length + dropped.length) };
      }
    }
  }

  async warnings(): Promise<string[]> {
    if (this.replace || this.absent.length === 0) return [];
    const holders = await this.holdersOf(this.metrics);
    const lacking = this.absent.map(({ id }) => id).filter((id) => holders.has(id));
    if (lacking.length === 0) return [];
    const count = lacking.length === 1 ? '1 stored location' : `${formatCount(lacking.length)} stored locations`;
    return [`the file lacks ${count}, kept unchanged (--replace withdraws what a file lacks): ${listSome(lacking)}`];
  }

  private async holdersOf(metrics: readonly string[]): Promise<Set<string>> {
    const { daily } = this.head;
    return new Set((await Promise.all(metrics.map((name) => daily.idsIn(tables.edges(daily.dataset, name))))).flat());
  }

  /** By location, then metric. */
  private async readStored(ids: readonly string[]): Promise<Run[][]> {
    const { daily, openVersion } = this.head;
    const byMetric = await Promise.all(this.metrics.map((metric) => readYearPatches(daily, metric, this.years, ids)));
    return ids.map((_, i) => byMetric.map((patches) => reportsOf(patches[i]!, openVersion)));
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

  private async describe({ location: facts }: LocationReports): Promise<LocationMessage[]> {
    const known = this.stored.get(facts.id);
    const description = await describeLocation(facts, known);
    return known && isDeepStrictEqual(known, description) ? [] : [this.locationMessage(facts.id, description)];
  }

  private locationMessage(location: string, description: Location | null): LocationMessage {
    return { type: 'location', dataset: this.head.daily.dataset, location, description };
  }
}
