// An autoregression pooled over areas, with one fit for each horizon (Marcellino, Stock and Watson 2006, J Econometrics
// 135:499). Its quantiles are those of its own errors on weeks left out of the fit, each divided by its expected size
// (locally weighted conformal prediction: Lei et al. 2018, JASA 113:1094).
import { allocateFloats, getOrCreate, range } from '@epistream/model';
import { normalQuantile, studentQuantile } from '../distributions';
import { fitted, NormalEquations } from './least-squares';
import { Describer, type Predictor, PREDICTORS, RISKS } from './predictors';
import { Ranges } from './ranges';
import { quantileOf, TRAINING_WEEKS } from './recent-weeks';
import type { RootSeries } from './root-series';
import { dampedChange } from './simple-models';

const OWN_COURSE: Predictor[] = ['change', 'previousChange', 'earlierChange', 'noisyChange', 'noisyPreviousChange'];
const SHARED_COURSE: Predictor[] = ['sharedChange', 'sharedPreviousChange'];
const LEVEL: Predictor[] = ['constant', 'level', 'squaredExcess'];
const SEASON: Predictor[] = ['annualSine', 'annualCosine', 'semiannualSine', 'semiannualCosine'];

/**
 * Three models are averaged with equal weights, which is hard to beat by estimating them (Clemen 1989, Int J
 * Forecasting 5:559). The first only follows the trend, and so holds up when a season is unlike the earlier ones.
 */
const MODELS: readonly (readonly Predictor[])[] = [
  [...OWN_COURSE, ...SHARED_COURSE],
  [...OWN_COURSE, ...LEVEL, ...SEASON],
  PREDICTORS,
];

/** A trend learned from one wave overshoots at the next turn, so it is averaged with a forecast of no change. */
const SHORT_HISTORY_MODELS: typeof MODELS = [MODELS[0]!, []];

/** With fewer areas, what they share is only their own course again. */
export const MIN_POOLED_AREAS = 3;
/** With fewer weeks, the usual level and the time of year cannot be told from one wave. */
const MIN_SEASONAL_WEEKS = 52;
/** The full models also need five rows for each predictor, which one or two areas may not have by then. */
const MIN_SEASONAL_ROWS = 5 * PREDICTORS.length;
/** What a fit needs, in weeks whose outcome is known and in such weeks summed over areas. */
const MIN_WEEKS = 8;
const MIN_EXAMPLES = 40;
/** The areas of one week move together, so it takes this many weeks to learn how a trend goes on. */
const MIN_LEARNED_WEEKS = 12;

const RIDGE_PENALTY = 0.05;
/** Consecutive stretches of weeks. Each is forecast from the others, since neighbouring weeks share their errors. */
const FOLDS = 4;
/** A change of more than this many times the usual one weighs less, as a backlog or a slip should. */
const OUTLYING_CHANGE = 2;
/** A change of this many times the largest that was learned from has no precedent. */
const UNPRECEDENTED_CHANGE = 2;
/** About one independent error is seen in this many weeks, however many areas there are. */
const WEEKS_AN_ERROR = 8;
const MIN_DEGREES = 4;
/** Floors on the root scale, which keep weights and ratios finite for a series that never moves. */
const MIN_SPREAD = 1e-4;
const SMALL_SPREAD = 0.01;
/** The mean absolute value of a standard normal variable. */
const SPREAD_A_DEVIATION = Math.sqrt(2 / Math.PI);

const CHANGE = PREDICTORS.indexOf('change');
const ROUGHNESS = RISKS.indexOf('roughness');
const EXPECTED_CHANGE = RISKS.indexOf('expectedChange');

interface HorizonFit {
  /** Coefficients for the change, and for the mean size of its error. */
  readonly change: Float64Array;
  readonly spread: Float64Array;
  /** The error at each quantile level, in units of that size. */
  readonly errors: readonly number[];
}

/** A week of one area whose outcome at some horizon is known. */
interface Example {
  readonly row: number;
  readonly week: number;
  /** The change that followed. */
  readonly outcome: number;
}

/** Learns from a pool of areas, and then forecasts any area, whether or not it was among them. */
export class PooledRegression {
  readonly isPooled: boolean;
  readonly isSeasonal: boolean;
  private readonly describer: Describer;
  private readonly usualDoubt: number;
  private readonly rows: { readonly series: RootSeries; readonly week: number }[] = [];
  private readonly predictors: Float64Array;
  private readonly risks: Float64Array;
  private readonly predictorRanges: Ranges;
  private readonly riskRanges: Ranges;
  private readonly models: readonly (readonly number[])[];
  private readonly fits = new Map<number, HorizonFit | undefined>();

