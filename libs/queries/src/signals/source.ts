import {
  addsOverPlaces,
  choiceOption,
  type Day,
  isLonger,
  type Location,
  type Measure,
  measureOf,
  noteOf,
  PERIOD_ADJECTIVES,
  periodOf,
  publicNameOf,
} from '@epistream/model';
import { FARRINGTON_DAYS, indexAt, type KnownFigures, type PeriodSeries, WEEKS_LOOKED_BACK } from '@epistream/signals';
import { EQUAL_WEIGHT } from '@epistream/statistics';
import { valueSpanOf } from '@epistream/store';
import { groupIntoAreas } from '../areas';
import { type AreaLevel, byOption, type CommonOptions } from '../common-options';
import { type ChosenMetric, partsOf, withZeros } from '../strata';
import type { View } from '../view';
import { weighAreas, type WeightedArea } from '../weights';
import { type AreaSeries, Frame } from './frame';
import { figuresOn } from './shared-work';
import { type DatasetVintage, vintagesOf } from './vintages';

/** Read before the oldest week that a signal needs, to see whether a silence reaches into that week. */
const LEAD_IN_DAYS = 7 * 26;

/** The options that every signal has besides the common ones. */
export const SIGNAL_OPTIONS = { by: byOption('location') };

export const WEEKS_OPTION = {
  weeks: choiceOption('the first day of weeks that are formed from days', ['monday', 'sunday'], 'monday'),
};

export type SourceOptions = CommonOptions & { readonly metric: string | undefined; readonly by: AreaLevel };

export interface HistoryOptions {
  /** By default all of the source's. */
  readonly areas?: readonly WeightedArea[];
  /** A figure that a location had not yet sent counts as it stands in the last vintage, so only revisions show. */
  readonly asIfPunctual?: boolean;
}

/** A location's own figures, as an area. */
export function areaOfOne(location: Location): WeightedArea {
  const rule = { combination: 'sum', weightOf: () => EQUAL_WEIGHT } as const;
  return { name: location.id, locations: [location], values: rule, totals: rule };
}

/** The areas in order, in as few reads as there can be. A read gives each location once, so none holds one twice. */
function inReads(areas: readonly WeightedArea[]): WeightedArea[][] {
  const reads: WeightedArea[][] = [[]];
  const held = new Set<string>();
  for (const area of areas) {
    if (area.locations.some(({ id }) => held.has(id))) {
      reads.push([]);
      held.clear();
    }
    reads.at(-1)!.push(area);
    for (const { id } of area.locations) held.add(id);
  }
  return reads;
}

/**
 * What every signal is computed from: the chosen areas' figures by day or by week, as they stand and as they stood at
 * each earlier vintage. Nothing later than the view's own version can be read through it.
 */
export class SignalSource {
  /** Once it is pooled, the methods treat a ratio as they do a rate. */
  readonly measure: Measure;
  /** The days in a period. */
  readonly step: PeriodSeries['step'];

  private constructor(
    private readonly view: View,
    private readonly options: SourceOptions,
    readonly metric: ChosenMetric,
    /** In name order. */
    readonly areas: readonly WeightedArea[],
    /** The last day on which any location of the dataset has a report. */
    readonly lastDay: Day,
  ) {
    this.measure = addsOverPlaces(metric) ? measureOf(metric) : 'rate';
    this.step = periodOf(metric) === 'week' ? 7 : 1;
  }

  /** Undefined when no signal can apply. A note then says why. */
  static async open(
    view: View,
    options: SourceOptions,
    { aggregates = false, chosen = view.metric(options.metric) } = {},
  ): Promise<SignalSource | undefined> {
    // Where only cases are listed, a place that has had none has reported.
    const metric = withZeros(chosen);
    const areas = await weighAreas(view, metric, groupIntoAreas(await view.locations({ aggregates }), options.by), {});
    const name = JSON.stringify(publicNameOf(metric));
    if (metric.lastDay === null)
      view.note(noteOf('no-figures', { metric: publicNameOf(metric) }, `${name} has no figures`));
    else if (isLonger(periodOf(metric), 'week'))
      view.note(
        noteOf(
          'period-too-long',
          { metric: publicNameOf(metric), period: periodOf(metric) },
          `${name} is ${PERIOD_ADJECTIVES[periodOf(metric)]}, and signals need daily or weekly figures`,
        ),
      );
    else return new SignalSource(view, options, metric, areas, metric.lastDay);
    return undefined;
  }

  /** The areas that there would be with no filter on places. Whatever there is to note about them goes unsaid. */
  async unfilteredAreas(by = this.options.by): Promise<WeightedArea[]> {
    const view = this.view.everywhere();
    return weighAreas(view, this.metric, groupIntoAreas(await view.locations(), by), {});
  }

