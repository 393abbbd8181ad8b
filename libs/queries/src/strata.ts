// The one series that a query is about, as an expression over the stored ones.
import {
  type Conditions,
  describeSum,
  type FigureMeaning,
  firstTermsOf,
  getOrCreate,
  isLonger,
  isTotalOf,
  labelOf,
  type Labels,
  labelsOfSeries,
  NoSuchStratum,
  type Note,
  type Operand,
  type Pair,
  paired,
  PER_PERIOD,
  periodOf,
  planSeries,
  type SeriesPlan,
  type Span,
  type StrataIndex,
  stratumName,
  type Sum,
  sumOf,
  termsOf,
  withoutNeedlessChoices,
} from '@epistream/model';
import { daySpanOf, type MetricExtent, type Snapshot, valueSpanOf } from '@epistream/store';

/** `scale` times one metric over another, from the cells that have both. */
export interface Quotient {
  readonly numerator: ChosenMetric;
  readonly denominator: ChosenMetric;
  readonly pairs: Sum<Pair<MetricExtent>>;
  readonly scale: number;
  /** Option `per` asked for it. Then no figure of it was published, and running totals are divided by their rises. */
  readonly per?: 'metric' | 'total';
}

/** A metric as a query sees it. Where it is one stored series, it has that series' `name`. */
export interface ChosenMetric extends MetricExtent {
  readonly meaning: FigureMeaning;
  /** The stored series that hold its figures. A ratio's or a rate's are used only where a place needs one alone. */
  readonly sum: Sum<MetricExtent>;
  /** The one stored series that has the reports of `sum` at this version: its only term, or a sum that the store keeps. */
  readonly stored: MetricExtent | undefined;
  /** By dimension, the labels that it is confined to. One that it covers whole is absent. */
  readonly labels: Conditions;
  readonly quotient?: Quotient;
  /** Of a rate per head, the count behind it. */
  readonly count?: ChosenMetric;
  /** Where missing rows are 0: the days for which the files say so, of any stratum. */
  readonly zeroDays?: Span;
  /** A place with no report at all has 0 on `zeroDays`, as it must where it belongs in a denominator. */
  readonly fillsZeros?: boolean;
}

/** The stored series that any place's figures may come from. */
export function partsOf({ sum, quotient, count }: ChosenMetric): MetricExtent[] {
  const sides = quotient ? [quotient.numerator, quotient.denominator] : count ? [count] : [];
  return [...new Set([...termsOf(sum), ...sides.flatMap(partsOf)])];
}

/** Text that is the same for two metrics of one version only if their figures are. */
export function keyOf({ sum, quotient, count, fillsZeros }: ChosenMetric): string {
  const sides = quotient ? [quotient.numerator, quotient.denominator] : count ? [count] : [];
  return JSON.stringify([describeSum(sum, ({ name }) => name), fillsZeros, quotient?.per, sides.map(keyOf)]);
}

/** The same metric, in which a place that has had no case has 0 if missing rows are 0. */
export function withZeros(metric: ChosenMetric): ChosenMetric {
  const { zeroDays } = metric;
  if (!zeroDays) return metric;
  const firstDay = Math.min(metric.firstDay ?? Infinity, zeroDays.start);
  return { ...metric, fillsZeros: true, firstDay, lastDay: Math.max(metric.lastDay ?? -Infinity, zeroDays.end - 1) };
}

/** Whether two stored series have the same label in each dimension that both have, but for those to be ignored. */
function haveSameLabels(ignored: readonly string[]): (a: MetricExtent, b: MetricExtent) => boolean {
  return (a, b) =>
    Object.entries(labelsOfSeries(a)).every(
      ([column, label]) => ignored.includes(column) || (labelOf(b, column) ?? label) === label,
    );
}

/** A ratio has a figure only on the days that both its sides have, and by the longer of their periods. */
function extentOfQuotient({ numerator, denominator }: Quotient): Partial<MetricExtent> {
  const longer = isLonger(periodOf(denominator), periodOf(numerator)) ? denominator : numerator;
  const { weekEnds, firstDay, lastDay } = longer;
  return {
    kind: PER_PERIOD,
    restarts: undefined,
    measure: 'ratio',
    period: periodOf(longer),
    weekEnds,
    firstDay,
    lastDay,
  };
}

export interface Choice {
  readonly metric: ChosenMetric;
  readonly notes: readonly Note[];
}

/** Chooses series from one version of a dataset. */
export class Chooser {
  private readonly zeroDays = new Map<string, Span>();

  constructor(
    readonly index: StrataIndex<MetricExtent>,
    private readonly snapshot: Snapshot,
  ) {}

  /** Throws `NoSuchStratum`. */
  choose(name: string, conditions: Conditions): Choice {
    const none = this.withoutCases(name, conditions);
    if (none) return none;
    const plan = planSeries(this.index, name, conditions);
    const metric = this.metricOf(plan);
    const { measure, ratio, perHead, cumulative } = plan.meaning;
    const { notes } = plan;
    if (measure === 'rate' && perHead?.count) {
      const count = this.operand(perHead.count, plan);
      const isTimedAlike = count?.kind === metric.kind && periodOf(count) === periodOf(metric);
      return { metric: isTimedAlike ? { ...metric, count } : metric, notes };
    }
    if (measure !== 'ratio' || !ratio) return { metric, notes };
    const [numerator, denominator] = [ratio.numerator, ratio.denominator].map((side) => this.operand(side, plan));
    if (!numerator || !denominator) return { metric, notes };
    const ignored = Object.keys({ ...ratio.numerator.where, ...ratio.denominator.where });
    const pairs = paired(numerator.sum, denominator.sum, haveSameLabels(ignored));
    const quotient: Quotient = {
      numerator,
      denominator,
      pairs,
      scale: ratio.scale,
      ...(cumulative && { per: 'metric' }),
    };
    const extent = extentOfQuotient(quotient);
    const days = daySpanOf([metric, { ...metric, ...extent }]);
    return { metric: { ...metric, ...extent, ...days, quotient }, notes };
  }