  constructor(
    pool: readonly RootSeries[],
    private readonly levels: readonly number[],
  ) {
    this.describer = new Describer(pool);
    this.usualDoubt = pool.length > 0 ? quantileOf(Float64Array.from(pool, ({ doubt }) => doubt).sort(), 0.5) : 0;
    for (const series of pool) {
      // The weeks before an area's first case say nothing of how an outbreak goes on, and their end is a huge error.
      for (let week = series.firstCase + 1; week < series.last; week++) {
        if (series.follows(week)) this.rows.push({ series, week });
      }
    }
    this.predictors = new Float64Array(this.rows.length * PREDICTORS.length);
    this.risks = new Float64Array(this.rows.length * RISKS.length);
    this.rows.forEach(({ series, week }, row) =>
      this.describer.describe(series, week, this.predictors, this.risks, row),
    );
    this.predictorRanges = new Ranges(this.predictors, PREDICTORS.length);
    this.riskRanges = new Ranges(this.risks, RISKS.length);

    this.isPooled = pool.length >= MIN_POOLED_AREAS;
    // An area's first and last weeks make no row.
    this.isSeasonal =
      new Set(this.rows.map(({ week }) => week)).size + 2 >= MIN_SEASONAL_WEEKS &&
      this.rows.length >= MIN_SEASONAL_ROWS;
    this.models = (this.isSeasonal ? MODELS : SHORT_HISTORY_MODELS).map((model) =>
      model.filter((name) => this.isPooled || !/shared/i.test(name)).map((name) => PREDICTORS.indexOf(name)),
    );
  }

  /** Whether the series' last change is so far beyond those learned from that they cannot say what follows. */
  isUnprecedented(series: RootSeries): boolean {
    const largest = this.predictorRanges.largest(CHANGE);
    return this.rows.length >= MIN_EXAMPLES && Math.abs(series.change(series.last)) > UNPRECEDENTED_CHANGE * largest;
  }

  /** The figure at each level, that many weeks after the series' last. Undefined when there is too little to learn from. */
  quantiles(series: RootSeries, weeksAhead: number): number[] | undefined {
    const fit = this.fitFor(weeksAhead);
    if (!fit) return undefined;
    const predictors = allocateFloats(PREDICTORS.length);
    const risks = new Float64Array(RISKS.length);
    this.describer.describe(series, series.last, predictors, risks, 0);
    this.predictorRanges.confine(predictors);
    this.riskRanges.confine(risks);
    const learned = fitted(fit.change, predictors, 0);
    // A few weeks of small, noisy areas teach that every rise is undone, which must not overrule an area's own run.
    const least = this.isSeasonal ? 0 : dampedChange(series.drift(), weeksAhead) / 2;
    const change = least > 0 ? Math.max(learned, least) : least < 0 ? Math.min(learned, least) : learned;
    risks[EXPECTED_CHANGE] = Math.abs(change);
    // The errors were made from settled figures, so the doubt about a fresh one comes on top. Doubt beyond the usual
    // counts half, since it mostly stems from one odd revision.
    const doubt = (series.doubt + Math.min(series.doubt, this.usualDoubt)) / 2;
    const spread = Math.hypot(MIN_SPREAD + fitted(fit.spread, risks, 0), SPREAD_A_DEVIATION * doubt);
    return fit.errors.map((error) => series.figureOf(series.values[series.last]! + change + spread * error));
  }

  private fitFor(weeksAhead: number): HorizonFit | undefined {
    return getOrCreate(this.fits, weeksAhead, () => this.fit(weeksAhead) ?? this.extended(weeksAhead));
  }

  /** A horizon with too few outcomes carries on the one before, so that one model gives all of an area's forecasts. */
  private extended(weeksAhead: number): HorizonFit | undefined {
    const before = weeksAhead > 1 ? this.fitFor(weeksAhead - 1) : undefined;
    if (!before) return undefined;
    const further = dampedChange(1, weeksAhead) / dampedChange(1, weeksAhead - 1);
    return {
      change: before.change.map((coefficient) => further * coefficient),
      spread: before.spread.map((coefficient) => (coefficient * weeksAhead) / (weeksAhead - 1)),
      errors: before.errors,
    };
  }

  /** The rows whose outcome is known that many weeks later, and the weeks that they are from. */
  private examplesFor(weeksAhead: number): { examples: Example[]; weeks: number[] } {
    const examples: Example[] = [];
    const isUsed = new Uint8Array(TRAINING_WEEKS);
    this.rows.forEach(({ series, week }, row) => {
      if (week + weeksAhead > series.last) return;
      const outcome = series.values[week + weeksAhead]! - series.values[week]!;
      if (Number.isNaN(outcome)) return;
      examples.push({ row, week, outcome });
      isUsed[week] = 1;
    });
    return { examples, weeks: range(0, TRAINING_WEEKS).filter((week) => isUsed[week]) };
  }

