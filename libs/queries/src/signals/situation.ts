import { compareText, type FirstWeekday, formatDay, publicNameOf } from '@epistream/model';
import {
  alarmInWeek,
  type Direction,
  type Nowcast,
  nowcastWeeks,
  type PeriodSeries,
  RECENT_WEEKS,
  soundWeeksOf,
  type Trend,
  trendOf,
  trendWithout,
  until,
  type WeeklyFigures,
  weeksOf,
  type WeekUnderReview,
} from '@epistream/signals';
import { nextWeekMedians } from '../outlook/forecasts';
import { weeklyFiguresOf } from '../outlook/weekly-figures';
import { POPULATION } from '../populations';
import { orNull, type Row } from '../query';
import type { View } from '../view';
import { weighAreas, type WeightedArea } from '../weights';
import { AreaNotes } from './area-notes';
import { nowcastBasisOf } from './nowcast';
import { panelsOf } from './panels';
import type { HistoryOptions, SignalSource } from './source';
import { weekUnderReview } from './week-under-review';

const PER_HEAD = 100_000;

const REMARKS = {
  silent: 'not reporting, with no figure for the week or with nothing new where there should have been',
  'unsound week': 'no growth, since the week is incomplete, or holds a backlog or a correction',
  'too little': 'no growth, with too few weeks or cases to tell',
  'one week': 'uncertain, since only the newest figures suggest a trend, as a backlog or late reports would',
  panel:
    'growth leaves out the locations that missed reports or had a backlog, though the value has all that was reported',
  unrevised: 'no estimate, with too few earlier revisions to learn from',
  untested: 'not tested for an alarm, for lack of history',
};

/** One area's row. NaN stands for a figure that it lacks. */
interface AreaSituation {
  readonly area: WeightedArea;
  readonly value: number;
  readonly estimate: number;
  readonly trend: Trend;
  readonly alarm: boolean | undefined;
}

const TIERS: Record<Direction, number> = { rising: 1, uncertain: 3, steady: 3, falling: 4, 'not reporting': 5 };

/** Rising with an alarm, then rising, then other alarms, then by direction. The surest growth, or most cases, lead. */
function byUrgency(a: AreaSituation, b: AreaSituation): number {
  const tier = ({ trend, alarm }: AreaSituation): number =>
    alarm ? Number(trend.direction !== 'rising') * 2 : TIERS[trend.direction];
  const weight = ({ trend, estimate, value }: AreaSituation): number =>
    trend.direction === 'rising' ? trend.lower : estimate || value || 0;
  return tier(a) - tier(b) || weight(b) - weight(a) || compareText(a.area.name, b.area.name);
}

function figureOfWeek(series: PeriodSeries, { end, measure }: WeekUnderReview): number {
  return weeksOf(series, end, measure).values.at(-1) ?? NaN;
}

/** By area name, the week's reported figure per head. Those without a population are noted and absent. */
async function figuresPerHead(view: View, source: SignalSource, week: WeekUnderReview): Promise<Map<string, number>> {
  const found = new Map<string, number>();
  if (source.measure === 'rate') return found;
  const areas = await weighAreas(view, source.metric, source.areas, { per: POPULATION });
  // The weeks before it say how many days make a full one.
  for await (const [{ name }, series] of source.figures(source.lastDay - week.end + 28, areas)) {
    found.set(name, figureOfWeek(series, week));
  }
  return found;
}

