// A period that has only some of its days must not pass for a fall. It is a hollow point on a dotted line.
import type { SeriesOption } from 'echarts';
import type { Line } from '../figures/drawing';
import { paint, type Theme } from './theme';

/** With more hollow points than this, they are drawn small. */
const FEW = 12;

/** The line's points, with a gap at each partial period. */
export function wholePoints({ points, partial = [] }: Line): Line['points'] {
  const isPartial = new Set(partial);
  return partial.length === 0 ? points : points.map(([x, y]) => [x, isPartial.has(x) ? null : y]);
}

/** What fills those gaps, and a dot for each value that has no neighbour to be joined to. */
export function partialSeries({ points, partial, colour }: Line, log: boolean, theme: Theme): SeriesOption[] {
  if (!partial) return [];
  const isPartial = new Set(partial);
  const color = paint(colour, theme);
  const shown = points.map(([x, y]): [number, number | null] => [x, log && y !== null && y <= 0 ? null : y]);
  const hasValue = (i: number): boolean => typeof shown[i]?.[1] === 'number';
  const dotted = shown.flatMap((point, i) => {
    const next = shown[i + 1];
    if (!next || !(isPartial.has(point[0]) || isPartial.has(next[0]))) return [];
    const after = shown[i + 2];
    const goesOn = after && (isPartial.has(next[0]) || isPartial.has(after[0]));
    return goesOn ? [point] : [point, next, [next[0], null]];
  });
  const hollow = shown.filter(([x], i) => hasValue(i) && isPartial.has(x));
  const lone = shown.filter(([x], i) => hasValue(i) && !hasValue(i - 1) && !hasValue(i + 1) && !isPartial.has(x));
  const dots = { type: 'scatter', silent: true, z: 5 } as const;
  const series: (SeriesOption & { data: unknown[] })[] = [
    { type: 'line', silent: true, symbol: 'none', color, lineStyle: { width: 1.5, type: [2, 3] }, data: dotted },
    {
      ...dots,
      symbolSize: hollow.length > FEW ? 4 : 7,
      itemStyle: { color: theme.surface, borderColor: color, borderWidth: 1.3, opacity: 1 },
      data: hollow,
    },
    { ...dots, symbolSize: 4, itemStyle: { color, opacity: 1 }, data: lone },
  ];
  return series.filter(({ data }) => data.length > 0);
}
