import { range } from '@epistream/model';
import type { HeatDrawing, LegendEntry } from './drawing';
import { showCompact, showNumber } from './format';

const MAX_BINS = 9;
/** The lowest bin starts this many steps into the scale, so that it can be told from no figure at all. */
const PALEST = 0.7;

/** Round edges, as close as the count of bins allows, that span the positive values but for the lowest eighth. */
function binEdges(values: readonly number[]): number[] {
  const positive = values.filter((value) => value > 0).sort((a, b) => a - b);
  if (positive.length === 0) return [];
  const [low, high] = [positive[Math.floor(positive.length / 8)]!, positive.at(-1)!];
  const powers = range(Math.floor(Math.log10(low)), Math.floor(Math.log10(high)) + 1);
  const ladders = [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]].map((steps) =>
    powers
      .flatMap((power) => steps.map((step) => Number(`${step}e${power}`)))
      .filter((edge) => edge > low && edge <= high),
  );
  const edges = ladders.find(({ length }) => length < MAX_BINS) ?? ladders.at(-1)!.slice(1 - MAX_BINS);
  // One place with cases must not share its colour with those that have none.
  const lowest = Number(`1e${Math.floor(Math.log10(positive[0]!))}`);
  return edges.length === 0 && values.includes(0) ? [lowest] : edges;
}

function binName(low: number | undefined, high: number | undefined): string {
  if (low === undefined) return high === undefined ? '0 or more' : `under ${showCompact(high)}`;
  return high === undefined ? `${showCompact(low)} or more` : `${showCompact(low)}–${showCompact(high)}`;
}

/** Classes of values by order of magnitude, since outbreaks differ by several. Negative ones stand apart. */
export function magnitudeBins(values: readonly number[]): { bins: LegendEntry[]; indexOf: (value: number) => number } {
  const edges = binEdges(values);
  const bins = range(0, edges.length + 1).map((i): LegendEntry => ({
    name: binName(edges[i - 1], edges[i]),
    colour: { scale: 'heat', at: (i + PALEST) / (Math.max(1, edges.length) + PALEST) },
    shape: 'box',
  }));
  if (values.some((value) => value < 0)) bins.push({ name: 'negative', colour: 1, shape: 'box' });
  return { bins, indexOf: (value) => (value < 0 ? edges.length + 1 : edges.filter((edge) => edge <= value).length) };
}

export function magnitudeHeat(
  rows: readonly string[],
  values: readonly { readonly row: string; readonly month: string; readonly value: number }[],
  measure: string,
): HeatDrawing {
  const months = [...new Set(values.map(({ month }) => month))].sort();
  const { bins, indexOf } = magnitudeBins(values.map(({ value }) => value));
  const cells = values.map(
    ({ row, month, value }) => [months.indexOf(month), rows.indexOf(row), indexOf(value), showNumber(value)] as const,
  );
  return { kind: 'heat', rows, months, bins, cells, measure };
}
