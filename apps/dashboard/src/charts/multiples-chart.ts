import type { SeriesOption } from 'echarts';
import type { MultiplesDrawing } from '../figures/drawing';
import { scaleCurve } from '../figures/curve';
import { type Canvas, itemPlot, labelStyle, nameWithin, type Plot } from './common';
import { paint } from './theme';

const CELL = { leastWidth: 150, height: 96, gap: 18, heading: 36 };

/** A grid of small charts. Its axes are in pixels, so that one grid serves them all. */
export function multiplesChart({ items }: MultiplesDrawing, { theme, width }: Canvas): Plot {
  const columns = Math.min(items.length, Math.max(2, Math.floor(width / CELL.leastWidth)));
  const [step, height] = [width / columns, Math.ceil(items.length / columns) * CELL.height];
  const [inner, room] = [step - CELL.gap, CELL.height - CELL.heading - 14];
  const cells = items.map((item, i) => ({ item, x: (i % columns) * step, y: Math.floor(i / columns) * CELL.height }));
  const curves = cells.map(({ item: { curve, colour }, x, y }): SeriesOption => {
    const color = paint(colour === 'hatched' ? 'muted' : colour, theme);
    const data = scaleCurve(curve, inner, room).map(([left, top]) => [
      x + left,
      top === null ? null : y + CELL.heading + top,
    ]);
    return {
      type: 'line',
      data,
      silent: true,
      symbol: 'none',
      lineStyle: {
        color: colour === 'hatched' ? color : theme.faint,
        width: 1.2,
        type: colour === 'hatched' ? 'dashed' : 'solid',
      },
      areaStyle: { color, opacity: colour === 'hatched' ? 0.12 : 0.85, origin: y + CELL.heading + room },
    };
  });
  const text = (x: number, y: number, words: string, style: object): object => ({
    type: 'text',
    silent: true,
    x,
    y,
    style: { ...labelStyle(theme), text: nameWithin(words, inner - 8), ...style },
  });
  const targets: SeriesOption = {
    type: 'scatter',
    symbol: 'rect',
    symbolSize: [step, CELL.height],
    itemStyle: { color: 'transparent' },
    emphasis: { disabled: true },
    data: cells.map(({ x, y }) => [x + step / 2, y + CELL.height / 2]),
  };
  return itemPlot(items, theme, height, {
    grid: { left: 0, right: 0, top: 0, bottom: 0, outerBoundsMode: 'none' },
    xAxis: { type: 'value', show: false, min: 0, max: width },
    yAxis: { type: 'value', show: false, min: 0, max: height, inverse: true },
    series: [targets, ...curves],
    graphic: cells.flatMap(({ item, x, y }) => [
      text(x, y + 2, item.name, { fill: theme.text, fontWeight: 600 }),
      text(x, y + 18, item.label, { fill: theme.faint }),
    ]),
  });
}
