// Works out one location's series from its stored cells. Every query, signal and summary gets its figures here.
import {
  addsOverTime,
  EMPTY_RUN,
  firstTermsOf,
  hasFirstChoices,
  isLonger,
  type Location,
  overlap,
  type Pair,
  PER_PERIOD,
  periodOf,
  type Run,
  runEnd,
  type Schema,
  sliceRun,
  type Span,
  type Sum,
  termsInPlace,
  termsOf,
  valueOn,
  yearOf,
} from '@epistream/model';
import { addReports, type Meaning, periodsOver } from '@epistream/statistics';
import type { MetricExtent } from '@epistream/store';
import { ownPopulationOf } from './own-populations';
import { alongside, filledFrom, mapRun, reportedPeriods, runOfPeriods } from './runs';
import { Series, type Sides } from './series';
import { type ChosenMetric, partsOf, type Quotient } from './strata';

/** One location's reports, by the name of the stored series. One of which it has none is absent or empty. */
export type Cells = ReadonlyMap<string, Run>;

const MARKS: Meaning = { kind: PER_PERIOD };

function sumsOf({ sum, quotient, count }: ChosenMetric): Sum<MetricExtent>[] {
  if (quotient) return [...(quotient.per ? [] : [sum]), quotient.numerator.sum, quotient.denominator.sum];
  return count && needsCount({ sum, count }) ? [sum, count.sum] : [sum];
}

/** A rate is worked out from its count for a sum of parts, and where the file leaves out the rows without cases. */
function needsCount({ sum, count }: Pick<ChosenMetric, 'sum' | 'count'>): boolean {
  return count !== undefined && (count.missing === 'zero' || !('term' in sum));
}

export class Evaluator {
  private readonly zeros = new WeakMap<Span, Run>();

  constructor(
    private readonly schema: Schema,
    /** By the name of a stored series, the companion that marks its withheld counts. */
    private readonly companions: ReadonlyMap<string, MetricExtent>,
    private readonly first: 'zero' | 'total',
  ) {}

  /** The metric as the one series in which the store keeps its sum, where that has all that is to be known of it. */
  shortened(metric: ChosenMetric): ChosenMetric {
    const { sum, stored, quotient } = metric;
    if ('term' in sum || !stored || quotient) return metric;
    const hasWithheld = this.companions.size > 0 && termsOf(sum).some(({ name }) => this.companions.has(name));
    return hasWithheld ? metric : { ...metric, sum: { term: stored } };
  }

  /** What to read for a place that has every first choice. */
  usualSeries(metric: ChosenMetric): MetricExtent[] {
    return this.withCompanions(sumsOf(metric).flatMap(firstTermsOf));
  }

  /** What to read for any other place. */
  everySeries(metric: ChosenMetric): MetricExtent[] {
    return this.withCompanions(partsOf(metric));
  }

  /**
   * Whether the usual series, read for only some days, settle what the place's figures are. They do not where it
   * lacks a first choice, or where having no report at all would give it zeros.
   */
  isSettled(metric: ChosenMetric, cells: Cells, isWholeHistory: boolean): boolean {
    const has = (series: MetricExtent): boolean => this.has(cells, series);
    if (!sumsOf(metric).every((sum) => hasFirstChoices(sum, has))) return false;
    const { quotient, count } = metric;
    const sides = quotient ? [quotient.numerator, quotient.denominator] : [count ?? metric];
    return isWholeHistory || sides.every(({ fillsZeros, sum }) => !fillsZeros || firstTermsOf(sum).some(has));
  }

  seriesOf(metric: ChosenMetric, location: Location, cells: Cells): Series {
    const { quotient, count } = metric;
    if (quotient) return this.ratio(metric, quotient, location, cells);
    const own = count ?? metric;
    const withheld = this.withheld(own.sum, cells);
    const reports = count
      ? this.rate(metric, count, location, cells)
      : this.reports(metric, metric.sum, location, cells);
    return new Series(
      location,
      sliceRun(reports, metric.firstDay ?? 0, (metric.lastDay ?? -1) + 1),
      metric,
      this.first,
      { withheld, carried: 'term' in own.sum ? alongside(this.marksOf(cells, own.sum.term), reports) : EMPTY_RUN },
    );
  }

  private withCompanions(series: readonly MetricExtent[]): MetricExtent[] {
    const distinct = [...new Set(series)];
    return [...distinct, ...distinct.flatMap(({ name }) => this.companions.get(name) ?? [])];
  }

  private marksOf(cells: Cells, { name }: MetricExtent): Run {
    const companion = this.companions.get(name);
    return (companion && cells.get(companion.name)) ?? EMPTY_RUN;
  }

  /** A place whose counts were all withheld has still reported them. */
  private has(cells: Cells, series: MetricExtent): boolean {
    return (cells.get(series.name)?.values.length ?? 0) > 0 || this.marksOf(cells, series).values.length > 0;
  }

  private termsIn(sum: Sum<MetricExtent>, cells: Cells): MetricExtent[] {
    return termsInPlace(sum, (series) => this.has(cells, series));
  }

  private reports(metric: ChosenMetric, sum: Sum<MetricExtent>, location: Location, cells: Cells): Run {
    const terms = this.termsIn(sum, cells);
    if (terms.length === 0) return metric.fillsZeros && !location.aggregate ? this.zerosOf(metric) : EMPTY_RUN;
    return addReports(
      terms.map(({ name }) => cells.get(name) ?? EMPTY_RUN),
      metric,
    );
  }

