import { centreOf, distinctPoints, type Point, squaredDistance } from './points';

const MAX_ROUNDS = 300;

function nearest(point: Point, centres: readonly Point[]): number {
  const distances = centres.map((centre) => squaredDistance(point, centre));
  return distances.indexOf(Math.min(...distances));
}

/** Lloyd's algorithm from one start of `k` distinct points drawn at random. Gives each point's label. */
export function lloyd(points: readonly Point[], k: number, random: () => number): number[] {
  const candidates = distinctPoints(points);
  let centres = Array.from({ length: k }, () => candidates.splice(Math.floor(random() * candidates.length), 1)[0]!);
  let labels: number[] = [];
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const next = points.map((point) => nearest(point, centres));
    if (next.every((label, i) => label === labels[i])) break;
    labels = next;
    centres = centres.map((centre, label) => {
      const members = points.filter((_, i) => next[i] === label);
      return members.length > 0 ? centreOf(members) : centre;
    });
  }
  return labels;
}
