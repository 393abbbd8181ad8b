import { EMPTY_RUN, type Run, runEnd, type Span, trimRun } from '@epistream/model';

/**
 * How one location enters its area's figure, which is a fraction: the location's figure times `factor` goes above the
 * line, and `divisor` below it, wherever it has a figure. Sums, plain means, weighted means and figures per head are
 * all of this form, so numerator and denominator always come from the same locations.
 */
export interface Weight {
  readonly factor: number;
  readonly divisor: number;
  /** Locations with one `group` share one divisor, which counts once. They must be added one after another. */
  readonly group?: object;
  /** Present where the weight changes with time, as a population does from year to year. */
  readonly during?: (days: Span) => Pick<Weight, 'factor' | 'divisor'>;
}

export const EQUAL_WEIGHT: Weight = { factor: 1, divisor: 1 };

/** `sum` leaves the divisors aside. */
export type Combination = 'sum' | 'fraction';

class Fractions {
  readonly numerators: Float64Array;
  readonly denominators: Float64Array;
  readonly counts: Uint32Array;
  private group: object | undefined;
  /** Where the current group's divisor is already in. */
  private hasDivisor: Uint8Array | undefined;

  constructor(
    private readonly span: Span,
    private readonly periods: readonly Span[] | undefined,
  ) {
    this.numerators = new Float64Array(span.end - span.start);
    this.denominators = new Float64Array(span.end - span.start);
    this.counts = new Uint32Array(span.end - span.start);
  }

  /** The run's last figure stands for all that follow it, up to `end`. */
  add({ start, values }: Run, weight: Weight, end: number): void {
    const { group, during } = weight;
    let { factor, divisor } = weight;
    if (group !== this.group) this.hasDivisor = group && new Uint8Array(this.counts.length);
    this.group = group;
    const { numerators, denominators, counts, hasDivisor } = this;
    const last = values.length - 1;
    for (let i = 0, at = start - this.span.start; i < end - start; i++, at++) {
      const value = values[Math.min(i, last)]!;
      if (Number.isNaN(value)) continue;
      if (during) ({ factor, divisor } = during(this.periods?.[at] ?? { start: start + i, end: start + i + 1 }));
      numerators[at]! += value * factor;
      counts[at]!++;
      if (hasDivisor?.[at]) continue;
      denominators[at]! += divisor;
      if (hasDivisor) hasDivisor[at] = 1;
    }
  }

  /** Both runs have the same days. Their last figures stand for all that follow, up to `end`. */
  addSides({ start, values }: Run, below: Float64Array, end: number): void {
    const last = values.length - 1;
    for (let i = 0, at = start - this.span.start; i < end - start; i++, at++) {
      const [numerator, denominator] = [values[Math.min(i, last)]!, below[Math.min(i, last)]!];
      if (Number.isNaN(numerator + denominator)) continue;
      this.numerators[at]! += numerator;
      this.denominators[at]! += denominator;
      this.counts[at]!++;
    }
  }

  /** NaN where this, or `within`, has no figure. */
  figures(combination: Combination, within: Fractions = this): Run {
    const values = this.numerators.slice();
    for (let i = 0; i < values.length; i++) {
      if (this.counts[i] === 0 || within.counts[i] === 0) values[i] = NaN;
      else if (combination === 'fraction') values[i] = values[i]! / (this.denominators[i] || NaN);
    }
    return trimRun({ start: this.span.start, values });
  }
}

/** Combines an area's locations day by day, or period by period. Every run lies within the span. */
export class AreaSum {
  private readonly valueFractions: Fractions;
  private totalFractions: Fractions | undefined;

  /** With `periods`, the span and the runs count those and not days. */
  constructor(
    private readonly span: Span,
    private readonly periods?: readonly Span[],
  ) {
    this.valueFractions = new Fractions(span, periods);
  }

  addValues(values: Run, weight = EQUAL_WEIGHT): void {
    this.valueFractions.add(values, weight, runEnd(values));
  }

  /** One location's two sides of a ratio, which have the same days. */
  addSides(numerators: Run, denominators: Float64Array): void {
    this.valueFractions.addSides(numerators, denominators, runEnd(numerators));
  }

  /** Likewise for the running totals of the two sides. */
  addTotalSides(numerators: Run, denominators: Float64Array, end = Infinity): void {
    if (numerators.values.length === 0) return;
    (this.totalFractions ??= new Fractions(this.span, this.periods)).addSides(
      numerators,
      denominators,
      Math.min(end, this.span.end),
    );
  }

  /** A location's last total goes on counting after its last report, up to `end`. `totals` has no blank day. */
  addTotals(totals: Run, weight = EQUAL_WEIGHT, end = Infinity): void {
    if (totals.values.length === 0) return;
    (this.totalFractions ??= new Fractions(this.span, this.periods)).add(totals, weight, Math.min(end, this.span.end));
  }

  /** On each day on which any location has a value. */
  values(combination: Combination = 'sum'): Run {
    return this.valueFractions.figures(combination);
  }

  /** On the same days. Empty when no totals were added. */
  totals(combination: Combination = 'sum'): Run {
    return this.totalFractions?.figures(combination, this.valueFractions) ?? EMPTY_RUN;
  }

  /** For each day of the span, what is above the line and what is below it. Both are 0 where there is no value. */
  sides(): { numerators: Float64Array; denominators: Float64Array } {
    const { numerators, denominators } = this.valueFractions;
    return { numerators, denominators };
  }

  /** For each day of the span, how many locations have a value. */
  reporting(): Uint32Array {
    return this.valueFractions.counts;
  }
}
