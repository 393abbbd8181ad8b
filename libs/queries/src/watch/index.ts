// The watchlist's items, as the figures alone show them.
import { setImmediate as otherWork } from 'node:timers/promises';
import { type Day, getOrCreate, groupBy, listSome, noteOf, periodOf, sumOf, type WatchItem } from '@epistream/model';
import {
  lastFullWeek,
  onsetOf,
  type Panel,
  type PeriodSeries,
  rankEvents,
  type Ranking,
  watchPanel,
  weeksOf,
} from '@epistream/signals';
import type { CommonOptions } from '../common-options';
import { type DatasetVintage, vintagesOf } from '../signals/vintages';
import type { View } from '../view';
import { ItemMaker, type Stopped, type Watched, withDistinctIds } from './items';
import { completenessOf, isUsuallyLate, latenessOf } from './lateness';
import { panelsOf, type ReadPanel } from './panels';
import { WatchedPlaces } from './places';
import { isWatchable, type WatchedSeries, watchedSeriesOf } from './subjects';

export type WatchOptions = CommonOptions & { readonly metric: string | undefined; readonly 'false-alarms': number };

/** Beyond this many series of single places, each metric's delays are learned from its largest alternative alone. */
const MAX_OWN_DELAYS = 4000;
/** A season of fewer cases a week than this is too faint to have a start. */
const LEAST_ONSET_CASES = 20;
/** The cases that must have been due for blanks to be a silence, where a place has stopped in all its series or in one. */
const MISSED_CASES = { ofAll: 8, ofOneSeries: 20 };

/** Parts are tested where, over the last cycles, at least this many places, or half of all, had cases in each. */
const HIDING = { cycles: 13, places: 3 };
const RARE_PART_CASES = 3;
/** A year is taken to have at least this many periods. */
const LEAST_YEAR = 8;

/** A family's whole, with what the items that are no events need of it. */
interface WatchedWhole {
  readonly series: Watched;
  readonly weeks: PeriodSeries | undefined;
  /** For each place, whether it has reported within the last year. */
  readonly isReported: readonly boolean[];
  readonly hasZeros: boolean;
}

/** All places together by weeks, as `activity` grades them. Undefined for longer periods, and with too few cases. */
function weeksOfWhole({ calendar, metric }: WatchedSeries, { counts, denominators }: Panel): PeriodSeries | undefined {
  const { period, periods, lastDay } = calendar;
  if (period !== 'day' && period !== 'week') return undefined;
  const step = period === 'day' ? 1 : 7;
  const weeklySumOf = (places: readonly Float64Array[]): PeriodSeries => {
    const values = new Float64Array(periods.length).fill(NaN);
    for (const place of places) {
      for (let t = 0; t < values.length; t++) if (!Number.isNaN(place[t])) values[t] = (values[t]! || 0) + place[t]!;
    }
    return weeksOf({ first: periods[0]!.end - 1, step, values }, lastFullWeek(lastDay, step, 'monday'), 'count');
  };
  const weeks = weeklySumOf(counts);
  if (!(weeks.values.at(-1)! >= LEAST_ONSET_CASES)) return undefined;
  const outOf = denominators && weeklySumOf(denominators).values;
  return outOf
    ? { ...weeks, values: weeks.values.map((count, t) => (metric.quotient!.scale * count) / outOf[t]!) }
    : weeks;
}

/** Whether the whole has so many cases that an excess in one of its parts could be lost among them. */
function canHideParts({ counts, cadence }: Panel): boolean {
  const periods = Math.min(counts[0]!.length, HIDING.cycles * cadence.cycle);
  const hasCases = (count: number): boolean => count > 0;
  const active = sumOf(counts, (own) => own.subarray(-periods).filter(hasCases).length);
  return active * cadence.cycle >= periods * Math.min(HIDING.places, counts.length / 2);
}

class Watch {
  private readonly panels: Watched[] = [];
  private readonly wholes: WatchedWhole[] = [];
  private readonly maker: ItemMaker;
  private readonly vintages = new Map<string, Promise<DatasetVintage[]>>();

