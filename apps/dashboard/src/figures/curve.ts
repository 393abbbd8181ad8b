/** A place's figures in consecutive periods, for a chart that has no axes. A period without one is null. */
export type Curve = readonly (number | null)[];

/** The curve's points in a box, from its top left. The box spans from 0 to the curve's own highest figure. */
export function scaleCurve(curve: Curve, width: number, height: number): [x: number, y: number | null][] {
  const highest = Math.max(...curve.map((value) => value ?? 0)) || 1;
  return curve.map((value, i) => [
    (width * i) / Math.max(1, curve.length - 1),
    value === null ? null : height * (1 - Math.max(0, value) / highest),
  ]);
}