  /** Each area's series for the `days` that end on `lastDay`, whatever `from` and `to` say. */
  async *figures(days = Infinity, areas = this.areas): AsyncGenerator<[WeightedArea, PeriodSeries]> {
    for (const read of inReads(areas)) yield* this.readFigures(this.frameOf(this.lastDay, days), read);
  }

  private async *readFigures(
    frame: Frame,
    areas: readonly WeightedArea[],
  ): AsyncGenerator<[WeightedArea, PeriodSeries]> {
    let index = 0;
    let fold: AreaSeries | undefined;
    const members = areas.flatMap(({ locations }) => locations);
    for await (const chunk of figuresOn(frame, this.view, this.metric, members)) {
      for (const [location, figures] of chunk) {
        const area = areas[index]!;
        (fold ??= frame.start(area)).add(location, figures);
        if (location !== area.locations.at(-1)) continue;
        yield [area, fold.series()];
        [index, fold] = [index + 1, undefined];
      }
    }
  }

  /**
   * Each area's series, with enough history that the signals of `day` and later are those of the whole. Five years do
   * for weekly counts, unless they open with a silence, which is judged by the weeks before it began.
   */
  async *figuresFor(day: Day): AsyncGenerator<[WeightedArea, PeriodSeries]> {
    const needed = day - FARRINGTON_DAYS;
    const isWeeklyCount = this.step === 7 && this.measure === 'count' && this.metric.kind !== 'cumulative';
    if (!isWeeklyCount || needed - LEAD_IN_DAYS <= this.metric.firstDay!) {
      yield* this.figures();
      return;
    }
    const found = new Map<WeightedArea, PeriodSeries>();
    const quiet: WeightedArea[] = [];
    for await (const [area, series] of this.figures(Math.max(0, this.lastDay - needed) + LEAD_IN_DAYS)) {
      found.set(area, series);
      const leadIn = series.values.subarray(WEEKS_LOOKED_BACK, Math.max(0, indexAt(series, needed)));
      if (!leadIn.some((count) => count > 0)) quiet.push(area);
    }
    for await (const [area, series] of this.figures(Infinity, quiet)) found.set(area, series);
    yield* found;
  }

  /** Oldest first. The last has the figures of the view's own version. */
  async vintages(): Promise<DatasetVintage[]> {
    const vintages = await vintagesOf(this.view, partsOf(this.metric));
    return vintages.map((vintage) => ({ ...vintage, lastDay: this.periodEndedBy(vintage.lastDay) }));
  }

  /** Each area's figures in each of those vintages, for the last `days` of the vintage. The logs are read once. */
  async *histories(
    vintages: readonly DatasetVintage[],
    days = Infinity,
    { areas = this.areas, asIfPunctual = false }: HistoryOptions = {},
  ): AsyncGenerator<[WeightedArea, KnownFigures[]]> {
    for (const read of inReads(areas)) yield* this.readHistories(vintages, days, read, asIfPunctual);
  }

  private async *readHistories(
    vintages: readonly DatasetVintage[],
    days: number,
    areas: readonly WeightedArea[],
    asIfPunctual: boolean,
  ): AsyncGenerator<[WeightedArea, KnownFigures[]]> {
    const { view, metric, step } = this;
    const frames = vintages.map(({ lastDay }) => this.frameOf(lastDay, days));
    let index = 0;
    let folds: AreaSeries[] | undefined;
    for await (const chunk of view.histories(
      metric,
      areas.flatMap(({ locations }) => locations),
      { start: Math.min(...frames.map((frame) => frame.days.start)), end: Infinity },
    )) {
      for (const [location, seriesAt] of chunk) {
        const area = areas[index]!;
        const figures = frames.map((frame, v) =>
          frame.figuresOf(seriesAt(vintages[v]!.version, frame.first + 1 - step)),
        );
        folds ??= frames.map((frame) => frame.start(area));
        folds.forEach((fold, v) => {
          const shift = (frames[v]!.first - frames.at(-1)!.first) / step;
          const filled = (values: Float64Array, side: number): Float64Array =>
            values.map((value, i) => (Number.isNaN(value) ? (figures.at(-1)![side]![i + shift] ?? NaN) : value));
          fold.add(location, asIfPunctual ? figures[v]!.map(filled) : figures[v]!);
        });
        if (location !== area.locations.at(-1)) continue;
        yield [area, folds.map((fold, v) => ({ newest: vintages[v]!.lastDay, figures: fold.series() }))];
        [index, folds] = [index + 1, undefined];
      }
    }
  }

  private periodEndedBy(day: Day): Day {
    return this.lastDay + this.step * Math.floor((day - this.lastDay) / this.step);
  }

  /** The periods of the `days` that end on `lastDay`, as far back as the metric goes. */
  private frameOf(lastDay: Day, days: number): Frame {
    const span = { start: Math.max(valueSpanOf(this.metric).start, lastDay + 1 - days), end: lastDay + 1 };
    return new Frame(span, this.step, this.measure);
  }
}
