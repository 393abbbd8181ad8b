// Which days of a year have changed since its results were materialised, so that only their months are combined again.
import { type Span, spanOf, yearSpan } from '@epistream/model';
import type { PageValues, TouchedYear } from '@epistream/store';

function around(spans: readonly Span[]): Span {
  return { start: Math.min(...spans.map(({ start }) => start)), end: Math.max(...spans.map(({ end }) => end)) };
}

/** What a partition notes of a year once these pages have changed. Undefined stands for all of it. */
export function touchedDays(
  before: TouchedYear | undefined,
  pages: readonly PageValues[],
  materialised: number,
): TouchedYear['days'] {
  const rows = pages.flatMap((page) => page.rows);
  if (!before || rows.some(({ yearTrend }) => !yearTrend)) return undefined;
  if (before.version <= materialised) return { ...spanOf(rows), after: before.version };
  return before.days && { ...around([before.days, spanOf(rows)]), after: before.days.after };
}

/** The days of the year that the partitions may have changed since that version. */
export function daysTouchedSince(version: number, year: number, touched: readonly TouchedYear[]): Span {
  const since = touched.filter((one) => one.year === year && one.version > version);
  return around(since.map(({ days }) => (days && days.after <= version ? days : yearSpan(year))));
}