  private fit(weeksAhead: number): HorizonFit | undefined {
    if (!this.isPooled && !this.isSeasonal) return undefined;
    const { examples, weeks } = this.examplesFor(weeksAhead);
    if (weeks.length < MIN_WEEKS || examples.length < MIN_EXAMPLES) return undefined;
    // Separate fits to a few weeks would zigzag from one horizon to the next, so next week's is damped onwards.
    const learnedAhead = this.isSeasonal ? weeksAhead : 1;
    const learned = learnedAhead === weeksAhead ? { examples, weeks } : this.examplesFor(learnedAhead);
    if (learned.weeks.length < MIN_LEARNED_WEEKS) return undefined;
    const foldOf = new Uint8Array(TRAINING_WEEKS);
    learned.weeks.forEach((week, i) => (foldOf[week] = Math.floor((FOLDS * i) / learned.weeks.length)));

    const folds = this.sumFolds(learned.examples, foldOf, learnedAhead);
    const onwards = dampedChange(1, weeksAhead) / dampedChange(1, learnedAhead);
    const change = this.blend(folds, onwards);
    // The median is the fitted change itself, so it needs no errors.
    if (this.levels.every((level) => level === 0.5))
      return { change, spread: new Float64Array(RISKS.length), errors: [0] };
    const without = folds.map((fold) =>
      this.blend(
        folds.filter((other) => other !== fold),
        onwards,
      ),
    );
    const errors = new Float64Array(examples.length);
    examples.forEach(({ row, week, outcome }, i) => {
      const expected = fitted(without[foldOf[week]!]!, this.predictors, row);
      this.risks[row * RISKS.length + EXPECTED_CHANGE] = Math.abs(expected);
      errors[i] = outcome - expected;
    });

    const spread = this.fitSpread(examples, errors);
    examples.forEach(({ row }, i) => (errors[i]! /= MIN_SPREAD + fitted(spread, this.risks, row)));
    return { change, spread, errors: this.errorQuantiles(errors.sort(), weeks.length) };
  }

  /** Rough series weigh less than smooth ones. */
  private sumFolds(examples: readonly Example[], foldOf: Uint8Array, weeksAhead: number): NormalEquations[] {
    const roughnessOf = (row: number): number => this.risks[row * RISKS.length + ROUGHNESS]!;
    const usual = MIN_SPREAD + examples.reduce((sum, { row }) => sum + roughnessOf(row), 0) / examples.length;
    const outlying = OUTLYING_CHANGE * usual * Math.sqrt(weeksAhead);
    const folds = range(0, FOLDS).map(() => new NormalEquations(PREDICTORS.length));
    for (const { row, week, outcome } of examples) {
      const weight = 1 / ((roughnessOf(row) + usual) * Math.max(1, Math.abs(outcome) / outlying));
      folds[foldOf[week]!]!.add(this.predictors, row, outcome, weight);
    }
    return folds;
  }

  /** The models are linear, so the mean of their forecasts is the forecast of their mean coefficients. */
  private blend(folds: readonly NormalEquations[], factor: number): Float64Array {
    const equations = NormalEquations.sum(folds);
    const blend = new Float64Array(PREDICTORS.length);
    for (const model of this.models) {
      if (model.length === 0) continue;
      equations
        .ridge(model, RIDGE_PENALTY)
        .forEach((coefficient, i) => (blend[i]! += (factor * coefficient) / this.models.length));
    }
    return blend;
  }

  /** A second pass weighs each error by the size that the first expects of it. */
  private fitSpread(examples: readonly Example[], errors: Float64Array): Float64Array {
    const pass = (weightOf: (row: number) => number): Float64Array => {
      const equations = new NormalEquations(RISKS.length);
      examples.forEach(({ row }, i) => equations.add(this.risks, row, Math.abs(errors[i]!), weightOf(row)));
      return equations.nonNegative();
    };
    const first = pass(() => 1);
    return pass((row) => (SMALL_SPREAD + fitted(first, this.risks, row)) ** -2);
  }

  /** Few weeks understate how wrong a forecast can be, so the tails are widened as Student's are beside the normal. */
  private errorQuantiles(sorted: Float64Array, weeks: number): number[] {
    const median = quantileOf(sorted, 0.5);
    const degrees = MIN_DEGREES + weeks / WEEKS_AN_ERROR;
    return this.levels.map((level) =>
      level === 0.5
        ? 0
        : ((quantileOf(sorted, level) - median) * studentQuantile(level, degrees)) / normalQuantile(level),
    );
  }
}
