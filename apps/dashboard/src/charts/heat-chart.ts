import type { HeatDrawing } from '../figures/drawing';
import { dayFrom, showMonth } from '../figures/format';
import { type Canvas, labelStyle, nameAxis, NARROW, type Plot, tip, tooltip } from './common';
import { paint } from './theme';
import { dayTicks } from './time-axis';

const ROW_HEIGHT = 19;

export function heatChart({ rows, months, bins, cells, measure }: HeatDrawing, canvas: Canvas): Plot {
  const { theme, width } = canvas;
  const names = nameAxis(rows, canvas);
  const days = months.map(dayFrom);
  const ticks = dayTicks(days[0]!, days.at(-1)!, width - names.room, 'month');
  const cellWidth = (width - names.room) / months.length;
  const formatter = (params: unknown): HTMLElement => {
    const [month, row, , text] = cells[(params as { dataIndex: number }).dataIndex]!;
    return tip(`${rows[row]}, ${showMonth(months[month]!)}`, [[measure, text]]);
  };
  return {
    height: rows.length * ROW_HEIGHT + 30,
    steps: cells.length,
    option: {
      grid: { left: names.room, right: width < NARROW ? 12 : 20, top: 26, bottom: 4, outerBoundsMode: 'none' },
      tooltip: tooltip(theme, { trigger: 'item', formatter }),
      xAxis: {
        type: 'category',
        position: 'top',
        data: [...months],
        axisLine: { show: false },
        axisTick: { show: false },
        axisLabel: {
          ...labelStyle(theme),
          interval: (index: number) => ticks.values.includes(days[index]!),
          formatter: (month: string) => ticks.label(dayFrom(month)),
        },
      },
      yAxis: names.axis,
      visualMap: {
        type: 'piecewise',
        show: false,
        dimension: 2,
        pieces: bins.map(({ colour }, value) => ({ value, color: paint(colour, theme) })),
      },
      series: [
        {
          type: 'heatmap',
          cursor: 'default',
          progressive: 0,
          data: cells.map(([month, row, bin]) => [month, row, bin]),
          // Borders would wash the colour out of the narrowest cells.
          itemStyle: { borderColor: theme.surface, borderWidth: cellWidth < 4 ? 0 : cellWidth < 10 ? 0.5 : 1.5 },
          emphasis: { itemStyle: { borderColor: theme.text } },
        },
      ],
    },
  };
}
