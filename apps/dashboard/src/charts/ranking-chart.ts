import type { RankingDrawing } from '../figures/drawing';
import { type Canvas, itemPlot, labelStyle, nameAxis, type Plot, widest } from './common';
import { paint } from './theme';

const ROW_HEIGHT = 27;

export function rankingChart({ items, dates }: RankingDrawing, canvas: Canvas): Plot {
  const { theme } = canvas;
  const names = nameAxis(
    items.map(({ name }) => name),
    canvas,
  );
  const values = items.map(({ value }) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const [min, max] = dates ? [least - (most - least) / 20 - 0.5, most + 0.5] : [Math.min(0, least), Math.max(0, most)];
  const label = {
    ...labelStyle(theme),
    show: true,
    position: 'right',
    formatter: ({ dataIndex }: { dataIndex: number }) => items[dataIndex]!.label,
    ...(dates && { backgroundColor: theme.surface, padding: [0, 2] }),
  } as const;
  const data = items.map(({ value, colour }, i) => ({
    value: [value, i],
    itemStyle: { color: paint(colour, theme), opacity: 1 },
  }));
  return itemPlot(items, theme, items.length * ROW_HEIGHT + 8, {
    grid: {
      left: names.room,
      right: widest(items.map((item) => item.label)) + 16,
      top: 4,
      bottom: 4,
      outerBoundsMode: 'none',
    },
    xAxis: { type: 'value', show: false, min, max },
    yAxis: { ...names.axis, splitLine: { show: !!dates, lineStyle: { color: theme.grid } } },
    series: [dates ? { type: 'scatter', symbolSize: 11, label, data } : { type: 'bar', barWidth: 17, label, data }],
  });
}
