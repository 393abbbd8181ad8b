// Gathers where each area stands, from the signals where they apply and from the plain figures where they do not.
import { addsOverTime, formatDay, groupBy, isLonger, periodOf, type RawOptions } from '@epistream/model';
import { askActivity } from '../../figures/activity';
import type { Answer, Rows } from '../../figures/ask';
import type { Curve } from '../../figures/curve';
import { dayFrom, showDate } from '../../figures/format';
import { type Every, firstDayOf, periodEnds, periodName } from '../../figures/periods';
import { AS_REPORTED, askSituation, hasLoneTotal, PER_HEAD, type Scope } from '../../figures/scope';
import type { AreaStatus } from '../../figures/area-status';
import { inUnit, isRelative, nounOf, valuesOf } from '../../figures/wording';

/** With more areas than this, curves are shorter. */
export const MANY_AREAS = 500;
const CURVE_PERIODS: Record<Every, number> = { day: 7, week: 7, month: 24, quarter: 20, year: 20 };

export interface Survey {
  /** Most pressing first, or else highest first. */
  readonly rows: readonly AreaStatus[];
  /** What is counted, such as "new cases". */
  readonly values: string;
  /** Of `value`, such as `%`. */
  readonly unit?: string | undefined;
  /** The period that `value` is of, and its last day. For totals and ranges, the metric's own period and the last day. */
  readonly every: Every;
  readonly date: string;
  /** Such as "in the week to 20 Dec 2026". */
  readonly when: string;
  /** The heading of the column `value`. */
  readonly valueHeading: string;
  /** What the curves cover, such as "Last 26 weeks". */
  readonly curveHeading: string;
  readonly hasSignals: boolean;
  readonly from: readonly [Answer, ...Answer[]];
}

function identify({ directory }: Scope, area: string, by: string): Pick<AreaStatus, 'area' | 'name' | 'place'> {
  const entry = directory.ofArea(area, by);
  return { area, name: entry?.name ?? area, place: entry?.key };
}

/** Each area's figures in the periods up to `last`, which is the last day of one. */
async function recentCurves(
  scope: Scope,
  by: string,
  every: Every,
  last: string,
  count: number,
): Promise<{ answer: Answer<Rows['series']>; curves: Map<string, Curve> }> {
  const ends = periodEnds(dayFrom(last), every, count);
  const from = formatDay(firstDayOf(ends[0]!, every));
  const answer = await scope.ask('series', { by, every, from, to: last, ...AS_REPORTED });
  const dates = ends.map(formatDay);
  const curves = [...groupBy(answer.data, ({ area }) => area)].map(([area, rows]): [string, Curve] => {
    const values = new Map(rows.map(({ date, value }) => [date, value]));
    return [area, dates.map((date) => values.get(date) ?? null)];
  });
  return { answer, curves: new Map(curves) };
}

/** The query `situation` alone, with no curves and no levels. Undefined where the signals do not apply. */
export async function surveySignals(scope: Scope, by: string): Promise<Survey | undefined> {
  const { metric } = scope;
  const answer = await askSituation(scope, { by: by === 'location' ? undefined : by });
  const date = answer.data[0]?.date;
  if (!date) return undefined;
  const isAsReported = addsOverTime(metric) || metric.ratio || periodOf(metric) === 'week';
  return {
    rows: answer.data.map((row) => ({ ...row, ...identify(scope, row.area, by), curve: [] })),
    values: valuesOf(metric),
    unit: metric.unit,
    every: 'week',
    date,
    when: `in the week to ${showDate(date)}`,
    valueHeading: inUnit(isAsReported ? 'Reported' : 'Mean of the week', metric),
    curveHeading: '',
    hasSignals: true,
    from: [answer],
  };
}

async function bySignals(scope: Scope, by: string): Promise<Survey | undefined> {
  const survey = await surveySignals(scope, by);
  if (!survey) return undefined;
  const { rows, date, from } = survey;
  const weeks = rows.length > MANY_AREAS ? 10 : 26;
  const [recent, activity] = await Promise.all([
    recentCurves(scope, by, 'week', date, weeks),
    askActivity(scope, { by }, date),
  ]);
  // Levels for a few of many areas would say more of which ones have a long history than of the season.
  const graded = activity && 2 * activity.data.length >= rows.length ? activity : undefined;
  const levels = new Map(graded?.data.map(({ area, level }) => [area, level]));
  return {
    ...survey,
    rows: rows.map((row) => ({
      ...row,
      level: row.direction === 'not reporting' ? undefined : levels.get(row.area),
      curve: recent.curves.get(row.area) ?? [],
    })),
    curveHeading: `Last ${weeks} weeks`,
    from: [...from, recent.answer, ...(graded ? [graded] : [])],
  };
}

