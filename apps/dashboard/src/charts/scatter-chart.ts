import type { ScatterDrawing } from '../figures/drawing';
import { type Canvas, itemPlot, labelStyle, NARROW, type Plot, valueAxis } from './common';
import { paint } from './theme';

const MOST_LABELLED = 400;

export function scatterChart({ items, x, y, labelled, height = 460 }: ScatterDrawing, { theme, width }: Canvas): Plot {
  const nameTextStyle = { ...labelStyle(theme), color: theme.text };
  const nameTruncate = { maxWidth: width - 20 };
  const named = !!labelled && items.length <= MOST_LABELLED && width >= NARROW;
  return itemPlot(items, theme, Math.min(height, width), {
    grid: { left: 46, right: named ? 48 : 16, top: 32, bottom: 44, outerBoundsMode: 'none' },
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
      ...valueAxis(theme, y.log),
      name: y.name,
      nameTextStyle: { ...nameTextStyle, align: 'left', padding: [0, 0, 0, -46] },
      nameTruncate,
    },
    series: [
      {
        type: 'scatter',
        symbolSize: items.length > MOST_LABELLED ? 5 : 9,
        progressive: 0,
        label: {
          ...labelStyle(theme),
          show: named,
          fontSize: 11,
          position: 'top',
          distance: 2,
          formatter: ({ dataIndex }) => items[dataIndex]!.name,
        },
        labelLayout: { hideOverlap: true },
        data: items.map((item) => ({
          value: [item.x, item.y],
          itemStyle: { color: paint(item.colour, theme), opacity: 0.9 },
        })),
      },
    ],
  });
}
