// An area's sum falls when one of its locations goes silent, and jumps when it catches up. So the area's trend is taken
// from a panel: those of its locations whose figures are sound in all the weeks that the trend is fitted to.
import { type Location, sumOf } from '@epistream/model';
import { GROWTH_WINDOW, RECENT_WEEKS, soundWeeksOf, type WeekUnderReview } from '@epistream/signals';
import { areaOfOne, type SignalSource } from './source';
import type { WeightedArea } from '../weights';

/** A panel stands for its area when it has at least this share of the recent cases, or of the locations for a rate. */
const MIN_SHARE = 0.5;

interface Member {
  readonly location: Location;
  readonly size: number;
  readonly isAlwaysSound: boolean;
  readonly isSoundNow: boolean;
  readonly isReporting: boolean;
}

/** The area with its panel's locations alone; or without a panel, whether any of its locations still reports. */
export type Panel = { readonly area: WeightedArea } | { readonly area?: undefined; readonly isReporting: boolean };

function panelOf(area: WeightedArea, members: readonly Member[]): Panel | undefined {
  const counted = members.filter(({ size }) => size > 0);
  if (counted.every(({ isAlwaysSound }) => isAlwaysSound)) return undefined;
  const whole = sumOf(counted, ({ size }) => size);
  for (const test of ['isAlwaysSound', 'isSoundNow'] as const) {
    const panel = counted.filter((member) => member[test]);
    if (sumOf(panel, ({ size }) => size) < MIN_SHARE * whole) continue;
    return { area: { ...area, locations: panel.map(({ location }) => location) } };
  }
  return { isReporting: counted.some(({ isReporting }) => isReporting) };
}

/** For each area whose locations' reports are too uneven for its own sum to show the trend. */
export async function panelsOf(source: SignalSource, week: WeekUnderReview): Promise<Map<WeightedArea, Panel>> {
  const panels = new Map<WeightedArea, Panel>();
  // Where only cases are listed, one location's silence cannot be told from the end of its outbreak.
  const areas = week.listsOnlyCases ? [] : source.areas.filter(({ locations }) => locations.length > 1);
  const days = source.lastDay - week.end + 7 * RECENT_WEEKS;
  let index = 0;
  let members: Member[] = [];
  for await (const [{ locations }, series] of source.figures(
    days,
    areas.flatMap((area) => area.locations.map(areaOfOne)),
  )) {
    const { reported: all, weeks, isReporting } = soundWeeksOf(series, week);
    const sound = weeks.values.subarray(-GROWTH_WINDOW.most);
    const reported = all.values.subarray(-GROWTH_WINDOW.most);
    const cases = sumOf(reported, (value) => (value > 0 ? value : 0));
    members.push({
      location: locations[0]!,
      size: week.measure === 'rate' ? Number(reported.some((value) => value >= 0)) : cases,
      isAlwaysSound: sound.length >= Math.min(GROWTH_WINDOW.most, fullWeeksOf(source, week)) && !sound.includes(NaN),
      isSoundNow: sound.at(-1)! >= 0,
      isReporting,
    });
    const area = areas[index]!;
    if (members.length < area.locations.length) continue;
    const panel = panelOf(area, members);
    if (panel) panels.set(area, panel);
    [index, members] = [index + 1, []];
  }
  return panels;
}

function fullWeeksOf({ metric }: SignalSource, { end }: WeekUnderReview): number {
  return Math.floor((end - metric.firstDay!) / 7);
}
