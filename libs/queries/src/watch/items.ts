// Turns what the watch has found into the items of the list.
import { type Day, formatDay, groupBy, range, sumOf, type WatchItem, yearOf } from '@epistream/model';
import type { Onset, RankedEvent, WatchedPanel } from '@epistream/signals';
import type { View } from '../view';
import { itemIdOf } from './item-id';
import type { ReadPanel } from './panels';
import type { WatchedPlaces } from './places';
import { eventSentence, onsetSentence, silenceSentence } from './sentences';
import { type WatchedSeries, whereOf } from './subjects';

export type Watched = WatchedSeries & WatchedPanel & Pick<ReadPanel, 'guessed'>;

/** A place whose reports of one series stopped on that day. */
export interface Stopped {
  readonly series: Watched;
  readonly place: number;
  readonly lastReport: Day;
}

/** More silent places than this are one item. */
const SEPARATE_SILENCES = 3;

function rounded(figure: number): number {
  return Number(figure.toPrecision(figure < 1000 ? 4 : Math.ceil(Math.log10(figure + 1))));
}

/** Two events can trace their start to one finding. The more pressing keeps the id, and the other's comes from its area too. */
export function withDistinctIds(items: readonly WatchItem[]): WatchItem[] {
  const taken = new Set<string>();
  return items.map((item) => {
    const id = taken.has(item.id) ? itemIdOf(item.id, item.kind, ...item.where, item.areas[0]!) : item.id;
    taken.add(id);
    return { ...item, id };
  });
}

export class ItemMaker {
  constructor(
    private readonly view: View,
    private readonly places: WatchedPlaces,
  ) {}

  event(event: RankedEvent<Watched>): WatchItem {
    const { source, kind, centre, window, began, outOf, recurrence } = event;
    const { periods, lastDay } = source.calendar;
    const { by, areas, phrase } = this.places.name(event.places, { centre, areNeighbours: kind === 'hotspot' });
    const scale = source.metric.quotient?.scale ?? 1;
    const guessed = sumOf(event.places, (place) => sumOf(source.guessed.get(place)?.subarray(-window) ?? [], Number));
    const value = outOf ? (scale * event.value) / outOf.value : event.value - guessed;
    const expected = outOf ? (scale * event.expected) / outOf.expected : event.expected;
    return {
      id: itemIdOf(
        source.subject,
        began.period,
        began.place === undefined ? '' : this.places.locations[began.place]!.id,
      ),
      kind,
      metric: source.name,
      where: whereOf(this.view, source),
      by,
      areas,
      from: formatDay(periods.at(-window)!.start),
      date: formatDay(lastDay),
      value,
      expected: rounded(expected),
      recurrence: Number(recurrence.toPrecision(2)),
      text: eventSentence(source, event, { value, expected, lacksWithheld: guessed > 0 }, phrase, source.report.rarity),
    };
  }

  onset(series: Watched, onset: Onset, lastDay: Day): WatchItem {
    const { by, areas, phrase } = this.places.name(range(0, this.places.locations.length));
    return {
      id: itemIdOf(series.subject, 'onset', yearOf(onset.season)),
      kind: 'onset',
      metric: series.name,
      where: whereOf(this.view, series),
      by,
      areas,
      from: formatDay(lastDay - 6),
      date: formatDay(lastDay),
      value: onset.value,
      expected: rounded(onset.threshold),
      recurrence: null,
      text: onsetSentence(series, onset, phrase, lastDay),
    };
  }

  /** One item for a place, however many of its series have stopped. Many places are one item, named by the latest to stop. */
  silences(all: readonly Stopped[], seriesIn: (place: number) => number): WatchItem[] {
    const byPlace = [...groupBy(all, ({ place }) => place)].sort(([a], [b]) => a - b);
    const groups = byPlace.length > SEPARATE_SILENCES ? [byPlace] : byPlace.map((one) => [one]);
    return groups.map((group): WatchItem => {
      const stops = group.flatMap(([, own]) => own);
      const latest = stops.reduce((a, b) => (b.lastReport > a.lastReport ? b : a));
      const { lastReport } = latest;
      const { by, areas, phrase } = this.places.name(
        group.map(([place]) => place),
        { centre: latest.place },
      );
      const series = [...new Set([latest.series, ...stops.map((stop) => stop.series)])];
      const { period, lastDay } = latest.series.calendar;
      const isEverything = group.every(([place, own]) => own.length >= seriesIn(place));
      const isStaggered = stops.some((stop) => stop.lastReport < lastReport);
      return {
        id: itemIdOf('silent', lastReport, group.length > 1 ? '' : areas[0]!),
        kind: 'silent',
        metric: latest.series.name,
        where: series.length === 1 ? whereOf(this.view, latest.series) : [],
        by,
        areas,
        from: formatDay(lastReport + 1),
        date: formatDay(lastDay),
        value: null,
        expected: null,
        recurrence: null,
        text: silenceSentence(phrase, isEverything ? [] : series, { period, lastReport, isStaggered }),
      };
    });
  }
}
