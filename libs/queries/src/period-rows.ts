import { formatDay } from '@epistream/model';
import { trailingMean } from '@epistream/statistics';
import type { AreaFigures, FigureTable } from './area-figures';
import type { CountsOf } from './counts-behind';
import type { Limits } from './intervals';
import { orNull, type Row } from './query';
import type { CountedArea } from './suppress';

export interface RowOptions {
  /** A number of periods. */
  readonly smooth: number;
  /** Adds the columns `days` and `reporting`, and a row for a period whose only counts were withheld. */
  readonly coverage: boolean;
  /** The total is that of the window's values so far. */
  readonly cumulate?: boolean;
  /** For a pooled ratio, which is smoothed and cumulated by pooling too. */
  readonly pooled?: CountsOf | undefined;
  /** Adds the columns `lower` and `upper`. */
  readonly interval?: { readonly limits: Limits; readonly countsOf: CountsOf | undefined } | undefined;
  /** What to blank, for each of the areas in order. */
  readonly suppressed?: readonly CountedArea[] | undefined;
}

/** For each period, the sum of the figures in the `periods` that end with it. A period with no figure adds nothing. */
function trailingSums(figures: Float64Array, periods: number): Float64Array {
  if (periods === 1) return figures;
  return figures.map((_, last) =>
    figures.subarray(Math.max(0, last + 1 - periods), last + 1).reduce((sum, one) => sum + (one || 0), 0),
  );
}

function smoothedValues(figures: AreaFigures, { smooth, pooled }: RowOptions): Float64Array {
  if (!pooled || smooth === 1) return trailingMean({ start: 0, values: figures.values }, smooth).values;
  const { numerators, denominators, factor } = pooled(figures);
  const below = trailingSums(denominators, smooth);
  return trailingSums(numerators, smooth).map((above, i) => (factor * above) / (below[i]! || NaN));
}

/** For each period, the total of the window up to it. */
function cumulated(figures: AreaFigures, { periods }: FigureTable, pooled: CountsOf | undefined): Float64Array {
  const running = (values: Float64Array): Float64Array => {
    let sum = NaN;
    return values.map((value, i) =>
      periods[i]!.isInWindow && !Number.isNaN(value) ? (sum = (sum || 0) + value) : sum,
    );
  };
  if (!pooled) return running(figures.values);
  const { numerators, denominators, factor } = pooled(figures);
  const below = running(denominators);
  return running(numerators).map((above, i) => (factor * above) / (below[i]! || NaN));
}

function limitsByPeriod(
  figures: AreaFigures,
  smooth: number,
  { limits, countsOf }: NonNullable<RowOptions['interval']>,
): (period: number) => number[] {
  if (!countsOf) return () => [NaN, NaN];
  const { numerators, denominators, factor } = countsOf(figures);
  const [above, below] = [trailingSums(numerators, smooth), trailingSums(denominators, smooth)];
  return (i) => limits(above[i]!, below[i]!).map((limit) => factor * limit);
}

/** The rows of `series`, or without `coverage` those of `daily`: one for each period of the window in which the area has a value. */
export async function* periodRows(
  table: FigureTable,
  areas: Iterable<AreaFigures> | AsyncIterable<AreaFigures>,
  options: RowOptions,
): AsyncGenerator<Row[]> {
  const { periods } = table;
  const { smooth, coverage, cumulate, pooled, interval, suppressed } = options;
  const dates = periods.map(({ date }) => formatDay(date));
  let index = 0;
  for await (const figures of areas) {
    const { area, days, reporting } = figures;
    const values = smoothedValues(figures, options);
    const totals = cumulate ? cumulated(figures, table, pooled) : figures.totals;
    const limitsAt = interval && limitsByPeriod(figures, smooth, interval);
    const blanks = suppressed?.[index++];
    const rows: Row[] = [];
    for (let i = 0; i < periods.length; i++) {
      if ((coverage ? reporting[i] : days[i]) === 0 || !periods[i]!.isInWindow) continue;
      const value = blanks?.hidden.subarray(Math.max(0, i + 1 - smooth), i + 1).includes(1) ? null : orNull(values[i]!);
      const row = [area.name, dates[i]!, value, blanks?.hiddenTotals[i] ? null : orNull(totals[i]!)];
      if (coverage) row.push(days[i]!, reporting[i]!);
      if (limitsAt) row.push(...(value === null ? [null, null] : limitsAt(i).map(orNull)));
      rows.push(row);
    }
    yield rows;
  }
}
