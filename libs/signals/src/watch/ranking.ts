// Makes one list of the events of all a dataset's panels, each with its recurrence over the whole dataset.
import { groupBy, sumOf } from '@epistream/model';
import { deviateOf, tailOf } from './deviates';
import type { PanelReport, WatchEvent } from './events';
import type { Latest } from './excess';
import { middleOf } from './own-history';
import type { Cadence } from './panel';

export interface WatchedPanel {
  readonly report: PanelReport;
  readonly cadence: Cadence;
  /** The same for panels that count the same cases, such as a disease and its age groups. */
  readonly subject: string;
  /** The same for panels that are reported together and count different things, such as the diseases of one file. */
  readonly peers: string | undefined;
  /** Its share of the chance items, beside the 1 of a subject's own panel. */
  readonly weight: number;
}

export interface RankedEvent<Source extends WatchedPanel> extends WatchEvent {
  readonly source: Source;
  /** The periods for which the dataset would have to be watched before chance gave an event as strong. */
  readonly recurrence: number;
}

export interface Ranking<Source extends WatchedPanel> {
  /** The most pressing first. */
  readonly events: RankedEvent<Source>[];
  /** Events that are left out because their places report more of nearly everything, with the factor. */
  readonly reportingChanges: { readonly event: RankedEvent<Source>; readonly factor: number }[];
}

/** No history can vouch for a longer recurrence. */
export const MAX_RECURRENCE = 1e6;
/** A smaller change in reporting is allowed for, but is not worth telling of. */
const NOTABLE_FACTOR = 1.4;
/** A part tells an event only when it has this share of the whole's excess. */
const MOST_OF_EXCESS = 0.85;
/** It takes this many other things, each with this many cases expected, to show a change in reporting. */
const WITNESSES = { panels: 5, expected: 1.5 };

/** By what factor one place, or the whole, has more than was expected of most other things too. */
function factorIn(place: number, others: readonly Latest[]): number {
  const logs = others.flatMap(({ values, expected }) =>
    expected[place]! < WITNESSES.expected ? [] : [Math.log((values[place]! + 0.25) / expected[place]!)],
  );
  if (logs.length < WITNESSES.panels) return 1;
  // A sign test: nearly all of them must be up.
  const ups = logs.filter((log) => log > 0).length;
  return ups - logs.length / 2 >= Math.sqrt(logs.length) ? Math.exp(middleOf(logs)) : 1;
}

/** By what factor changes in reporting raise what was expected of the event's places. */
function reportingFactor(event: WatchEvent, source: WatchedPanel, peers: readonly WatchedPanel[]): number {
  const index = source.cadence.windows.indexOf(event.window);
  const others = peers.flatMap(({ report, subject }) =>
    subject === source.subject ? [] : (report.latest[index] ?? []),
  );
  const { expected } = source.report.latest[index]!;
  const whole = expected.length - 1;
  const places = event.places.length === whole ? [whole] : event.places;
  return sumOf(places, (i) => expected[i]! * factorIn(i, others)) / sumOf(places, (i) => expected[i]!) || 1;
}

function chanceGiven({ chance, test }: WatchEvent, factor: number): number {
  if (!test || factor <= 1) return chance;
  const { value, expected } = test;
  const scaled = factor * expected + factor ** 2 * (test.variance - expected);
  const kept = deviateOf(value, factor * expected, scaled) / deviateOf(value, expected, test.variance);
  const deviate = Math.min(test.deviate, 30);
  return (Math.max(chance, 1e-195) / tailOf(deviate)) * tailOf(Math.min(deviate, kept * test.deviate));
}

/** An outbreak comes before a rise, and then the less likely before the likelier. */
function byUrgency(a: RankedEvent<WatchedPanel>, b: RankedEvent<WatchedPanel>): number {
  return (
    Number(a.kind === 'rising') - Number(b.kind === 'rising') ||
    a.chance / a.source.weight - b.chance / b.source.weight ||
    b.value - b.expected - (a.value - a.expected)
  );
}

