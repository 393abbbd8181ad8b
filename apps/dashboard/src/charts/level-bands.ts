// The levels of activity, as tinted bands behind a chart's lines.
import type { SeriesOption } from 'echarts';
import type { LevelBand, TimeDrawing } from '../figures/drawing';
import { type Frame, labelStyle } from './common';
import { paint, type Theme } from './theme';

/** The pixels to the right of the chart that the bands' names take. */
export const LEVEL_ROOM = 68;
const LABEL_HEIGHT = 13;

/** An unseen point that stretches the axis into the second band, so that even a quiet chart shows where that starts. */
export function levelsReach({ levels }: TimeDrawing, x: number): SeriesOption[] {
  const second = levels?.[1];
  return second ? [{ type: 'scatter', silent: true, symbolSize: 0, data: [[x, 1.1 * second.from]] }] : [];
}

/** Each band that reaches into the chart, with its name beside it. The names of thin bands are pushed apart. */
export function levelShapes(
  levels: readonly LevelBand[],
  pixelOf: (value: number) => number,
  { left, right, top, bottom }: Frame,
  theme: Theme,
): object[] {
  const within = (value: number): number => (value > 0 ? Math.min(bottom, Math.max(top, pixelOf(value))) : bottom);
  let lastLabel = bottom + LABEL_HEIGHT;
  return levels.flatMap(({ name, colour, from, below }) => {
    const [low, high] = [within(from), below === undefined ? top : within(below)];
    if (low - high < 1) return [];
    lastLabel = Math.min((low + high) / 2, lastLabel - LABEL_HEIGHT);
    const shape = { x: left, y: high, width: right - left, height: low - high };
    const text = { ...labelStyle(theme), fill: theme.text, verticalAlign: 'middle', text: name };
    return [
      { type: 'rect', silent: true, z: -1, shape, style: { fill: paint(colour, theme), opacity: 0.26 } },
      { type: 'rect', silent: true, shape: { ...shape, x: right, width: 5 }, style: { fill: paint(colour, theme) } },
      { type: 'text', silent: true, x: right + 9, y: Math.max(lastLabel, LABEL_HEIGHT / 2), style: text },
    ];
  });
}
