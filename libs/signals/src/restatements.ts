// Now and then a publisher restates an area's figures, or gives them wrongly once. A chain ladder would expect a share
// of that at every age, and multiply the shares.
import { median } from 'simple-statistics';

/** A figure, and what the next vintage made of it. The first is above 0. */
interface Revision {
  readonly reported: number;
  readonly next: number;
}

/**
 * A restatement misses the usual ratio by this factor, and by this many median deviations. A rise within `lateCases`
 * standard deviations of a count is none, since small figures get their late cases in lumps.
 */
const RESTATEMENT = { factor: 1.25, deviations: 10, lateCases: 3 };

/** Those of the revisions, all of one age and weekday, that are of the usual kind. */
export function withoutRestatements<Kind extends Revision>(revisions: readonly Kind[]): readonly Kind[] {
  const ratios = revisions.map(({ reported, next }) => next / reported);
  if (Math.max(...ratios) <= RESTATEMENT.factor * Math.min(...ratios)) return revisions;
  // Where the ratios are evenly split, the side nearer to no revision is the usual one.
  const votes = ratios.length % 2 === 0 ? [...ratios, 1] : ratios;
  const usual = median(votes);
  const deviation = median(votes.map((ratio) => Math.abs(ratio - usual)));
  return revisions.filter(({ reported, next }, i) => {
    const expected = usual * reported;
    return (
      Math.max(next, expected) <= RESTATEMENT.factor * Math.min(next, expected) ||
      Math.abs(ratios[i]! - usual) <= RESTATEMENT.deviations * deviation ||
      (next > expected && next - expected <= RESTATEMENT.lateCases * Math.sqrt(expected + 1))
    );
  });
}