/** A general rise shows in every part, and in some more surely by chance, so the widest and most general one tells it. */
function byExplanation(a: RankedEvent<WatchedPanel>, b: RankedEvent<WatchedPanel>): number {
  const areRises = a.kind === 'rising' && b.kind === 'rising';
  return (areRises && (b.places.length - a.places.length || b.source.weight - a.source.weight)) || byUrgency(a, b);
}

/** Whether two panels of one subject have found the same thing. A local outbreak within a general rise is another. */
function isSameEvent(a: RankedEvent<WatchedPanel>, b: RankedEvent<WatchedPanel>): boolean {
  if (a.source === b.source) return false;
  if (a.kind === 'rising' && b.kind === 'rising') return true;
  const places = new Set(a.places);
  const shared = b.places.filter((i) => places.has(i)).length;
  return b.kind === 'rising' ? 2 * shared > b.places.length : shared > 0;
}

/** Whether the first is of a whole, and much of its excess lies outside the part that the second is of. */
function isBeyondPart(whole: RankedEvent<WatchedPanel>, part: RankedEvent<WatchedPanel>): boolean {
  const isOfWhole = whole.source.weight > part.source.weight && whole.kind !== 'rising' && !whole.outOf && !part.outOf;
  return isOfWhole && part.value - part.expected < MOST_OF_EXCESS * (whole.value - whole.expected);
}

/**
 * The events that chance would give no more than `falseAlarms` of in a period, by a weighted Bonferroni bound on their
 * expected number. Of those that a subject's panels share, the strongest stands for all, and began when the first did.
 */
export function rankEvents<Source extends WatchedPanel>(
  panels: readonly Source[],
  falseAlarms: number,
): Ranking<Source> {
  const weights = sumOf(panels, ({ weight }) => weight);
  const peers = groupBy(panels, (panel) => panel.peers);
  const all: RankedEvent<Source>[] = [];
  const reportingChanges: Ranking<Source>['reportingChanges'] = [];
  const isListed = ({ recurrence }: RankedEvent<Source>): boolean => recurrence * falseAlarms >= 1;
  for (const source of panels) {
    const recurrenceOf = (chance: number): number => Math.min(MAX_RECURRENCE, source.weight / weights / chance);
    for (const found of source.report.events) {
      const event = { ...found, source, recurrence: recurrenceOf(found.chance) };
      const factor =
        found.test && source.peers !== undefined ? reportingFactor(found, source, peers.get(source.peers)!) : 1;
      const chance = chanceGiven(found, factor);
      const allowed = { ...event, chance, recurrence: recurrenceOf(chance), expected: found.expected * factor };
      if (isListed(event) && !isListed(allowed) && factor >= NOTABLE_FACTOR) reportingChanges.push({ event, factor });
      all.push(allowed);
    }
  }

  const events: RankedEvent<Source>[] = [];
  for (const ofSubject of groupBy(all.sort(byExplanation), ({ source }) => source.subject).values()) {
    const kept: RankedEvent<Source>[] = [];
    for (const event of [...ofSubject.filter(isListed), ...ofSubject.filter((one) => !isListed(one))]) {
      const index = kept.findIndex((stronger) => isSameEvent(stronger, event));
      const stronger = kept[index];
      if (!stronger && isListed(event)) kept.push(event);
      if (!stronger) continue;
      const began = event.began.period < stronger.began.period ? event.began : stronger.began;
      const { recurrence, chance } = stronger;
      const teller =
        isListed(event) && isBeyondPart(event, stronger)
          ? { ...event, recurrence, chance: (chance * event.source.weight) / stronger.source.weight }
          : stronger;
      kept[index] = { ...teller, began };
    }
    events.push(...kept);
  }
  return { events: events.sort(byUrgency), reportingChanges };
}
