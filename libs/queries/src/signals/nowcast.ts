import { countOf, formatDay, noteOf } from '@epistream/model';
import {
  MIN_VINTAGES,
  type Nowcast,
  nowcast,
  NOWCAST_REACH,
  nowcastWeeks,
  vintagesInReach,
  type WeekUnderReview,
} from '@epistream/signals';
import { orNull, type Row } from '../query';
import type { View } from '../view';
import type { WeightedArea } from '../weights';
import { AreaNotes } from './area-notes';
import { sharedWorkOf } from './shared-work';
import type { HistoryOptions, SignalSource } from './source';
import type { DatasetVintage } from './vintages';

/** With fewer vintages, the oldest figures that are still being revised may not have been seen to settle. */
const FEW_VINTAGES = 8;

/** The part of a dataset's history that nowcasts learn from. */
export interface NowcastBasis {
  readonly vintages: readonly DatasetVintage[];
  /** How much of each vintage to read. */
  readonly days: number;
  /** Why there can be no nowcast, or undefined when there can. */
  readonly lack: string | undefined;
}

export async function nowcastBasisOf(source: SignalSource): Promise<NowcastBasis> {
  return nowcastBasisIn(await source.vintages(), source.step);
}

/** As it was when the last of those vintages was new. */
export function nowcastBasisIn(published: readonly DatasetVintage[], step: SignalSource['step']): NowcastBasis {
  const all = published.map((vintage) => ({ ...vintage, newest: vintage.lastDay }));
  const vintages = vintagesInReach(all, step);
  // The last vintage must reach back to the oldest open figure of the first, and a week more for sums of seven days.
  const days = (vintages.at(-1)?.lastDay ?? 0) - (vintages[0]?.lastDay ?? 0) + step * NOWCAST_REACH[step].ages + 7;
  const sincePause = all.some(({ lastDay }) => lastDay < vintages[0]!.lastDay) ? ' since a pause of over a year' : '';
  const lack =
    `a nowcast learns from the revisions between at least ${MIN_VINTAGES} vintages that each add a period, and ` +
    `the dataset has ${vintages.length}${sincePause}`;
  return { vintages, days, lack: vintages.length < MIN_VINTAGES ? lack : undefined };
}

/** Notes each way in which those vintages, though enough for a nowcast, make it doubtful. */
export function noteWeakBasis(view: View, { vintages, lack }: NowcastBasis, step: SignalSource['step']): void {
  if (lack) return;
  if (vintages.length < FEW_VINTAGES) {
    view.note(
      noteOf(
        'nowcast-rough',
        { vintages: vintages.length },
        `with only ${countOf(vintages.length, 'vintage')} to learn from, the estimates are rough`,
      ),
    );
  }
  const previous = vintages.at(-2)!.lastDay;
  if (vintages.at(-1)!.lastDay - previous > step * NOWCAST_REACH[step].ages) {
    view.note(
      noteOf(
        'nowcast-old-delays',
        { date: formatDay(previous) },
        `the estimates assume the delays that were seen up to ${formatDay(previous)}, which may have changed`,
      ),
    );
  }
}

/** Each area's nowcasts of the weeks up to the one under review. It has none when the dataset has too few vintages. */
export async function weekNowcastsOf(
  view: View,
  source: SignalSource,
  { end, measure }: WeekUnderReview,
  { areas = source.areas, asIfPunctual = false }: HistoryOptions = {},
): Promise<(area: WeightedArea) => Nowcast[]> {
  const { vintages, days, lack } = await nowcastBasisOf(source);
  if (lack) return () => [];
  const { nowcasts } = sharedWorkOf(view, source.metric);
  const keyOf = ({ name, locations }: WeightedArea): string =>
    JSON.stringify([end, asIfPunctual, name, locations.map(({ id }) => id)]);
  const unknown = areas.filter((area) => !nowcasts.has(keyOf(area)));
  for await (const [area, history] of source.histories(vintages, days, { areas: unknown, asIfPunctual })) {
    nowcasts.set(keyOf(area), nowcastWeeks(history, end, measure));
  }
  return (area) => nowcasts.get(keyOf(area))!;
}

/** The rows of `nowcast`: each area's figures that are still open to revision. */
export async function nowcastRows(view: View, source: SignalSource): Promise<Row[][]> {
  const basis = await nowcastBasisOf(source);
  const { vintages, days, lack } = basis;
  const { start, end } = view.window;
  const firstOpen = source.lastDay - source.step * (NOWCAST_REACH[source.step].ages - 1);
  if (lack) view.note(noteOf('no-nowcast', { vintages: vintages.length }, `no estimates: ${lack}`));
  noteWeakBasis(view, basis, source.step);
  if (end <= firstOpen || (start > -Infinity && start < firstOpen)) {
    view.note(
      noteOf(
        'nowcast-final-before',
        { date: formatDay(firstOpen) },
        `figures before ${formatDay(firstOpen)} are taken as final, and are not listed`,
      ),
    );
  }

  const notes = new AreaNotes(view, 'nowcast', {
    blank: 'no recent figure to develop',
    short: 'no estimate where too few earlier figures were seen at that age',
  });
  const rows: Row[][] = [];
  for await (const [area, history] of source.histories(vintages, days)) {
    const all = nowcast(history, source.measure);
    const kept = all.filter(({ date }) => date >= start && date < end);
    if (all.length === 0) notes.add('blank', area);
    if (!lack && kept.some(({ estimate }) => Number.isNaN(estimate))) notes.add('short', area);
    rows.push(
      kept.map(({ date, reported, estimate, lower, upper }) => [
        area.name,
        formatDay(date),
        reported,
        orNull(estimate),
        orNull(lower),
        orNull(upper),
      ]),
    );
  }
  notes.give();
  return rows;
}
