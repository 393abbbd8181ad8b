// An area's figures by day, week, month, quarter or year. Every query that combines locations or days goes through here.
import {
  ALL_DAYS,
  type Day,
  type FirstWeekday,
  type Location,
  type Period,
  periodOf,
  range,
  type Span,
  weekdayOf,
  weekStart,
} from '@epistream/model';
import { periodsOver } from '@epistream/statistics';
import { type MetricExtent, valueSpanOf } from '@epistream/store';
import { type AreaFigures, AreaFold } from './area-fold';
import { groupIntoAreas } from './areas';
import type { AreaLevel } from './common-options';
import { type ChosenMetric } from './strata';
import type { View } from './view';
import { weighAreas, type WeightedArea, type WeightOptions } from './weights';

export type { AreaFigures };

/** The period of a figure. `all` makes one period of all the days that count. */
export type Every = Period | 'all';

export interface FigureOptions extends WeightOptions {
  readonly by: AreaLevel;
  /** By default the metric's own period. */
  readonly every?: Every | undefined;
  /** The first day of weeks that are formed from days. A weekly metric keeps its own weeks. */
  readonly weeks?: FirstWeekday;
  readonly scale?: number;
  /** The days that count, by default the view's. Periods outside them still have their figures, as history. */
  readonly window?: Span;
  /** When given, only the window's periods and this many before them are read, and the others' figures mean nothing. */
  readonly history?: number;
  /** Lets the window cut the metric's own weeks or months, which are otherwise kept whole or not at all. */
  readonly cutsReports?: boolean;
  /** By default all that the view keeps. */
  readonly locations?: readonly Location[];
}

/** One period of a table. `start` and `end` hold the days that count, which the window may have cut short. */
export interface TablePeriod extends Span {
  /** The last day of the whole period, by which it is known. */
  readonly date: Day;
  /** The number of days in the whole period. */
  readonly length: number;
  readonly isInWindow: boolean;
}

export interface FigureTable {
  readonly every: Every;
  /** Consecutive, from the metric's first value to its last, whatever the window. */
  readonly periods: readonly TablePeriod[];
  /** In name order. */
  readonly areas: readonly WeightedArea[];
  /** Reads the areas, or some of them, and gives each as soon as it is done. */
  figures(areas?: readonly WeightedArea[]): AsyncGenerator<AreaFigures>;
}

/** The last day of one of a weekly metric's weeks. */
function ownWeekEnd({ weekEnds, lastDay }: MetricExtent): Day {
  return range(0, 7).find((day) => weekdayOf(day) === weekEnds) ?? lastDay ?? 0;
}

/** The window cuts a period short, unless that would turn a reported figure into a part of one. */
function tablePeriods(metric: MetricExtent, every: Every, window: Span, options: FigureOptions): TablePeriod[] {
  if (every === 'all') {
    const own = tablePeriods(metric, periodOf(metric), window, options).filter(({ isInWindow }) => isInWindow);
    const [start, end] = [own[0]?.start, own.at(-1)?.end];
    if (start === undefined || end === undefined) return [];
    return [{ start, end, date: end - 1, length: end - start, isInWindow: true }];
  }
  const { weeks = 'monday', cutsReports = false } = options;
  const weekEnd = periodOf(metric) === 'week' ? ownWeekEnd(metric) : weekStart(0, weeks) - 1;
  return periodsOver(valueSpanOf(metric), every, weekEnd).map(({ start, end }) => {
    const whole = { start, end, date: end - 1, length: end - start };
    if (every === periodOf(metric) && !cutsReports)
      return { ...whole, isInWindow: end > window.start && end <= window.end };
    const kept = { start: Math.max(start, window.start), end: Math.min(end, window.end) };
    return kept.start < kept.end ? { ...whole, ...kept, isInWindow: true } : { ...whole, isInWindow: false };
  });
}

function daysToRead(periods: readonly TablePeriod[], history: number | undefined): Span {
  const first = periods.findIndex(({ isInWindow }) => isInWindow);
  if (history === undefined || first < 0) return ALL_DAYS;
  return {
    start: periods[Math.max(0, first - history)]!.start,
    end: periods.findLast(({ isInWindow }) => isInWindow)!.end,
  };
}

/**
 * Plans a table of areas by periods. Counts are added over both. Levels are added over places and averaged over days.
 * Rates are averaged over both, and ratios pooled.
 * Bad options are refused, and the notes on weights given, before any report is read.
 */
export async function areaFigures(view: View, metric: ChosenMetric, options: FigureOptions): Promise<FigureTable> {
  const { every = periodOf(metric), scale = 1, window = view.window } = options;
  const periods = tablePeriods(metric, every, window, options);
  const locations = options.locations ?? (await view.locations());
  const allAreas = await weighAreas(view, metric, groupIntoAreas(locations, options.by), options);

  async function* figures(areas: readonly WeightedArea[] = allAreas): AsyncGenerator<AreaFigures> {
    let index = 0;
    let fold: AreaFold | undefined;
    const members = areas.flatMap((area) => area.locations);
    for await (const chunk of view.series(metric, members, daysToRead(periods, options.history))) {
      for (const series of chunk) {
        const area = areas[index]!;
        (fold ??= new AreaFold(area, metric, every, periods)).add(series);
        if (series.location !== area.locations.at(-1)) continue;
        yield fold.figures(scale);
        fold = undefined;
        index++;
      }
    }
  }
  return { every, periods, areas: allAreas, figures };
}
