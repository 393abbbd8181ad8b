// Where and when a threshold is reached. The figures are those of the query `series`, so a rule means what a chart shows.
import {
  type Day,
  formatDay,
  givenTexts,
  groupBy,
  parseDay,
  type Period,
  periodStart,
  type QueryResult,
  type RawOptions,
  type Span,
  sumOf,
} from '@epistream/model';
import type { QueryContext } from '../query';
import type { View } from '../view';
import { NO_DAYS } from './rule';

export interface Threshold {
  /** Those of `series`. */
  readonly options: RawOptions;
  /** The rolling number of periods. */
  readonly over: number;
  readonly atLeast: number;
}

/** Consecutive periods in which one series reaches the threshold in one area. */
export interface Stretch {
  /** The threshold's own conditions, and this series' labels where it is split. */
  readonly where: readonly string[];
  readonly area: string;
  /** The last days of its first and its last period. */
  readonly first: Day;
  readonly last: Day;
  readonly periods: number;
  readonly peak: number;
  /** The last period's rolling figure, and the first day of that window. */
  readonly value: number;
  readonly windowStart: Day;
}

export interface Stretches {
  readonly stretches: readonly Stretch[];
  /** The last days of the periods that were looked at. */
  readonly dates: readonly Day[];
  readonly meta: QueryResult['meta'];
}

/** A sum of fractions may fall short of a threshold that it meets on paper. */
const ROUNDING = 1e-12;

function startOfWindow(last: Day, over: number, period: Period): Day {
  return periodStart(windowEnds(last, over, period).at(-1)!, period);
}

/** The stretches within those days. One that began earlier is cut to them. */
export async function findStretches(
  view: View,
  context: QueryContext,
  { options, over, atLeast }: Threshold,
  days: Span,
): Promise<Stretches> {
  const ask = (more: RawOptions): Promise<QueryResult> =>
    context.ask('series', { ...options, to: formatDay(days.end - 1), ...more });
  const probe = await context.ask('series', { ...options, ...NO_DAYS });
  const period = probe.meta.options.every as Period;
  const per = String(options.per ?? '');
  const isPooled = view.metricNames().includes(per) || per === 'total' || per.startsWith('total:');
  const isSum = probe.meta.measure === 'count' && !isPooled;

  // One more period is read than the first window needs, since `from` may cut the earliest short.
  const from = formatDay(startOfWindow(days.start, over + 1, period) - 31);
  const { meta, data } = await ask({ from, ...(!isSum && over > 1 && { smooth: over }) });
  const split = givenTexts(options.split);
  const labelled = meta.columns.filter((column) => split.some((name) => name.toLowerCase() === column.toLowerCase()));
  const dates = periodEnds(data, period, days);
  const stretches: Stretch[] = [];
  for (const rows of groupBy(data, (row) =>
    JSON.stringify([row.area, ...labelled.map((name) => row[name])]),
  ).values()) {
    const values = new Map(
      rows.flatMap(({ date, value }) => (value === null ? [] : [[parseDay(String(date))!, Number(value)] as const])),
    );
    const own = givenTexts(options.where).filter((text) => !labelled.some((name) => text.startsWith(`${name}=`)));
    const where = [...own, ...labelled.map((name) => `${name}=${rows[0]![name]}`)];
    let open: Stretch | undefined;
    for (const last of dates) {
      const ends = windowEnds(last, isSum ? over : 1, period).filter((day) => values.has(day));
      const value = ends.length > 0 ? sumOf(ends, (day) => values.get(day)!) : NaN;
      if (!(value >= atLeast - ROUNDING * Math.abs(atLeast))) {
        open = undefined;
        continue;
      }
      if (open) stretches.pop();
      const soFar = {
        first: open?.first ?? last,
        periods: (open?.periods ?? 0) + 1,
        peak: Math.max(open?.peak ?? value, value),
      };
      open = {
        where,
        area: String(rows[0]!.area),
        last,
        value,
        windowStart: startOfWindow(last, over, period),
        ...soFar,
      };
      stretches.push(open);
    }
  }
  return { stretches, dates, meta };
}

function windowEnds(last: Day, over: number, period: Period): Day[] {
  const ends = [last];
  while (ends.length < over) ends.push(periodStart(ends.at(-1)!, period) - 1);
  return ends;
}

/** Every period of those days, in order, on the rows' own calendar. The series may have no row for the latest. */
function periodEnds(data: QueryResult['data'], period: Period, { start, end }: Span): Day[] {
  if (data.length === 0) return [];
  const known = parseDay(String(data[0]!.date))!;
  const isEnd = (day: Day): boolean =>
    period === 'week' ? (day - known) % 7 === 0 : periodStart(day + 1, period) === day + 1;
  let last = end - 1;
  // A period that the days cut short counts only if it has a row, as one that is formed from shorter periods does.
  while (!isEnd(last)) last++;
  if (last >= end && !data.some(({ date }) => date === formatDay(last))) last = periodStart(last, period) - 1;
  const ends: Day[] = [];
  for (let day = last; day >= start; day = periodStart(day, period) - 1) ends.push(day);
  return ends.reverse();
}
