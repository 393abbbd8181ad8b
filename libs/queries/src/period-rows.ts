import { formatDay } from '@epistream/model';
import { trailingMean } from '@epistream/statistics';
import type { AreaFigures, FigureTable } from './area-figures';
import { orNull, type Row } from './query';

/**
 * The rows of `series`, or without `coverage` those of `daily`: one for each period of the window in which the area
 * has a value. `smooth` is a number of periods. With `cumulate`, the total is the sum of the window's values so far.
 */
export async function* periodRows(
  { periods }: FigureTable,
  areas: Iterable<AreaFigures> | AsyncIterable<AreaFigures>,
  { smooth, coverage, cumulate }: { readonly smooth: number; readonly coverage: boolean; readonly cumulate?: boolean },
): AsyncGenerator<Row[]> {
  const dates = periods.map(({ date }) => formatDay(date));
  for await (const { area, values, totals, days, reporting } of areas) {
    const smoothed = trailingMean({ start: 0, values }, smooth).values;
    const rows: Row[] = [];
    let sum = NaN;
    for (let i = 0; i < periods.length; i++) {
      if (days[i] === 0 || !periods[i]!.isInWindow) continue;
      if (!Number.isNaN(values[i]!)) sum = (sum || 0) + values[i]!;
      const row = [area.name, dates[i]!, orNull(smoothed[i]!), orNull(cumulate ? sum : totals[i]!)];
      if (coverage) row.push(days[i]!, reporting[i]!);
      rows.push(row);
    }
    yield rows;
  }
}
