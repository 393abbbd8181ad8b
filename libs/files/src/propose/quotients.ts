// Finds the figures that are a ratio of two others, or a count per head.
import { range } from '@epistream/model';
import { isPerHeadOf, roundingOf, scaleOfRatio } from '../profile/arithmetic';
import { type Panel, spreadOver } from '../profile/sample';
import { FIGURE, peopleBehind } from './vocabulary';

const MAX_OPERANDS = 40;
const CELLS_TESTED = 200;

/** `scale` times the numerator over the denominator, by their keys. With no denominator, it is over the population. */
export interface Quotient {
  readonly numerator: string;
  readonly denominator?: string;
  readonly scale: number;
}

/** What the panel's figures under `key` are a quotient of, if anything. `words` are those of their name. */
export function quotientOf(
  panel: Panel,
  key: string,
  words: string,
  operands: readonly string[],
  periods: number,
): Quotient | undefined {
  const figures = panel.get(key)!;
  const step = roundingOf(figures);
  const cells = spreadOver(
    range(0, figures.length).filter((i) => figures[i]! > 0),
    CELLS_TESTED,
  );
  // In a table of many columns, a quotient stands near what it is made of.
  const keys = [...panel.keys()];
  const distance = (other: string): number => Math.abs(keys.indexOf(other) - keys.indexOf(key));
  const near = operands
    .filter((other) => other !== key)
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MAX_OPERANDS);
  for (const numerator of near) {
    for (const denominator of near.filter((other) => other !== numerator)) {
      const scale = scaleOfRatio(figures, step, panel.get(numerator)!, panel.get(denominator)!, cells);
      if (scale !== undefined) return { numerator, denominator, scale };
    }
  }
  const scale = FIGURE.percent.test(words) ? undefined : peopleBehind(words);
  const numerator = scale && near.find((other) => isPerHeadOf(figures, step, panel.get(other)!, periods));
  return numerator ? { numerator, scale } : undefined;
}