  /** A metric that another is divided by, under those of the conditions that it has dimensions for. */
  chooseDivisor(name: string, conditions: Conditions): Choice {
    const columns = this.index.columnsOf(name);
    const own = new Map([...conditions].filter(([column]) => columns.includes(column)));
    const plan = planSeries(this.index, name, own, { addsLevels: true });
    return { metric: withZeros(this.metricOf(plan)), notes: plan.notes };
  }

  /** One metric over another, as option `per` asks. */
  divide(dividend: ChosenMetric, denominator: ChosenMetric, per: 'metric' | 'total'): ChosenMetric {
    const numerator = withZeros(dividend);
    const pairs = paired(numerator.sum, denominator.sum, haveSameLabels([]));
    const quotient = { numerator, denominator, pairs, scale: 1, per };
    const extent = extentOfQuotient(quotient);
    const meaning = {
      period: extent.period!,
      cumulative: false,
      measure: 'ratio',
      title: dividend.meaning.title,
    } as const;
    return { ...dividend, ...extent, missing: undefined, zeroDays: undefined, fillsZeros: false, meaning, quotient };
  }

  /** Where missing rows are 0, parts that have never come together have had no case, as deaths among children may not. */
  private withoutCases(name: string, conditions: Conditions): Choice | undefined {
    const { index } = this;
    if (conditions.size < 2 || !index.strataOf(name)[0]?.missing || index.strataWhere(name, conditions).length > 0)
      return undefined;
    const parts = [...conditions].filter(([column]) => index.dimension(column).kind === 'parts');
    if (!parts.every(([column, labels]) => labels.every((label) => index.hasLabel(name, column, label))))
      return undefined;
    const whole = planSeries(
      index,
      name,
      new Map([...conditions].filter(([column]) => index.dimension(column).kind !== 'parts')),
    );
    const { meaning } = whole;
    if (meaning.missing !== 'zero' || meaning.cumulative || meaning.measure !== 'count') return undefined;
    const stratum = {
      metric: name,
      labels: Object.fromEntries([...whole.labels, ...parts].map(([column, [label]]) => [column, label!])),
    };
    const term = {
      ...firstTermsOf(whole.sum)[0]!,
      name: stratumName(stratum),
      stratum,
      cells: 0,
      locations: 0,
      firstDay: null,
      lastDay: null,
    };
    const labels = new Map([
      ...whole.labels,
      ...parts.filter(([column, named]) => !named.some((label) => isTotalOf(index.dimension(column), label))),
    ]);
    const notes = whole.notes.filter(({ code }) => code === 'label-chosen');
    return { metric: withZeros(this.metricOf({ ...whole, sum: { term }, labels })), notes };
  }

  /** One side of a ratio or a rate, under the same labels. Undefined where the dataset lacks it. */
  private operand({ metric, where = {} }: Operand, { labels }: SeriesPlan<MetricExtent>): ChosenMetric | undefined {
    try {
      const side = this.chooseDivisor(metric, new Map([...labels, ...conditionsOf(where)])).metric;
      return side.cells > 0 ? side : undefined;
    } catch (error) {
      if (error instanceof NoSuchStratum) return undefined;
      throw error;
    }
  }

  private metricOf({ metric: name, meaning, labels, sum: whole }: SeriesPlan<MetricExtent>): ChosenMetric {
    const isEverywhere = ({ locations }: MetricExtent): boolean => locations >= this.snapshot.metadata.locations;
    const sum = withoutNeedlessChoices(whole, isEverywhere);
    const [first, all] = [firstTermsOf(sum), termsOf(sum)];
    const zeroDays = meaning.missing === 'zero' && !meaning.cumulative ? this.zeroDaysOf(name, first[0]!) : undefined;
    if ('term' in sum) {
      return { ...sum.term, meaning, sum, stored: sum.term, labels, ...(!isEverywhere(sum.term) && { zeroDays }) };
    }
    const locations = all.reduce((most, series) => Math.max(most, series.locations), 0);
    const extent = { ...daySpanOf(all), locations, cells: sumOf(first, ({ cells }) => cells) };
    return {
      ...first[0]!,
      ...extent,
      name,
      stratum: undefined,
      meaning,
      sum,
      stored: this.snapshot.storedSum(whole),
      labels,
      zeroDays,
    };
  }

  private zeroDaysOf(name: string, model: MetricExtent): Span | undefined {
    const days = getOrCreate(this.zeroDays, `${periodOf(model)} ${name}`, () => {
      const alike = this.index.strataOf(name).filter((one) => one.missing && periodOf(one) === periodOf(model));
      // The span of the reports, which for longer periods is not that of the values.
      return valueSpanOf({ ...model, period: 'day', ...daySpanOf(alike) });
    });
    return days.start < days.end ? days : undefined;
  }
}

export function conditionsOf(labels: Labels): Conditions {
  return new Map(Object.entries(labels).map(([column, label]) => [column, [label]]));
}
