import type { EChartsOption, TooltipComponentOption } from 'echarts';
import type { Details, Item } from '../figures/drawing';
import { showCompact } from '../figures/format';
import { fitName } from './fit-name';
import { FONT, type Theme } from './theme';

export interface Canvas {
  readonly theme: Theme;
  readonly width: number;
}

export interface Plot {
  readonly option: EChartsOption;
  readonly height: number;
  /** How many marks the first series has. The arrow keys step through them. */
  readonly steps: number;
  /** Where a step is, in pixels, for a chart whose steps are not its first series' marks. */
  readonly pointAt?: (index: number) => { x: number; y: number };
  /** The place that a mark of the first series stands for. */
  readonly placeAt?: (index: number) => string | undefined;
  /** Shapes and text to add once the axes' scales are known. */
  readonly overlay?: (pixelOf: (axis: 'x' | 'y', value: number) => number) => object[];
}

/** The edges of a chart's plotting area, in pixels. */
export type Frame = Readonly<Record<'left' | 'right' | 'top' | 'bottom', number>>;

export const NARROW = 480;

/** Has no rich styles: with them, ECharts would read `{name|text}` in a place's name as markup. */
export function labelStyle(theme: Theme): { color: string; fontSize: number; fontFamily: string } {
  return { color: theme.faint, fontSize: 12, fontFamily: FONT };
}

let ruler: CanvasRenderingContext2D | undefined;

/** The width in pixels of the widest of some labels. */
export function widest(labels: readonly string[]): number {
  ruler ??= document.createElement('canvas').getContext('2d')!;
  ruler.font = `12px ${FONT}`;
  return Math.ceil(labels.reduce((most, label) => Math.max(most, ruler!.measureText(label).width), 0));
}

export function nameWithin(name: string, room: number): string {
  return fitName(name, (text) => widest([text]) <= room);
}

export function valueAxis(theme: Theme, log = false, steps = 4): object {
  return {
    type: log ? 'log' : 'value',
    axisLine: { show: false },
    axisTick: { show: false },
    axisLabel: { ...labelStyle(theme), formatter: showCompact, hideOverlap: true },
    splitLine: { lineStyle: { color: theme.grid } },
    // A log axis with fewer steps than powers of ten jumps to steps of ten powers.
    splitNumber: log ? 20 : steps,
  };
}

/** Names down the left side, first at the top, cut short where they would crowd out the chart. */
export function nameAxis(names: readonly string[], { theme, width }: Canvas): { axis: object; room: number } {
  const room = Math.min(widest(names) + 4, Math.round(width * (width < NARROW ? 0.42 : 0.32)));
  const axisLabel = {
    ...labelStyle(theme),
    color: theme.text,
    interval: 0,
    width: room,
    overflow: 'truncate',
    formatter: (name: string) => nameWithin(name, room),
  };
  const hidden = { show: false };
  return {
    axis: { type: 'category', data: names, inverse: true, axisLine: hidden, axisTick: hidden, axisLabel },
    room: room + 10,
  };
}

export type TipRow = readonly [label: string, text: string, colour?: string];

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Built from nodes and never from markup, so that any name stays text. */
export function tip(title: string, rows: readonly TipRow[] | Details): HTMLElement {
  const lines = rows.map(([label, text, colour]) => {
    const swatch = element('span', 'swatch swatch-circle');
    swatch.style.color = colour ?? '';
    return element(
      'div',
      'tip-row',
      ...(colour ? [swatch] : []),
      element('span', 'tip-label', label),
      element('b', '', text),
    );
  });
  return element('div', 'tip', element('div', 'tip-title', title), ...lines);
}

export function tooltip(theme: Theme, more: TooltipComponentOption): TooltipComponentOption {
  return {
    confine: true,
    transitionDuration: 0,
    backgroundColor: theme.surface,
    borderColor: theme.muted,
    textStyle: { color: theme.text, fontFamily: FONT, fontSize: 13 },
    ...more,
  };
}

/** For a chart whose one series has a mark for each item. */
export function itemPlot(items: readonly Item[], theme: Theme, height: number, option: EChartsOption): Plot {
  const formatter = (params: unknown): HTMLElement | string => {
    // A map also has the regions that no item is for.
    const item = items[(params as { dataIndex: number }).dataIndex];
    return item ? tip(item.name, item.details) : '';
  };
  return {
    height,
    steps: items.length,
    placeAt: (index) => items[index]?.place,
    option: { ...option, tooltip: tooltip(theme, { trigger: 'item', formatter }) },
  };
}