/** The areas that have a figure in the days that `options` keep, with their rates, highest first. */
async function ranked(
  scope: Scope,
  by: string,
  options: RawOptions,
  column: 'value' | 'total' = 'value',
): Promise<{ rows: Omit<AreaStatus, 'curve'>[]; from: Survey['from'] }> {
  const shared = { by, every: 'all', ...AS_REPORTED, ...options };
  const [plain, perHead] = await Promise.all([
    scope.ask('series', shared),
    isRelative(scope.metric) ? undefined : scope.ask('series', { ...shared, ...PER_HEAD }),
  ]);
  const rates = new Map(perHead?.data.map((row) => [row.area, row[column]]));
  const rows = plain.data
    .map((row) => ({ ...identify(scope, row.area, by), value: row[column], rate: rates.get(row.area) ?? null }))
    .sort((a, b) => (b.rate ?? -1) - (a.rate ?? -1) || (b.value ?? 0) - (a.value ?? 0));
  return { rows, from: perHead ? [plain, perHead] : [plain] };
}

function lastDayOf({ metric, dataset, settings }: Scope): string {
  const last = metric.lastDate ?? dataset.lastDate ?? formatDay(0);
  const to = settings.params.get('to');
  return to && to < last ? to : last;
}

/** The last day of the last month or year that has ended by then. */
function endedBy(date: string, every: Every): string {
  return formatDay(firstDayOf(dayFrom(date) + 1, every) - 1);
}

/** Figures that came in rows of many days show no weekly trend, but a whole year of them can be added up. */
export function goesByYears(scope: Scope): boolean {
  const { spread, firstDate } = scope.metric;
  const start = formatDay(firstDayOf(dayFrom(endedBy(lastDayOf(scope), 'year')), 'year'));
  return !!spread && firstDate !== null && firstDate <= start;
}

/** The latest period as reported, where the signals do not apply. */
export async function surveyPeriod(scope: Scope, by: string, period: Every): Promise<Survey> {
  const isLong = isLonger(period, 'week');
  const last = isLong ? endedBy(lastDayOf(scope), period) : lastDayOf(scope);
  const count = CURVE_PERIODS[period];
  const [{ rows, from }, recent] = await Promise.all([
    ranked(scope, by, { from: formatDay(firstDayOf(dayFrom(last), period)), to: last }),
    recentCurves(scope, by, period, last, count),
  ]);
  const reported = new Set(rows.map(({ area }) => area));
  const silent = [...recent.curves.keys()]
    .filter((area) => !reported.has(area))
    .map((area) => ({ ...identify(scope, area, by), value: null, rate: null, direction: 'not reporting' as const }));
  return {
    rows: [...rows, ...silent].map((row) => ({ ...row, curve: recent.curves.get(row.area) ?? [] })),
    values: valuesOf(scope.metric),
    every: period,
    date: last,
    when: isLong ? `in ${periodName(last, period)}` : `${period === 'day' ? 'on' : 'in the week to'} ${showDate(last)}`,
    unit: scope.metric.unit,
    valueHeading: inUnit('Reported', scope.metric),
    curveHeading: `Last ${count} ${period}s`,
    hasSignals: false,
    from: [...from, recent.answer],
  };
}

async function byTotals(scope: Scope, by: string): Promise<Survey> {
  const { rows, from } = await ranked(scope, by, { from: undefined }, 'total');
  return {
    rows: rows.map((row) => ({ ...row, curve: [] })),
    values: `total ${nounOf(scope.metric)}`,
    every: periodOf(scope.metric),
    date: lastDayOf(scope),
    when: `up to ${showDate(lastDayOf(scope))}`,
    unit: scope.metric.unit,
    valueHeading: inUnit('Total', scope.metric),
    curveHeading: 'Running totals',
    hasSignals: false,
    from,
  };
}

export async function surveyLatest(scope: Scope, by: string): Promise<Survey> {
  if (hasLoneTotal(scope)) return byTotals(scope, by);
  const period = periodOf(scope.metric);
  return (isLonger(period, 'week') ? undefined : await bySignals(scope, by)) ?? surveyPeriod(scope, by, period);
}

/** The whole range of dates as one period. */
export async function surveyRange(scope: Scope, by: string): Promise<Survey> {
  const { metric, settings } = scope;
  const asked = settings.params.get('from') ?? '';
  const [first, last] = [[asked, metric.firstDate ?? lastDayOf(scope)].sort()[1]!, lastDayOf(scope)];
  const { rows, from } = await ranked(scope, by, {});
  const months = Math.round((dayFrom(last) - dayFrom(first)) / 30.4);
  const count = Math.min(months, rows.length > MANY_AREAS ? 12 : 60);
  const recent = count > 2 ? await recentCurves(scope, by, 'month', endedBy(last, 'month'), count) : undefined;
  return {
    rows: rows.map((row) => ({ ...row, curve: recent?.curves.get(row.area) ?? [] })),
    values: valuesOf(metric),
    every: periodOf(metric),
    date: last,
    when: `from ${showDate(first)} to ${showDate(last)}`,
    unit: metric.unit,
    valueHeading: inUnit(addsOverTime(metric) ? 'Sum' : metric.ratio ? 'Pooled' : 'Mean', metric),
    curveHeading: `Last ${count} full months`,
    hasSignals: false,
    from,
  };
}
