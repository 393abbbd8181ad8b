export type Point = number[];

export function squaredDistance(a: Point, b: Point): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i]! - b[i]!) ** 2;
  return sum;
}

export function centreOf(points: readonly Point[]): Point {
  return points[0]!.map((_, axis) => points.reduce((sum, point) => sum + point[axis]!, 0) / points.length);
}

export function distinctPoints(points: readonly Point[]): Point[] {
  return [...new Map(points.map((point) => [point.length === 1 ? point[0] : point.join(), point])).values()];
}

/** The sum of squared distances from each point to the centre of those with its label. */
export function inertiaOf(points: readonly Point[], labels: readonly number[]): number {
  const centres: Point[] = [];
  return points.reduce((sum, point, i) => {
    const label = labels[i]!;
    const centre = (centres[label] ??= centreOf(points.filter((_, j) => labels[j] === label)));
    return sum + squaredDistance(point, centre);
  }, 0);
}
