import { namesColumns, type ReadOptions } from '../options';
import { italyCentres } from './italy-centres';
import { italyDoses } from './italy-doses';
import { italySummary } from './italy-summary';
import { jhuDailyReport } from './jhu-daily-report';
import { jhuTimeSeries } from './jhu-time-series';
import type { BuiltInLayout, Layout } from './layout';
import { longTable } from './long-table';
import { owid } from './owid';
import { who } from './who';

/** The publishers' layouts. The first that fits a header reads the table. */
const LAYOUTS: readonly Layout[] = [
  jhuTimeSeries,
  jhuDailyReport,
  who,
  owid,
  italyDoses,
  italySummary,
  italyCentres,
].map((layout) => ({ ...layout, isBuiltIn: true }));

export const isBuiltIn = (layout: Layout): layout is BuiltInLayout => layout.isBuiltIn === true;

/** A user who names the columns has the last word on them. */
export function layoutsFor(options: ReadOptions): readonly Layout[] {
  return namesColumns(options) ? [longTable] : LAYOUTS;
}
