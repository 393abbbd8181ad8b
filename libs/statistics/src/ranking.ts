import { compareText, type Top } from '@epistream/model';
import { quickselect } from 'simple-statistics';

export interface Scored {
  readonly id: string;
  readonly score: number;
}

/** The lowest score that can be among the top. Knowing it leaves few items to sort. */
export function cutOff(scores: Float64Array, top: Top): number {
  if (top === 'all') return -Infinity;
  const best: number[] = [];
  let lowest = -Infinity;
  const dropAllButTop = (): void => {
    quickselect(best, best.length - top);
    best.splice(0, best.length - top);
    lowest = best[0]!;
  };
  for (let i = 0; i < scores.length; i++) {
    if (scores[i]! > lowest && best.push(scores[i]!) === 2 * top) dropAllButTop();
  }
  if (best.length > top) dropAllButTop();
  return lowest;
}

/** The highest scores first, with ties going to the lower id. A score of NaN is not ranked. */
export function rank<Item extends Scored>(items: readonly Item[], top: Top): Item[] {
  const lowest = cutOff(new Float64Array(items.map(({ score }) => score)), top);
  const ranked = items.filter(({ score }) => score >= lowest);
  ranked.sort((a, b) => b.score - a.score || compareText(a.id, b.id));
  return top === 'all' ? ranked : ranked.slice(0, top);
}
