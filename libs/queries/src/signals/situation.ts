import { compareText, type FirstWeekday, formatDay, noteOf, publicNameOf } from '@epistream/model';
import {
  alarmInWeek,
  type Direction,
  type PeriodSeries,
  soundWeeksOf,
  type Trend,
  trendOf,
  trendWithout,
  until,
  type WeeklyFigures,
  type WeekUnderReview,
} from '@epistream/signals';
import { nextWeekMedians } from '../outlook/forecasts';
import { weeklyFiguresOf } from '../outlook/weekly-figures';
import { orNull, type Row } from '../query';
import type { View } from '../view';
import type { WeightedArea } from '../weights';
import { withheldCounts } from '../withheld-note';
import { AreaNotes } from './area-notes';
import { noteWeakBasis, nowcastBasisOf, weekNowcastsOf } from './nowcast';
import { type Panel, panelsOf } from './panels';
import { perHeadOf } from './per-head';
import type { SignalSource } from './source';
import { usualLagsOf } from './usual-lags';
import { weekUnderReview } from './week-under-review';

const REMARKS = {
  silent: 'not reporting, with no figure for the week or with nothing new where there should have been',
  'unsound week':
    'no growth, since the week is incomplete, holds a backlog or a correction, or is part of a longer report',
  'too little': 'no growth, with too few weeks or cases to tell',
  'one week':
    'uncertain, since only the newest figures suggest a trend, as a backlog or late reports would; growth leaves out the last week',
  jump: 'uncertain, since the last week alone jumped, which may be a backlog or the start of a rise; growth is that of this one week',
  'usually late': 'the latest figures are not in yet, as is usual there, so growth is that of the weeks before',
  'never reported': 'no figures of this series, at any time',
  withheld: "no growth, since the week's count was withheld as small",
  'earlier weeks': 'growth leaves out the last week, which is higher still but may hold a backlog',
  panel:
    'growth leaves out the locations that missed reports or had a backlog, though the value has all that was reported',
  unrevised: 'no estimate, with too few earlier revisions to learn from',
  untested: 'not tested for an alarm, for lack of history',
  unforeseen: 'no forecast for next week, with too few sound figures',
  contrary:
    'the forecast for next week goes against the direction, since the model expects a turn or takes the last week for noise',
};

/** One area's row. NaN stands for a figure that it lacks. */
interface AreaSituation {
  readonly area: WeightedArea;
  readonly panel: Panel | undefined;
  readonly value: number;
  readonly estimate: number;
  readonly trend: Trend;
  readonly alarm: boolean | undefined;
  readonly next: number;
}

/** A place that does not take part in a series has not stopped reporting it. */
const NEVER_REPORTED: Trend = { ...trendWithout(true), reservation: 'never reported' };

const TIERS: Record<Direction, number> = { rising: 1, uncertain: 3, steady: 3, falling: 4, 'not reporting': 5 };

/** Rising with an alarm, then rising, then other alarms, then by direction. The surest growth, or most cases, lead. */
function byUrgency(a: AreaSituation, b: AreaSituation): number {
  const tier = ({ trend, alarm }: AreaSituation): number =>
    alarm
      ? Number(trend.direction !== 'rising') * 2
      : trend === NEVER_REPORTED
        ? Number.MAX_SAFE_INTEGER
        : TIERS[trend.direction];
  const weight = ({ trend, estimate, value }: AreaSituation): number =>
    trend.direction === 'rising' ? trend.lower : estimate || value || 0;
  return tier(a) - tier(b) || weight(b) - weight(a) || compareText(a.area.name, b.area.name);
}

/** By name, the trends of the areas that have several locations. */
async function trendsOfSums(
  view: View,
  source: SignalSource,
  week: WeekUnderReview,
  panels: ReadonlyMap<WeightedArea, Panel>,
): Promise<Map<string, Trend>> {
  const trends = new Map<string, Trend>();
  const areas: WeightedArea[] = [];
  for (const area of source.areas.filter(({ locations }) => locations.length > 1)) {
    const panel = panels.get(area) ?? { area };
    if (panel.area) areas.push(panel.area);
    else trends.set(area.name, trendWithout(panel.isReporting));
  }
  // None of these locations is late, so the nowcast must not learn to expect any that is.
  const nowcastsOf = await weekNowcastsOf(view, source, week, { areas, asIfPunctual: true });
  for await (const [area, series] of source.figures(Infinity, areas)) {
    trends.set(area.name, trendOf(soundWeeksOf(until(series, view.window.end - 1), week), nowcastsOf(area)));
  }
  return trends;
}

/** A forecast goes against a trend when it differs from the week's figure by this share, the other way. */
const CONTRARY_SHARE = 0.1;

function isContrary({ value, estimate, trend: { direction }, next }: AreaSituation): boolean {
  const change = next / (estimate || value) - 1;
  return direction === 'rising' ? change < -CONTRARY_SHARE : direction === 'falling' && change > CONTRARY_SHARE;
}

