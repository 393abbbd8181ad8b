import { compareText, type Top } from '@epistream/model';

export interface Scored {
  readonly id: string;
  readonly score: number;
}

/** The highest scores first, with ties going to the lower id. A score of NaN is not ranked. */
export function rank<Item extends Scored>(items: readonly Item[], top: Top): Item[] {
  let ranked = items.filter(({ score }) => !Number.isNaN(score));
  if (top !== 'all' && ranked.length > top) {
    // Sorting bare numbers is much quicker than sorting items, and leaves few items to sort.
    const lowest = new Float64Array(ranked.map(({ score }) => score)).sort()[ranked.length - top]!;
    ranked = ranked.filter(({ score }) => score >= lowest);
  }
  ranked.sort((a, b) => b.score - a.score || compareText(a.id, b.id));
  return top === 'all' ? ranked : ranked.slice(0, top);
}
