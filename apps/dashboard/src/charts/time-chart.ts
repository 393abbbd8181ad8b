import { formatDay } from '@epistream/model';
import type { SeriesOption } from 'echarts';
import type { Band, Line, Marks, TimeDrawing } from '../figures/drawing';
import { showCompact, showDate, showMonth, showNumber } from '../figures/format';
import {
  type Canvas,
  type Frame,
  labelStyle,
  nameWithin,
  NARROW,
  type Plot,
  tip,
  type TipRow,
  tooltip,
  valueAxis,
  widest,
} from './common';
import { LEVEL_ROOM, levelShapes, levelsReach } from './level-bands';
import { partialSeries, wholePoints } from './partial-periods';
import { paint, repeatsColour, type Theme } from './theme';
import { dayTicks } from './time-axis';

const MAX_TIP_ROWS = 12;
const MAX_END_LABELS = 12;
const LABEL_HEIGHT = 15;
const LEAST_AXIS_ROOM = 46;
/** In a window narrower than this, charts are lower. */
const PHONE = 600;

const TIP_TITLES: Record<TimeDrawing['step'], (x: number) => string> = {
  day: showDate,
  week: (day) => `Week from ${showDate(day)}`,
  'week-ending': (day) => `Week ending ${showDate(day)}`,
  month: (day) => showMonth(formatDay(day)),
  year: (day) => formatDay(day).slice(0, 4),
  'week-number': (week) => `Week ${week}`,
};

export function hasEndLabels(drawing: TimeDrawing, width: number): boolean {
  return !!drawing.labelled && width >= NARROW && drawing.lines.length <= MAX_END_LABELS;
}

function lineSeries(line: Line, drawing: TimeDrawing, { theme, width: room }: Canvas): SeriesOption {
  const { colour, points, style, onRightAxis } = line;
  const color = paint(colour, theme);
  const width = colour === 'muted' ? 0.8 : style === 'thin' ? 1.3 : style === 'bold' ? 3 : 1.9;
  return {
    type: 'line',
    data: wholePoints(line).map(([x, y]) => [x, drawing.log && y !== null && y <= 0 ? null : y]),
    step: drawing.stepped && 'end',
    yAxisIndex: onRightAxis ? 1 : 0,
    color,
    symbol: 'circle',
    symbolSize: 5,
    showSymbol: style === 'dotted' || points.length === 1 || (drawing.step === 'month' && points.length * 12 < room),
    lineStyle: {
      width: style === 'dashed' ? 1.4 : width,
      type: style === 'dashed' || repeatsColour(colour) ? 'dashed' : 'solid',
    },
    areaStyle:
      style === 'area'
        ? { opacity: colour === 'muted' ? 0.35 : 0.12, origin: drawing.log ? 'start' : 'auto' }
        : undefined,
    z: style === 'bold' ? 4 : colour === 'muted' ? 2 : 3,
    emphasis: { disabled: style === 'thin' },
    silent: true,
  };
}

/** An unseen line at the band's low edge, and an area stacked on it. */
function bandSeries({ colour, opacity, points }: Band, index: number, theme: Theme): SeriesOption[] {
  const edge = {
    type: 'line',
    stack: `band ${index}`,
    stackStrategy: 'all',
    symbol: 'none',
    silent: true,
    z: 1,
    lineStyle: { opacity: 0 },
  } as const;
  return [
    { ...edge, data: points.map(([x, low]) => [x, low]) },
    {
      ...edge,
      data: points.map(([x, low, high]) => [x, high - low]),
      areaStyle: { color: paint(colour, theme), opacity },
    },
  ];
}

function markSeries({ colour, shape, points }: Marks, log: boolean, theme: Theme): SeriesOption {
  return {
    type: 'scatter',
    symbol: shape,
    symbolSize: shape === 'circle' ? 7 : 11,
    itemStyle: { color: paint(colour, theme), opacity: 1, borderColor: theme.surface, borderWidth: 0.5 },
    data: points.filter(([, y]) => !log || y > 0).map(([x, y]) => [x, y]),
    silent: true,
    z: 5,
  };
}

