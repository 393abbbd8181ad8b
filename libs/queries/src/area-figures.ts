// An area's figures by day, week, month or year. Every query that combines locations or days goes through here.
import {
  addsOverTime,
  ALL_DAYS,
  type Day,
  type FirstWeekday,
  type Location,
  type Period,
  periodOf,
  range,
  type Run,
  type Span,
  weekdayOf,
  weekStart,
} from '@epistream/model';
import { AreaSum, type Combination, lastByPeriod, meanByPeriod, periodsOver } from '@epistream/statistics';
import { type MetricExtent, valueSpanOf } from '@epistream/store';
import { type Area, groupIntoAreas } from './areas';
import type { AreaLevel } from './common-options';
import type { Series } from './series';
import type { View } from './view';
import { weighAreas, type WeightedArea, type WeightOptions } from './weights';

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

/** One area's figures. Each array has an entry for each of the table's periods. */
export interface AreaFigures {
  /** With the locations that enter the figures. */
  readonly area: Area;
  /** The sum of a count, or the mean of a level or a rate. NaN where there is none. */
  readonly values: Float64Array;
  /** The period's last running total. NaN where there is none. */
  readonly totals: Float64Array;
  /** The days on which any location has a value. The period is whole when this is its `length`. */
  readonly days: Uint32Array;
  /** The locations that have a value on any day. */
  readonly reporting: Uint32Array;
  /** The values and totals of the same locations as plain sums, without `per` and `scale`. Not for a rate's values. */
  plainSums(): Pick<AreaFigures, 'values' | 'totals'>;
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

/** One number for each day of the span, which holds the run. */
function padRun(run: Run, { start, end }: Span): Float64Array {
  if (run.values.length === end - start) return run.values;
  const values = new Float64Array(end - start).fill(NaN);
  if (run.values.length > 0) values.set(run.values, run.start - start);
  return values;
}

/** Gathers one area's series, and then gives its figures. */
class AreaFold {
  private readonly byDay: AreaSum;
  /** Indexed by period. Absent when the periods are days. */
  private readonly byPeriod: AreaSum | undefined;

  constructor(
    private readonly area: WeightedArea,
    private readonly metric: MetricExtent,
    private readonly table: Pick<FigureTable, 'every' | 'periods'>,
  ) {
    this.byDay = new AreaSum(valueSpanOf(metric));
    this.byPeriod = table.every === 'day' ? undefined : new AreaSum({ start: 0, end: table.periods.length });
  }

  add(series: Series): void {
    const weight = this.area.values.weightOf(series.location);
    this.byDay.addValues(series.values(), weight);
    this.byDay.addTotals(series.totals(), this.area.totals.weightOf(series.location));
    this.byPeriod?.addValues({ start: 0, values: series.sums(this.table.periods) }, weight);
  }

  figures(scale: number): AreaFigures {
    const { area } = this;
    const scaled = (figures: Float64Array): Float64Array => (scale === 1 ? figures : figures.map((one) => one * scale));
    return {
      area,
      values: scaled(this.values(area.values.combination)),
      totals: scaled(this.totals(area.totals.combination)),
      days: this.days(),
      reporting: (this.byPeriod ?? this.byDay).reporting(),
      plainSums: () => ({ values: this.values('sum'), totals: this.totals('sum') }),
    };
  }

  private values(combination: Combination): Float64Array {
    const { periods } = this.table;
    if (!this.byPeriod) return padRun(this.byDay.values(combination), valueSpanOf(this.metric));
    if (!addsOverTime(this.metric)) return meanByPeriod(this.byDay.values(combination), periods);
    return padRun(this.byPeriod.values(combination), { start: 0, end: periods.length });
  }

  private totals(combination: Combination): Float64Array {
    const totals = this.byDay.totals(combination);
    return this.byPeriod ? lastByPeriod(totals, this.table.periods) : padRun(totals, valueSpanOf(this.metric));
  }

  private days(): Uint32Array {
    const reporting = this.byDay.reporting();
    const first = valueSpanOf(this.metric).start;
    const { periods } = this.table;
    const days = new Uint32Array(periods.length);
    for (let i = 0; i < periods.length; i++) {
      for (let day = periods[i]!.start; day < periods[i]!.end; day++) if (reporting[day - first]) days[i]!++;
    }
    return days;
  }
}

/**
 * Plans a table of areas by periods. Counts are added over both. Levels are added over places and averaged over days.
 * Rates are averaged over both. Bad options are refused, and the notes on weights given, before any report is read.
 */
export async function areaFigures(view: View, metric: MetricExtent, options: FigureOptions): Promise<FigureTable> {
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
        (fold ??= new AreaFold(area, metric, { every, periods })).add(series);
        if (series.location !== area.locations.at(-1)) continue;
        yield fold.figures(scale);
        fold = undefined;
        index++;
      }
    }
  }
  return { every, periods, areas: allAreas, figures };
}
