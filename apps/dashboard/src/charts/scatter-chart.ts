import type { ScatterDrawing } from '../figures/drawing';
import { type Canvas, itemPlot, labelStyle, type Plot, valueAxis, widest } from './common';
import { paint } from './theme';

const MAX_LABELLED = 400;
const RADIUS = 4.5;
const LABEL_HEIGHT = 13;

type Box = readonly [left: number, top: number, right: number, bottom: number];

function overlap(a: Box, b: Box): boolean {
  return a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
}

/** Puts each name beside its dot where that covers no dot or other name, and leaves out those that have no such place. */
function positionLabels(
  dots: readonly { name: string; x: number; y: number }[],
  [left, top, right, bottom]: Box,
): { name: string; box: Box }[] {
  const taken = dots.map(({ x, y }): Box => [x - RADIUS, y - RADIUS, x + RADIUS, y + RADIUS]);
  return dots.flatMap(({ name, x, y }) => {
    const width = widest([name]);
    const gap = RADIUS + 2;
    const corners = [
      [x + gap, y - LABEL_HEIGHT / 2],
      [x - width / 2, y - gap - LABEL_HEIGHT],
      [x - gap - width, y - LABEL_HEIGHT / 2],
    ] as const;
    const box = corners
      .map(([from, above]): Box => [from, above, from + width, above + LABEL_HEIGHT])
      .filter((place) => place[0] >= left && place[1] >= top && place[2] <= right && place[3] <= bottom)
      .find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) return [];
    // With a margin, so that no name is taken for a neighbour's.
    taken.push([box[0] - 10, box[1] - 4, box[2] + 10, box[3] + 4]);
    return { name, box };
  });
}

export function scatterChart(
  { items, x, y, labelled, height: wanted = 480 }: ScatterDrawing,
  { theme, width }: Canvas,
): Plot {
  const nameTextStyle = { ...labelStyle(theme), color: theme.text };
  const nameTruncate = { maxWidth: width - 20 };
  const height = Math.min(wanted, width);
  const grid = { left: 46, right: 16, top: 32, bottom: 44 };
  const plot = itemPlot(items, theme, height, {
    grid: { ...grid, outerBoundsMode: 'none' },
    xAxis: {
      ...valueAxis(theme, x.log),
      scale: true,
      name: x.name,
      nameLocation: 'middle',
      nameGap: 26,
      nameTextStyle,
      nameTruncate,
    },
    yAxis: {
      ...valueAxis(theme, y.log, height > 400 ? 6 : 4),
      name: y.name,
      nameTextStyle: { ...nameTextStyle, align: 'left', padding: [0, 0, 0, -grid.left] },
      nameTruncate,
    },
    series: [
      {
        type: 'scatter',
        symbolSize: items.length > MAX_LABELLED ? RADIUS : 2 * RADIUS,
        progressive: 0,
        data: items.map((item) => ({
          value: [item.x, item.y],
          itemStyle: { color: paint(item.colour, theme), opacity: 0.9 },
        })),
      },
    ],
  });
  if (!labelled || items.length > MAX_LABELLED) return plot;
  return {
    ...plot,
    overlay: (pixelOf) => {
      const dots = items.map((item) => ({ name: item.name, x: pixelOf('x', item.x), y: pixelOf('y', item.y) }));
      return positionLabels(
        dots.sort((a, b) => a.y - b.y),
        [grid.left, grid.top - 8, width, height - grid.bottom],
      ).map(({ name, box }) => ({
        type: 'text',
        silent: true,
        x: box[0],
        y: box[1],
        style: { ...labelStyle(theme), fill: theme.faint, text: name },
      }));
    },
  };
}