function tipAt(x: number, { step, yearless, lines, bands = [], marks = [] }: TimeDrawing, theme: Theme): HTMLElement {
  const at = <Point extends readonly [number, ...unknown[]]>(points: readonly Point[]): Point[] =>
    points.filter((point) => point[0] === x);
  const values = lines.flatMap((line) => at(line.points).flatMap(([, y]) => (y === null ? [] : { line, y })));
  if (values.length > 2 && !yearless) values.sort((a, b) => b.y - a.y);
  const title = TIP_TITLES[step](x);
  const textOf = (line: Line, y: number): string => `${showNumber(y)}${line.partial?.includes(x) ? ' (partial)' : ''}`;
  return tip(yearless ? `${title.slice(0, -5)}${step === 'week-ending' ? ', or nearest' : ''}` : title, [
    ...values
      .slice(0, MAX_TIP_ROWS)
      .map(({ line, y }): TipRow => [line.name, textOf(line, y), paint(line.colour, theme)]),
    ...(values.length > MAX_TIP_ROWS ? [[`and ${values.length - MAX_TIP_ROWS} lower`, ''] as const] : []),
    ...bands.flatMap(({ name, points }) =>
      at(points).map(([, low, high]): TipRow => [name, `${showNumber(low)} to ${showNumber(high)}`]),
    ),
    ...marks.flatMap(({ name, colour, points }) =>
      at(points).map(([, , note]): TipRow => [name, note, paint(colour, theme)]),
    ),
  ]);
}

/** A small correction below 0 gets the room that it needs, and not a whole step of the axis. */
function yAxis(drawing: TimeDrawing, lines: readonly Line[], theme: Theme, tinted: boolean): object {
  const ys = [
    ...lines.flatMap(({ points }) => points.map(([, y]) => y ?? 0)),
    ...(drawing.bands ?? []).flatMap(({ points }) => points.map(([, low]) => low)),
  ];
  const lowest = ys.reduce((least, y) => Math.min(least, y), 0);
  const axis = valueAxis(theme, drawing.log) as { axisLabel: object };
  const tight = lowest < 0 && !drawing.log && !tinted;
  return {
    ...axis,
    ...(tight && { min: lowest }),
    max: drawing.ceiling,
    // What matters is the distance from the reference, and not from 0.
    scale: drawing.reference !== undefined,
    axisLabel: {
      ...axis.axisLabel,
      showMinLabel: !tight,
      ...(drawing.ceiling !== undefined && { showMaxLabel: false }),
      ...(tinted && { color: paint(lines[0]!.colour, theme), fontWeight: 600 }),
    },
  };
}

/** The pixels that an axis needs for its labels. Those of small fractions are the long ones. */
function axisRoom(lines: readonly Line[], log = false): number {
  const sizes = lines.flatMap(({ points }) => points.flatMap(([, y]) => (y ? Math.abs(y) : [])));
  const step = log
    ? 10 ** Math.floor(Math.log10(sizes.reduce((least, size) => Math.min(least, size), 1)))
    : Number((sizes.reduce((most, size) => Math.max(most, size), 0) / 8).toPrecision(2));
  return Math.max(LEAST_AXIS_ROOM, widest([showCompact(step)]) + 10);
}

/** Labels sit level with their lines' ends, and are pushed apart where they would touch. */
function endLabels(
  { lines, log }: TimeDrawing,
  pixelOf: (y: number) => number,
  floor: number,
): { line: Line; top: number }[] {
  const labels = lines
    .flatMap((line) => {
      const y = line.points.findLast(([, y]) => y !== null && (!log || y > 0))?.[1];
      return typeof y === 'number' ? { line, top: pixelOf(y) } : [];
    })
    .sort((a, b) => a.top - b.top);
  labels.forEach((label, i) => (label.top = Math.max(label.top, (labels[i - 1]?.top ?? -8) + LABEL_HEIGHT)));
  labels.reduceRight((below, label) => (label.top = Math.min(label.top, below - LABEL_HEIGHT)), floor + LABEL_HEIGHT);
  return labels;
}

/** The shade over provisional periods, and the line at the reference level. */
function guides(
  { provisional, reference }: TimeDrawing,
  pixelOf: (axis: 'x' | 'y', value: number) => number,
  { left, right, top, bottom }: Frame,
  theme: Theme,
): object[] {
  const shapes: object[] = [];
  if (provisional) {
    const [from, to] = [Math.max(left, pixelOf('x', provisional[0])), Math.min(right, pixelOf('x', provisional[1]))];
    const shape = { x: from, y: top, width: to - from, height: bottom - top };
    shapes.push({ type: 'rect', silent: true, shape, style: { fill: theme.muted, opacity: 0.18 } });
  }
  const y = reference === undefined ? NaN : pixelOf('y', reference);
  if (y >= top && y <= bottom) {
    const style = { stroke: theme.text, lineWidth: 1, lineDash: [4, 3] };
    shapes.push({ type: 'line', silent: true, shape: { x1: left, y1: y, x2: right, y2: y }, style });
  }
  return shapes;
}