  constructor(
    private readonly view: View,
    private readonly places: WatchedPlaces,
  ) {
    this.maker = new ItemMaker(view, places);
  }

  /** Tests the families of one metric. */
  async test(families: readonly WatchedSeries[][], learnsEachDelay: boolean): Promise<void> {
    const { view, places } = this;
    const largest = families.reduce((a, b) => (b[0]!.metric.cells > a[0]!.metric.cells ? b : a));
    const common = learnsEachDelay ? undefined : await this.completenessOf(largest[0]!);
    for (const [whole, ...parts] of families) {
      const completeness = learnsEachDelay ? await this.completenessOf(whole!) : common;
      let hidesParts = false;
      for await (const read of panelsOf(view, [whole!], places.locations)) {
        const series = await this.testPanel(read, completeness);
        if (!series) continue;
        const { counts } = read.panel;
        const year = Math.ceil(Math.max(LEAST_YEAR, series.cadence.perYear));
        const isReported = counts.map((own) => own.subarray(-year).some((count) => count >= 0));
        const hasZeros = counts.some((own) => own.includes(0));
        this.wholes.push({ series, weeks: weeksOfWhole(series, read.panel), isReported, hasZeros });
        hidesParts = canHideParts(read.panel);
      }
      if (!hidesParts || parts.length === 0) continue;
      for await (const read of panelsOf(view, parts, places.locations)) await this.testPanel(read, completeness);
    }
  }

  /** Undefined for a panel with no report, which is no test. */
  private async testPanel(
    { series, panel, guessed }: ReadPanel,
    completeness: Panel['completeness'],
  ): Promise<Watched | undefined> {
    if (!panel.counts.some((counts) => counts.some((count) => count >= 0))) return undefined;
    const { cadence, lastDay, period } = series.calendar;
    const found = watchPanel({ ...panel, completeness }, this.places.geography);
    // A case or two in a part that seldom has any is no news while the whole has many.
    const report = series.part
      ? { ...found, events: found.events.filter(({ kind, value }) => kind !== 'rare' || value >= RARE_PART_CASES) }
      : found;
    const peers = series.part || panel.denominators ? undefined : JSON.stringify([series.name, period, lastDay]);
    const watched = { ...series, report, cadence, peers, guessed };
    this.panels.push(watched);
    await otherWork();
    return watched;
  }

  /** Outbreaks come first, then seasons that have begun, other rises, and silences. A season's start stands for its rise. */
  async items(falseAlarms: number): Promise<WatchItem[]> {
    const { maker } = this;
    const { events, reportingChanges } = rankEvents(this.panels, falseAlarms);
    this.noteReportingChanges(reportingChanges);
    const bySubject = groupBy(events, ({ source }) => source.subject);
    const onsets = new Map<string, WatchItem>();
    for (const { series, weeks } of this.wholes) {
      const general = bySubject
        .get(series.subject)
        ?.find(({ places }) => places.length === this.places.locations.length);
      if (!weeks || onsets.has(series.subject) || (general && general.kind !== 'rising')) continue;
      const onset = onsetOf(weeks, general !== undefined);
      const lastDay: Day = weeks.first + 7 * (weeks.values.length - 1);
      if (onset) onsets.set(series.subject, maker.onset(series, onset, lastDay));
    }
    const rises = events.filter(({ kind, source }) => kind === 'rising' && !onsets.has(source.subject));
    return [
      ...events.filter(({ kind }) => kind !== 'rising').map((event) => maker.event(event)),
      ...onsets.values(),
      ...rises.map((event) => maker.event(event)),
      ...maker.silences(await this.stopped(), (place) => this.seriesIn(place)),
    ];
  }

  /** The same for all of a metric's series, since a vintage that brings any of them is one of each. */
  private vintagesOf({ name, calendar }: WatchedSeries): Promise<DatasetVintage[]> {
    return getOrCreate(this.vintages, `${calendar.period} ${name}`, () => {
      const stored = this.view.storedMetrics(name).filter((series) => periodOf(series) === calendar.period);
      return vintagesOf(this.view, stored);
    });
  }

