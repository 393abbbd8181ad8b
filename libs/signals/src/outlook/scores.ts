import { range } from '@epistream/model';

/** The 23 quantile levels that the forecast hubs ask for. */
export const HUB_LEVELS: readonly number[] = [0.01, 0.025, ...range(1, 20).map((i) => i / 20), 0.975, 0.99];

/**
 * The weighted interval score (Bracher et al. 2021, PLoS Comput Biol 17:e1008618), as twice the mean quantile loss.
 * It is in the figures' own units, and for a single number it is the absolute error.
 */
export function weightedIntervalScore(levels: readonly number[], values: readonly number[], observed: number): number {
  let loss = 0;
  levels.forEach((level, i) => {
    const error = observed - values[i]!;
    loss += Math.max(level * error, (level - 1) * error);
  });
  return (2 * loss) / levels.length;
}

/** Adds up how forecasts at `HUB_LEVELS` fared, beside the baseline's for the same areas and weeks. */
export class Scorecard {
  forecasts = 0;
  private score = 0;
  private baselineScore = 0;
  private within50 = 0;
  private within95 = 0;

  add(values: readonly number[], baseline: readonly number[], observed: number): void {
    const holds = (lower: number, upper: number): number =>
      Number(values[HUB_LEVELS.indexOf(lower)]! <= observed && observed <= values[HUB_LEVELS.indexOf(upper)]!);
    this.forecasts++;
    this.score += weightedIntervalScore(HUB_LEVELS, values, observed);
    this.baselineScore += weightedIntervalScore(HUB_LEVELS, baseline, observed);
    this.within50 += holds(0.25, 0.75);
    this.within95 += holds(0.025, 0.975);
  }

  /** Means and shares, which are NaN while there is no forecast. */
  summary(): Record<'wis' | 'baselineWis' | 'relativeWis' | 'within50' | 'within95', number> {
    const { forecasts, score, baselineScore } = this;
    return {
      wis: score / forecasts,
      baselineWis: baselineScore / forecasts,
      relativeWis: score / baselineScore,
      within50: this.within50 / forecasts,
      within95: this.within95 / forecasts,
    };
  }
}