export function timeChart(drawing: TimeDrawing, { theme, width }: Canvas): Plot {
  const { lines, bands = [], marks = [], step } = drawing;
  const ends = lines.flatMap(({ points }) => (points.length > 0 ? [points[0]![0], points.at(-1)![0]] : []));
  const [first, last] = [Math.min(...ends), Math.max(...ends)];
  const rightLines = lines.filter(({ onRightAxis }) => onRightAxis);
  const leftLines = lines.filter(({ onRightAxis }) => !onRightAxis);
  const twoAxes = rightLines.length > 0;
  const labelled = hasEndLabels(drawing, width);
  const labelRoom = labelled ? Math.min(widest(lines.map(({ name }) => name)) + 4, 150) : 0;
  const grid = {
    left: axisRoom(leftLines, drawing.log),
    right: labelled ? labelRoom + 22 : twoAxes ? axisRoom(rightLines) : drawing.levels ? LEVEL_ROOM : 30,
    top: 12,
    bottom: 26,
  };
  const height = Math.min(drawing.height ?? 320, width < NARROW && innerWidth < PHONE ? 260 : Infinity);
  const frame = { left: grid.left, right: width - grid.right, top: grid.top, bottom: height - grid.bottom };
  const ticks =
    step === 'week-number'
      ? { values: [1, 13, 26, 39, 52], label: (week: number) => `Week ${week}` }
      : dayTicks(first, last, width - grid.left - grid.right, step, drawing.yearless);
  const formatter = (params: unknown): HTMLElement =>
    tipAt((params as { value: [number] }[])[0]!.value[0], drawing, theme);

  // Keys follow the first line, unless the lines are peers. They go by position, since a line may have a gap there.
  const followed = drawing.labelled || drawing.yearless ? lines : lines.slice(0, 1);
  const stops = [...new Set(followed.flatMap(({ points }) => points.map(([x]) => x)))].sort((a, b) => a - b);
  const pointAt = (index: number): { x: number; y: number } => {
    const share = first === last ? 0.5 : (stops[index]! - first) / (last - first);
    return { x: grid.left + share * (width - grid.left - grid.right), y: height / 3 };
  };

  return {
    height,
    steps: stops.length,
    pointAt,
    option: {
      grid: { ...grid, outerBoundsMode: 'none' },
      tooltip: tooltip(theme, { trigger: 'axis', formatter, axisPointer: { lineStyle: { color: theme.muted } } }),
      xAxis: {
        type: 'value',
        min: first === last ? first - 1 : first,
        max: first === last ? last + 1 : last,
        splitLine: { show: false },
        axisLine: { onZero: false, lineStyle: { color: theme.muted } },
        axisTick: { customValues: ticks.values },
        axisLabel: { ...labelStyle(theme), customValues: ticks.values, formatter: ticks.label, hideOverlap: false },
      },
      yAxis: [
        yAxis(drawing, leftLines, theme, twoAxes),
        ...(twoAxes
          ? [{ ...yAxis(drawing, rightLines, theme, true), alignTicks: true, splitLine: { show: false } }]
          : []),
      ],
      series: [
        ...lines.map((line) => lineSeries(line, drawing, { theme, width })),
        ...bands.flatMap((band, i) => bandSeries(band, i, theme)),
        ...lines.flatMap((line) => partialSeries(line, !!drawing.log, theme)),
        ...marks.map((mark) => markSeries(mark, !!drawing.log, theme)),
        ...levelsReach(drawing, first),
      ],
    },
    overlay: (pixelOf) => [
      ...levelShapes(drawing.levels ?? [], (y) => pixelOf('y', y), frame, theme),
      ...guides(drawing, pixelOf, frame, theme),
      ...(labelled
        ? endLabels(drawing, (y) => pixelOf('y', y), height - grid.bottom).flatMap(({ line, top }) => {
            const left = width - grid.right + 6;
            const style = {
              ...labelStyle(theme),
              fill: theme.text,
              verticalAlign: 'middle',
              width: labelRoom,
              overflow: 'truncate',
            };
            return [
              {
                type: 'rect',
                silent: true,
                shape: { x: left + 2, y: top - 6, width: 5, height: 11 },
                style: { fill: paint(line.colour, theme) },
              },
              {
                type: 'text',
                silent: true,
                x: left + 12,
                y: top,
                style: { ...style, text: nameWithin(line.name, labelRoom) },
              },
            ];
          })
        : []),
    ],
  };
}
