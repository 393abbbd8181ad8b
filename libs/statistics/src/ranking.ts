import { compareText, type Top } from '@epistream/model';
import { quickselect } from 'simple-statistics';

export interface Scored {
  readonly id: string;
  readonly score: number;
}

/** The lowest score that can be among the top. Knowing it leaves few items to sort. */
export function cutOff(scores: readonly number[], top: Top): number {
  if (top === 'all') return -Infinity;
  const ranked: number[] = [];
  for (let i = 0; i < scores.length; i++) if (!Number.isNaN(scores[i])) ranked.push(scores[i]!);
  if (ranked.length <= top) return -Infinity;
  quickselect(ranked, ranked.length - top);
  return ranked[ranked.length - top]!;
}

/** The highest scores first, with ties going to the lower id. A score of NaN is not ranked. */
export function rank<Item extends Scored>(items: readonly Item[], top: Top): Item[] {
  const lowest = cutOff(
    items.map(({ score }) => score),
    top,
  );
  const ranked = items.filter(({ score }) => score >= lowest);
  ranked.sort((a, b) => b.score - a.score || compareText(a.id, b.id));
  return top === 'all' ? ranked : ranked.slice(0, top);
}