  private zerosOf(metric: ChosenMetric): Run {
    const days = metric.zeroDays!;
    let zeros = this.zeros.get(days);
    if (!zeros) {
      const periods = periodsOver(days, periodOf(metric), days.end - 1);
      this.zeros.set(days, (zeros = runOfPeriods(periods, new Float64Array(periods.length))));
    }
    return zeros;
  }

  private withheld(sum: Sum<MetricExtent>, cells: Cells): Run {
    if (this.companions.size === 0) return EMPTY_RUN;
    const lacking = this.termsIn(sum, cells).map((series) => {
      const figures = cells.get(series.name) ?? EMPTY_RUN;
      return mapRun(this.marksOf(cells, series), (_, day) => (Number.isNaN(valueOn(figures, day)) ? 1 : NaN));
    });
    return addReports(lacking, MARKS);
  }

  /** What the file itself says of a rate or a ratio, which is of use only where the place needs a single stratum. */
  private published(metric: ChosenMetric, cells: Cells): Run {
    const single = (sum: Sum<MetricExtent>): Run | undefined => {
      if ('term' in sum) return cells.get(sum.term.name);
      const chosen =
        'firstOf' in sum ? sum.firstOf.find((choice) => this.termsIn(choice, cells).length > 0) : undefined;
      return chosen && single(chosen);
    };
    return single(metric.sum) ?? EMPTY_RUN;
  }

  private rate(metric: ChosenMetric, count: ChosenMetric, location: Location, cells: Cells): Run {
    const published = this.published(metric, cells);
    if (!needsCount(metric)) return published;
    const population = ownPopulationOf(this.schema, count, location);
    const { people } = metric.meaning.perHead!;
    const worked = mapRun(this.reports(count, count.sum, location, cells), (cases, day) =>
      cases === 0 ? 0 : (people * cases) / (population?.(yearOf(day)) || NaN),
    );
    // Beside a published rate, only the zeros are filled in: any other gap is the publisher's own choice.
    return filledFrom(
      published,
      published.values.length > 0 ? mapRun(worked, (rate) => (rate === 0 ? 0 : NaN)) : worked,
    );
  }

  private ratio(metric: ChosenMetric, quotient: Quotient, location: Location, cells: Cells): Series {
    const sides = this.sides(metric, quotient, location, cells);
    const periods = reportedPeriods(sides.numerator.reports, metric);
    const [above, below] = [sides.numerator.figures(periods), sides.denominator.figures(periods)];
    const worked = runOfPeriods(
      periods,
      above.map((figure, i) => (quotient.scale * figure) / (below[i]! || NaN)),
    );
    const reports = quotient.per ? worked : filledFrom(this.published(metric, cells), worked);
    const withheld = addReports(
      [quotient.numerator, ...(quotient.per === 'total' ? [] : [quotient.denominator])].map(({ sum }) =>
        this.withheld(sum, cells),
      ),
      MARKS,
    );
    return new Series(location, reports, metric, this.first, { sides, withheld });
  }

  private sides(metric: ChosenMetric, quotient: Quotient, location: Location, cells: Cells): Sides {
    const { numerator, denominator, scale, per } = quotient;
    // A published ratio of running totals, such as case fatality so far, divides the totals themselves.
    const asRead = (side: ChosenMetric): Meaning =>
      side.kind === 'cumulative' && !per ? { kind: PER_PERIOD, period: side.period, measure: 'level' } : side;
    const meanings = [asRead(numerator), asRead(denominator)] as const;
    const areAlike =
      meanings[0].kind === meanings[1].kind &&
      meanings[0].restarts === meanings[1].restarts &&
      periodOf(numerator) === periodOf(denominator) &&
      (numerator.weekEnds ?? denominator.weekEnds) === (denominator.weekEnds ?? numerator.weekEnds);
    const aligned = meanings.map((own): Meaning =>
      areAlike ? own : { kind: PER_PERIOD, period: metric.period, measure: addsOverTime(own) ? 'count' : 'level' },
    );
    const hasCells = (pair: Pair<MetricExtent>): boolean =>
      [pair.numerator, pair.denominator].some((sum) => termsOf(sum).some((series) => this.has(cells, series)));
    const days = { start: metric.firstDay ?? 0, end: (metric.lastDay ?? -1) + 1 };
    const pairs = termsInPlace(quotient.pairs, hasCells).map((pair) => {
      let runs = [
        this.reports(numerator, pair.numerator, location, cells),
        this.reports(denominator, pair.denominator, location, cells),
      ];
      if (!areAlike) {
        const leading = isLonger(periodOf(denominator), periodOf(numerator)) ? 1 : 0;
        const periods = reportedPeriods(runs[leading]!, metric);
        runs = runs.map((run, i) => wholePeriods(new Series(location, run, meanings[i]!, this.first), periods));
      }
      const [above, below] = runs.map((run) => sliceRun(run, days.start, days.end)) as [Run, Run];
      return [alongside(above, below), alongside(below, above)];
    });
    const side = (i: 0 | 1): Series =>
      new Series(
        location,
        addReports(
          pairs.map((pair) => pair[i]!),
          aligned[i]!,
        ),
        aligned[i]!,
        this.first,
      );
    return { numerator: side(0), denominator: side(1), scale };
  }
}

/** The series' figure for each of the periods that its values reach from end to end. */
function wholePeriods(series: Series, periods: readonly Span[]): Run {
  const values = series.values();
  const held = { start: values.start, end: runEnd(values) };
  const isWhole = (period: Span): boolean => {
    const { start, end } = overlap(period, held);
    return end - start === period.end - period.start;
  };
  return runOfPeriods(
    periods,
    series.figures(periods).map((figure, i) => (isWhole(periods[i]!) ? figure : NaN)),
  );
}
