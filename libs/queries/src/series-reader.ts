// Reads the stored cells that some chosen metrics need, and hands them to the evaluator place by place.
import {
  ALL_DAYS,
  chunksOf,
  EMPTY_RUN,
  getOrCreate,
  type Location,
  periodOf,
  type Run,
  type Span,
  sumOf,
} from '@epistream/model';
import { daysNear, type MetricExtent, type Patch, type Snapshot, valueSpanOf } from '@epistream/store';
import { type Cells, Evaluator } from './evaluator';
import { ReportHistory } from './report-history';
import type { Series } from './series';
import type { ChosenMetric } from './strata';

/** The most days of reports, 128 MB of them, that are kept for the later labels of a split. */
const MAX_KEPT_DAYS = 16_000_000;
const LOCATIONS_PER_CHUNK = 256;

/** One location's series as it stood at a version, which is no earlier than the last asked for. It holds good from `from`. */
export type SeriesAt = (version: number, from: number) => Series;

export class SeriesReader {
  private readonly evaluator: Evaluator;
  /** By stored series, then by location: whole histories, once `keepCells` has been called. */
  private kept: Map<string, Map<string, Run>> | undefined;
  private keptDays = 0;

  constructor(
    private readonly snapshot: Snapshot,
    first: 'zero' | 'total',
  ) {
    const { schema, withheld } = snapshot.metadata;
    const companions = withheld.filter(({ cells }) => cells > 0).map((series) => [series.withholds!, series] as const);
    this.evaluator = new Evaluator(schema, new Map(companions), first);
  }

  /** From now on each stored series is read once, however many answers need it, as far as memory allows. */
  keepCells(): void {
    this.kept ??= new Map();
  }

  /** For each location in the order given, its series of each metric, a few locations at a time. They hold good for `days`. */
  async *read(wanted: readonly ChosenMetric[], locations: readonly Location[], days: Span): AsyncGenerator<Series[][]> {
    const { evaluator } = this;
    const metrics = wanted.map((metric) => evaluator.shortened(metric));
    const usual = [...new Set(metrics.flatMap((metric) => evaluator.usualSeries(metric)))];
    const isWhole = days.start === -Infinity && days.end === Infinity;
    // A side with shorter periods must cover the whole of the ratio's.
    const ratio = metrics.find(
      ({ quotient }) => quotient && periodOf(quotient.numerator) !== periodOf(quotient.denominator),
    );
    let every: MetricExtent[] | undefined;
    for await (const chunk of this.cells(usual, locations, ratio ? daysNear(days, ratio) : days)) {
      const unsettled = chunk.filter(([, cells]) =>
        metrics.some((metric) => !evaluator.isSettled(metric, cells, isWhole)),
      );
      if (unsettled.length > 0) {
        every ??= [...new Set(metrics.flatMap((metric) => evaluator.everySeries(metric)))];
        let next = 0;
        const lacking = unsettled.map(([location]) => location);
        for await (const found of this.cells(every, lacking, ALL_DAYS))
          for (const [, cells] of found) unsettled[next++]![1] = cells;
      }
      yield chunk.map(([location, cells]) => metrics.map((metric) => evaluator.seriesOf(metric, location, cells)));
    }
  }

  /** For each location in the order given, its series at one version after another. They hold good from `days.start`. */
  async *histories(
    metric: ChosenMetric,
    locations: readonly Location[],
    days: Span,
  ): AsyncGenerator<[Location, SeriesAt][]> {
    const { evaluator } = this;
    const usual = evaluator.usualSeries(metric);
    // The report before a running total's days may lie any way back, and differs from version to version.
    const from = usual.some(({ kind }) => kind === 'cumulative') ? -Infinity : daysNear(days, metric).start;
    const latestOf = (patches: ReadonlyMap<string, Patch[]>): Cells =>
      new Map([...patches].flatMap(([name, own]) => (own.length > 0 ? [[name, own[0]!] as const] : [])));
    for await (const chunk of this.patches(usual, locations, from)) {
      const unsettled = chunk.filter(
        ([, patches]) => !evaluator.isSettled(metric, latestOf(patches), from === -Infinity),
      );
      let next = 0;
      const lacking = unsettled.map(([location]) => location);
      if (lacking.length > 0) {
        for await (const found of this.patches(evaluator.everySeries(metric), lacking, -Infinity)) {
          for (const [, patches] of found) unsettled[next++]![1] = patches;
        }
      }
      yield chunk.map(([location, patches]) => {
        let histories: (readonly [string, ReportHistory])[] | undefined;
        const at: SeriesAt = (version, start) => {
          histories ??= [...patches]
            .filter(([, own]) => own.length > 0)
            .map(([name, own]) => [name, new ReportHistory(own)]);
          return evaluator.seriesOf(
            metric,
            location,
            new Map(histories.map(([name, own]) => [name, own.at(version, start)])),
          );
        };
        return [location, at];
      });
    }
  }

  private patches(
    series: readonly MetricExtent[],
    locations: readonly Location[],
    from: number,
  ): AsyncGenerator<[Location, Map<string, Patch[]>][]> {
    return this.snapshot.patchesOfMany(
      series.map(({ name }) => name),
      locations,
      from,
    );
  }

  /** One series alone can be read more narrowly, as a running total's days need only the reports next to them. */
  private async *stored(
    series: readonly MetricExtent[],
    locations: readonly Location[],
    days: Span,
  ): AsyncGenerator<[Location, Cells][], void> {
    if (series.length !== 1) {
      yield* this.snapshot.reportsOfMany(series, locations, days);
      return;
    }
    const only = series[0]!;
    for await (const chunk of this.snapshot.reports(only, locations, days)) {
      yield chunk.map(([location, run]) => [location, new Map([[only.name, run]])]);
    }
  }

  private async *cells(
    series: readonly MetricExtent[],
    locations: readonly Location[],
    days: Span,
  ): AsyncGenerator<[Location, Cells][], void> {
    const { kept } = this;
    const isKept = ({ name }: MetricExtent): boolean => locations.every(({ id }) => kept?.get(name)?.has(id));
    const unread = kept ? series.filter((one) => !isKept(one)) : series;
    const size = sumOf(
      unread,
      (one) => Math.min(one.locations, locations.length) * (valueSpanOf(one).end - valueSpanOf(one).start),
    );
    if (!kept || this.keptDays + size > MAX_KEPT_DAYS) return yield* this.stored(series, locations, days);

    this.keptDays += size;
    for await (const chunk of unread.length > 0 ? this.stored(unread, locations, ALL_DAYS) : []) {
      for (const { name } of unread) {
        const byLocation = getOrCreate(kept, name, () => new Map<string, Run>());
        for (const [{ id }, cells] of chunk) byLocation.set(id, cells.get(name) ?? EMPTY_RUN);
      }
    }
    for (const chunk of chunksOf(locations, LOCATIONS_PER_CHUNK)) {
      yield chunk.map((location) => [
        location,
        new Map(series.map(({ name }) => [name, kept.get(name)!.get(location.id)!])),
      ]);
    }
  }
}