function giveNotes(
  view: View,
  source: SignalSource,
  lack: string | undefined,
  situations: readonly AreaSituation[],
): void {
  const { metric, measure } = source;
  if (lack) view.note(noteOf('no-nowcast', {}, `no estimates, so the latest weeks may lack late reports: ${lack}`));
  if (measure !== 'count') {
    const lacking = measure === 'rate' ? 'no figure per 100,000 and no alarm' : 'no alarm';
    view.note(
      noteOf(
        'not-a-count',
        { metric: publicNameOf(metric), measure },
        `${JSON.stringify(publicNameOf(metric))} is a ${measure}, not a count of cases, so it has ${lacking}`,
      ),
    );
  }
  const notes = new AreaNotes(view, 'situation', REMARKS);
  for (const situation of situations) {
    const { area, panel, value, estimate, trend, alarm, next } = situation;
    if (trend.direction === 'not reporting') notes.add('silent', area);
    if (trend.reservation) notes.add(trend.reservation, area);
    if (trend.direction === 'not reporting' || Number.isNaN(value)) continue;
    if (panel?.area) notes.add('panel', area);
    if (!lack && Number.isNaN(estimate)) notes.add('unrevised', area);
    if (measure === 'count' && alarm === undefined && trend.reservation !== 'usually late') notes.add('untested', area);
    if (Number.isNaN(next)) notes.add('unforeseen', area);
    if (isContrary(situation)) notes.add('contrary', area);
  }
  notes.give();
}

/** Those of the areas that have reported a count for the week, which was withheld as small. */
async function withWithheldCounts(
  view: View,
  { metric }: SignalSource,
  areas: readonly WeightedArea[],
  { end }: WeekUnderReview,
): Promise<WeightedArea[]> {
  const locations = areas.flatMap((area) => area.locations);
  const counts = await withheldCounts(view, metric, locations, { start: end - 6, end: end + 1 });
  const marked = new Set(locations.filter((_, i) => counts[i]! > 0));
  return areas.filter((area) => area.locations.some((location) => marked.has(location)));
}

/** The rows of `situation`. */
export async function situationRows(view: View, source: SignalSource, weeks: FirstWeekday): Promise<Row[]> {
  const week = weekUnderReview(view, source, weeks);
  if (!week) return [];
  const basis = await nowcastBasisOf(source);
  const panels = await panelsOf(source, week);
  const trends = await trendsOfSums(view, source, week, panels);
  const nowcastsOf = await weekNowcastsOf(view, source, week);

  const weeklyFigures = new Map<WeightedArea, WeeklyFigures>();
  const silent = new Map<WeightedArea, PeriodSeries>();
  const present = new Map<WeightedArea, Omit<AreaSituation, 'next'>>();
  for await (const [area, whole] of source.figuresFor(week.end)) {
    const series = until(whole, view.window.end - 1);
    const sound = soundWeeksOf(series, week);
    const nowcasts = nowcastsOf(area);
    const trend = series.values.every(Number.isNaN)
      ? NEVER_REPORTED
      : (trends.get(area.name) ?? trendOf(sound, nowcasts));
    const value = sound.reported.values.at(-1) ?? NaN;
    const hasFigure = trend.direction !== 'not reporting' && !Number.isNaN(value);
    // A week that is too old to have a nowcast is final.
    const estimate =
      hasFigure && !basis.lack ? (nowcasts.find(({ date }) => date === week.end)?.estimate ?? value) : NaN;
    const alarm = hasFigure && week.measure === 'count' ? alarmInWeek(series, week.end, sound.reported) : undefined;
    weeklyFigures.set(area, weeklyFiguresOf(series, nowcasts, week, sound));
    present.set(area, { area, panel: panels.get(area), value, estimate, trend, alarm });
    if (trend.direction === 'not reporting' || trend === NEVER_REPORTED) silent.set(area, series);
  }
  for (const area of await withWithheldCounts(view, source, [...silent.keys()], week)) {
    present.set(area, { ...present.get(area)!, trend: { ...trendWithout(true), reservation: 'withheld' } });
    silent.delete(area);
  }
  for (const [area, lag] of await usualLagsOf(source, week.end + 7 > source.lastDay ? [...silent.keys()] : [])) {
    const end = week.end - 7 * Math.max(0, Math.ceil((lag - (source.lastDay - week.end)) / 7));
    const earlier = trendOf(soundWeeksOf(until(silent.get(area)!, end), { ...week, end }), nowcastsOf(area));
    const estimate = nowcastsOf(area).find(({ date }) => date === week.end)?.estimate ?? NaN;
    const direction = earlier.direction === 'not reporting' ? 'uncertain' : earlier.direction;
    const trend = { ...earlier, direction, reservation: 'usually late' } as const;
    present.set(area, { ...present.get(area)!, panel: undefined, estimate, trend });
  }

  const medians = await nextWeekMedians(view, source, week, weeklyFigures);
  const situations = [...present.values()].map((situation): AreaSituation => {
    const { area, panel, trend } = situation;
    const isMostlyMissing = trend.direction === 'not reporting' || (panel && !panel.area);
    return { next: isMostlyMissing ? NaN : medians.get(area)!, ...situation };
  });
  situations.sort(byUrgency);
  noteWeakBasis(view, basis, source.step);
  giveNotes(view, source, basis.lack, situations);

  const perHead = await perHeadOf(view, source, week);
  return situations.map(({ area: { name }, value, estimate, trend, alarm, next }) => {
    // A negative count is a correction, and no incidence.
    const hasRate = trend.direction !== 'not reporting' && !(week.measure === 'count' && value < 0);
    const rate = hasRate ? perHead(name, Number.isNaN(estimate) ? value : estimate, value) : NaN;
    const figures = [value, estimate, rate, trend.growth, trend.lower, trend.upper].map(orNull);
    return [name, formatDay(week.end), ...figures, trend.direction, alarm ?? null, orNull(next)];
  });
}
