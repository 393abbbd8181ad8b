import { range } from '@epistream/model';
import { TRAINING_WEEKS } from './recent-weeks';
import type { RootSeries } from './root-series';

/** What the coming change is regressed on. "Shared" is the mean over the areas that are learned from. */
export const PREDICTORS = [
  'change',
  'previousChange',
  'earlierChange',
  'noisyChange',
  'noisyPreviousChange',
  'sharedChange',
  'sharedPreviousChange',
  'sharedLevel',
  'constant',
  'level',
  'squaredExcess',
  'levelBySharedChange',
  'annualSine',
  'annualCosine',
  'semiannualSine',
  'semiannualCosine',
] as const;
export type Predictor = (typeof PREDICTORS)[number];

/** What the size of the error is regressed on. None is ever negative. The last depends on the horizon. */
export const RISKS = ['constant', 'countingNoise', 'roughness', 'root', 'sharedChange', 'expectedChange'] as const;

/** The roughness at which a series counts as half noise. A high week is 1. */
const HALF_NOISE = 0.08;

/** Any phase will do, since the fit finds the season's own. */
const HARMONICS = range(0, TRAINING_WEEKS).map((week) => {
  const angle = (2 * Math.PI * 7 * week) / 365.25;
  return [Math.sin(angle), Math.cos(angle), Math.sin(2 * angle), Math.cos(2 * angle)];
});

/** For each week, the mean of those areas that have a figure, or 0. */
function meanByWeek(pool: readonly RootSeries[], figureOf: (series: RootSeries, week: number) => number): Float64Array {
  return new Float64Array(TRAINING_WEEKS).map((_, week) => {
    let [sum, count] = [0, 0];
    for (const series of pool) {
      const figure = figureOf(series, week);
      if (Number.isNaN(figure)) continue;
      sum += figure;
      count++;
    }
    return sum / count || 0;
  });
}

/** Describes an area in a given week, by its own course and that of all areas. Nothing from a later week shows. */
export class Describer {
  private readonly level: Float64Array;
  private readonly change: Float64Array;

  constructor(pool: readonly RootSeries[]) {
    this.level = meanByWeek(pool, (series, week) => series.values[week]! - series.mean);
    this.change = meanByWeek(pool, (series, week) => (series.follows(week) ? series.change(week) : NaN));
  }

  /** Fills that row of both tables, in the order of `PREDICTORS` and of `RISKS`. */
  describe(series: RootSeries, week: number, predictors: Float64Array, risks: Float64Array, row: number): void {
    const root = series.values[week]!;
    const level = root - series.mean;
    const change = series.change(week);
    const previousChange = series.change(week - 1);
    const roughness = series.roughness[week]!;
    const noise = roughness / (roughness + HALF_NOISE);
    const sharedChange = this.change[week]!;
    const sharedPreviousChange = this.change[week - 1] ?? 0;

    let at = row * PREDICTORS.length;
    predictors[at++] = change;
    predictors[at++] = previousChange;
    predictors[at++] = series.change(week - 2, 2);
    predictors[at++] = noise * change;
    predictors[at++] = noise * previousChange;
    predictors[at++] = sharedChange;
    predictors[at++] = sharedPreviousChange;
    predictors[at++] = this.level[week]!;
    predictors[at++] = 1;
    predictors[at++] = level;
    predictors[at++] = level > 0 ? level * level : 0;
    predictors[at++] = level * (sharedChange + sharedPreviousChange);
    for (const harmonic of HARMONICS[week]!) predictors[at++] = harmonic;

    at = row * RISKS.length;
    risks[at++] = 1;
    risks[at++] = series.countingNoise(root - change / 2);
    risks[at++] = roughness;
    risks[at++] = root;
    risks[at] = Math.abs(sharedChange + sharedPreviousChange);
  }
}