  private async completenessOf(series: WatchedSeries): Promise<number[][] | undefined> {
    const vintages = series.metric.quotient ? [] : await this.vintagesOf(series);
    if (!vintages.some(({ revises }) => revises)) return undefined;
    const lateness = await latenessOf(this.view, series, vintages, this.places.locations);
    return lateness && completenessOf(lateness);
  }

  private seriesIn(place: number): number {
    return sumOf(this.wholes, ({ isReported }) => Number(isReported[place]));
  }

  /**
   * A blank where few cases were due may well be a 0 or a small count, unless the file writes its zeros and the place has
   * sent nothing at all. A place that is no later than it usually is has not stopped.
   */
  private async stopped(): Promise<Stopped[]> {
    const stoppedIn = groupBy(
      this.wholes.flatMap(({ series }) => series.report.stoppages),
      ({ place }) => place,
    );
    const found: Stopped[] = [];
    for (const { series, hasZeros } of this.wholes) {
      const { report, calendar, metric } = series;
      const stoppages = report.stoppages.filter(({ place, missed }) =>
        stoppedIn.get(place)!.length < this.seriesIn(place)
          ? missed >= MISSED_CASES.ofOneSeries
          : missed >= MISSED_CASES.ofAll || (hasZeros && !metric.missing),
      );
      if (stoppages.length === 0) continue;
      const locations = stoppages.map(({ place }) => this.places.locations[place]!);
      const lateness = await latenessOf(this.view, series, await this.vintagesOf(series), locations);
      stoppages.forEach(({ place, periods }, i) => {
        if (lateness && isUsuallyLate(lateness[i]!, periods - 1)) return;
        found.push({ series, place, lastReport: calendar.periods.at(-periods)!.start - 1 });
      });
    }
    return found;
  }

  private noteReportingChanges(changes: Ranking<Watched>['reportingChanges']): void {
    for (const [phrase, own] of groupBy(changes, ({ event }) => this.places.name(event.places).phrase)) {
      const factor = Number((sumOf(own, (change) => change.factor) / own.length).toPrecision(2));
      const { areas } = this.places.name(own[0]!.event.places);
      const text = `nearly everything is up by about ${factor} times${phrase && ` in ${phrase}`}, which looks like a change in reporting and is allowed for`;
      this.view.note(noteOf('watch-reporting-change', { areas, factor, items: own.length }, text));
    }
  }
}

/** What the figures alone show, the most pressing first. */
export async function findItems(view: View, options: WatchOptions): Promise<WatchItem[]> {
  const all = view.families(options.metric);
  const families = watchedSeriesOf(
    view,
    all.filter(({ whole }) => isWatchable(whole)),
  );
  // A rate whose count is stored is watched through that count.
  const unwatched = [
    ...new Set(all.filter(({ whole }) => !isWatchable(whole) && !whole.count).map(({ name }) => name)),
  ];
  if (unwatched.length > 0) {
    const names = listSome(unwatched.map((name) => JSON.stringify(name)));
    const text = `only counts and ratios of counts are tested, so not the rates or levels of ${names}; a rule can watch any figure`;
    view.note(noteOf('watch-untested-metrics', { metrics: unwatched }, text));
  }
  const locations = await view.locations();
  if (locations.length === 0) return [];
  const isWhole = locations.length === (await view.everywhere().locations()).length;
  const watch = new Watch(view, new WatchedPlaces(locations, view.schema.places, isWhole));
  const learnsEachDelay = families.length * locations.length <= MAX_OWN_DELAYS;
  for (const ofMetric of groupBy(families, ([whole]) => `${whole!.calendar.period} ${whole!.name}`).values()) {
    await watch.test(ofMetric, learnsEachDelay);
  }
  return withDistinctIds(await watch.items(options['false-alarms']));
}
