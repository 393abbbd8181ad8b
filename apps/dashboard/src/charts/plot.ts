import { listSome } from '@epistream/model';
import type { Drawing, LegendEntry } from '../figures/drawing';
import type { Figure } from '../figures/figure';
import { showNumber } from '../figures/format';
import type { Canvas, Plot } from './common';
import type { EChartsType } from './echarts';
import { heatChart } from './heat-chart';
import { isMappable, mapChart, positionOf } from './map-chart';
import { multiplesChart } from './multiples-chart';
import { rankingChart } from './ranking-chart';
import { scatterChart } from './scatter-chart';
import { shadedChart, unshaped } from './shaded-chart';
import { FONT, repeatsColour } from './theme';
import { hasEndLabels, timeChart } from './time-chart';

const MAX_UNMAPPED = 25;

/** A map with too few positions gives way to a ranking. */
function drawable(drawing: Drawing): Drawing {
  if (drawing.kind !== 'map' || isMappable(drawing)) return drawing;
  const items = drawing.items.slice(0, MAX_UNMAPPED).map((item) => ({ ...item, label: showNumber(item.value) }));
  return { kind: 'ranking', items };
}

function plotOf(drawing: Drawing, canvas: Canvas): Plot {
  switch (drawing.kind) {
    case 'time':
      return timeChart(drawing, canvas);
    case 'ranking':
      return rankingChart(drawing, canvas);
    case 'heat':
      return heatChart(drawing, canvas);
    case 'map':
      return mapChart(drawing, canvas);
    case 'shaded':
      return shadedChart(drawing, canvas);
    case 'multiples':
      return multiplesChart(drawing, canvas);
    case 'scatter':
      return scatterChart(drawing, canvas);
  }
}

/** Sizes the chart and replaces what it shows. The drawing is not empty. */
export function draw(chart: EChartsType, drawing: Drawing, canvas: Canvas): Plot {
  const plot = plotOf(drawable(drawing), canvas);
  if (chart.getWidth() !== canvas.width || chart.getHeight() !== plot.height) {
    chart.clear();
    chart.resize({ width: canvas.width, height: plot.height });
  }
  chart.setOption({ ...plot.option, animation: false, textStyle: { fontFamily: FONT } }, { notMerge: true });
  if (plot.overlay)
    chart.setOption({
      graphic: plot.overlay((axis, value) => chart.convertToPixel({ [`${axis}AxisIndex`]: 0 }, value)),
    });
  return plot;
}

/** The figure's own legend, or else what its drawing calls for at this width. */
export function legendOf(
  { legend, drawing }: Pick<Figure, 'legend' | 'drawing'>,
  width: number,
): readonly LegendEntry[] {
  if (legend) return legend;
  if (drawing?.kind === 'heat') return drawing.bins;
  if (drawing?.kind !== 'time' || hasEndLabels(drawing, width)) return [];
  const { lines, bands = [], marks = [] } = drawing;
  const entries = [
    ...lines.map(({ name, colour, style }): LegendEntry => {
      const dashed = style === 'dashed' || repeatsColour(colour);
      return { name, colour, shape: dashed ? 'dashed' : style === 'area' ? 'box' : 'line' };
    }),
    ...bands.map(({ name, colour, opacity }): LegendEntry => ({ name, colour, shape: 'box', opacity: opacity * 1.3 })),
    ...marks,
    ...(drawing.provisional ? [{ name: 'Provisional', colour: 'muted', shape: 'box', opacity: 0.25 } as const] : []),
  ];
  return entries.length > 1 || drawing.labelled ? entries : [];
}

/** The figure's note, and what a reader of its drawing should know. */
export function notesOf({ note, drawing }: Figure): string {
  const notes = [note];
  if (drawing?.kind === 'time' && drawing.log) notes.push('Log scale: values of 0 or below are left out.');
  if (drawing?.kind === 'time' && drawing.lines.some(({ partial }) => partial?.length))
    notes.push('A hollow point is a period with figures for only some of its days.');
  const shapeless = drawing?.kind === 'shaded' ? unshaped(drawing).map(({ name }) => name) : [];
  if (shapeless.length > 0) notes.push(`Not on the map: ${listSome(shapeless, 3)}.`);
  if (drawing?.kind === 'map') {
    const unplaced = drawing.items.filter((item) => !positionOf(item)).map(({ name }) => name);
    if (!isMappable(drawing)) {
      notes.push(
        `Too few of these places have a known position, so bars show the ${drawing.measure} of the first ${Math.min(drawing.items.length, MAX_UNMAPPED)}.`,
      );
    } else {
      const largest = drawing.items.filter(positionOf).reduce((a, b) => (b.value > a.value ? b : a));
      notes.push(
        `A circle’s area shows the ${drawing.measure}, from a fixed smallest size up to ${showNumber(largest.value)} (${largest.name}).`,
      );
      if (unplaced.length > 0) notes.push(`No known position: ${listSome(unplaced, 3)}.`);
    }
  }
  return notes.filter(Boolean).join(' ');
}
