// A wide forecast, or a threshold that was fitted to a pandemic, can lie so high that the reports would be drawn flat.
import type { TimeDrawing } from '../../figures/drawing';
import { showAbout } from '../../figures/format';

/** The axis reaches this many times the highest figure at most. */
const HEADROOM = 2.5;
/** Counts as small as this leave room for a threshold of a few cases. */
const LEAST_COUNT = 5;

/** Cuts the axis where bands or dashed lines lie far above the other lines, and says how high they reach. */
export function withCeiling(drawing: TimeDrawing, isCount: boolean): { drawing: TimeDrawing; note?: string } {
  const { lines, bands = [] } = drawing;
  const tops = lines.map(({ name, style, points }) => ({
    name,
    style,
    top: Math.max(...points.map(([, y]) => y ?? 0)),
  }));
  const figures = tops.filter(({ style }) => style !== 'dashed').map(({ top }) => top);
  const ceiling = HEADROOM * Math.max(isCount ? LEAST_COUNT : 0, ...figures);
  const above = [
    ...tops,
    ...bands.map(({ name, points }) => ({ name, top: Math.max(...points.map(([, , high]) => high)) })),
  ].filter(({ top }) => top > ceiling);
  if (ceiling === 0 || above.length === 0) return { drawing };
  const reaches = above.map(({ name, top }) => `“${name}” reaches ${showAbout(top)}`);
  return { drawing: { ...drawing, ceiling }, note: `Above the top of the chart, ${reaches.join(' and ')}.` };
}
