import { compareText, type Top } from '@epistream/model';
import { quickselect } from 'simple-statistics';

export interface Scored {
  readonly id: string;
  readonly score: number;
}

/** The highest scores first, with ties going to the lower id. A score of NaN is not ranked. */
export function rank<Item extends Scored>(items: readonly Item[], top: Top): Item[] {
  let ranked = items.filter(({ score }) => !Number.isNaN(score));
  if (top !== 'all' && ranked.length > top) {
    // Finding the lowest score that can be kept leaves few items to sort.
    const scores = ranked.map(({ score }) => score);
    quickselect(scores, scores.length - top);
    const lowest = scores[scores.length - top]!;
    ranked = ranked.filter(({ score }) => score >= lowest);
  }
  ranked.sort((a, b) => b.score - a.score || compareText(a.id, b.id));
  return top === 'all' ? ranked : ranked.slice(0, top);
}