/** The rows of `situation`. */
export async function situationRows(view: View, source: SignalSource, weeks: FirstWeekday): Promise<Row[]> {
  const { metric, measure } = source;
  const week = weekUnderReview(view, source, weeks);
  if (!week) return [];
  const { end } = week;
  const known = (series: PeriodSeries): PeriodSeries => until(series, view.window.end - 1);

  const { vintages, days, lack } = await nowcastBasisOf(source);
  async function nowcastsOf(options: HistoryOptions): Promise<Map<string, Nowcast[]>> {
    const found = new Map<string, Nowcast[]>();
    if (lack) return found;
    for await (const [{ name }, history] of source.histories(vintages, days, options)) {
      found.set(name, nowcastWeeks(history, end, measure));
    }
    return found;
  }

  // A panel has no late location, so its nowcast must not learn to expect any.
  const panels = await panelsOf(source, week);
  const panelAreas = [...panels.values()].flatMap(({ area }) => area ?? []);
  const sums = source.areas.filter((area) => area.locations.length > 1 && !panels.has(area));
  const nowcasts = await nowcastsOf({});
  const punctual = await nowcastsOf({ areas: [...panelAreas, ...sums], asIfPunctual: true });
  const trendIn = (name: string, series: PeriodSeries): Trend =>
    trendOf(soundWeeksOf(known(series), week), punctual.get(name) ?? nowcasts.get(name) ?? []);
  const panelTrends = new Map<string, Trend>();
  for await (const [{ name }, series] of source.figures(source.lastDay - end + 7 * RECENT_WEEKS, panelAreas)) {
    panelTrends.set(name, trendIn(name, series));
  }

  const situations: AreaSituation[] = [];
  const weeklyFigures = new Map<WeightedArea, WeeklyFigures>();
  for await (const [area, series] of source.figures()) {
    const panel = panels.get(area);
    const trend = !panel
      ? trendIn(area.name, series)
      : panel.area
        ? panelTrends.get(area.name)!
        : trendWithout(panel.isReporting);
    const value = figureOfWeek(series, week);
    const hasFigure = trend.direction !== 'not reporting' && !Number.isNaN(value);
    // A week that is too old to have a nowcast is final.
    const estimate =
      hasFigure && !lack ? (nowcasts.get(area.name)!.find(({ date }) => date === end)?.estimate ?? value) : NaN;
    const alarm = hasFigure && measure === 'count' ? alarmInWeek(known(series), end) : undefined;
    weeklyFigures.set(area, weeklyFiguresOf(known(series), nowcasts.get(area.name) ?? [], week));
    situations.push({ area, value, estimate, trend, alarm });
  }
  situations.sort(byUrgency);

  if (lack) view.note(`no estimates, so the latest weeks may lack late reports: ${lack}`);
  if (measure !== 'count') {
    const lacking = measure === 'rate' ? 'no figure per 100,000 and no alarm' : 'no alarm';
    view.note(`${JSON.stringify(publicNameOf(metric))} is a ${measure}, not a count of cases, so it has ${lacking}`);
  }
  const notes = new AreaNotes(view, REMARKS);
  for (const { area, value, estimate, trend, alarm } of situations) {
    if (trend.direction === 'not reporting') notes.add('silent', area);
    if (trend.reservation) notes.add(trend.reservation, area);
    if (trend.direction === 'not reporting' || Number.isNaN(value)) continue;
    if (panels.get(area)?.area) notes.add('panel', area);
    if (!lack && Number.isNaN(estimate)) notes.add('unrevised', area);
    if (measure === 'count' && alarm === undefined) notes.add('untested', area);
  }
  notes.give();

  const perHead = await figuresPerHead(view, source, week);
  const medians = await nextWeekMedians(view, source, week, weeklyFigures);
  return situations.map(({ area, value, estimate, trend, alarm }) => {
    const { name } = area;
    const panel = panels.get(area);
    const next = trend.direction === 'not reporting' || (panel && !panel.area) ? NaN : medians.get(area)!;
    const rate =
      trend.direction === 'not reporting'
        ? NaN
        : PER_HEAD * (perHead.get(name) ?? NaN) * (value > 0 && estimate >= 0 ? estimate / value : 1);
    const figures = [value, estimate, rate, trend.growth, trend.lower, trend.upper].map(orNull);
    return [name, formatDay(end), ...figures, trend.direction, alarm ?? null, orNull(next)];
  });
}
