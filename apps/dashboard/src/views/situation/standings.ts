// Gathers where each area stands, from the signals where they apply and from the plain figures where they do not.
import {
  addsOverTime,
  formatDay,
  groupBy,
  type Period,
  periodOf,
  periodStart,
  type RawOptions,
} from '@epistream/model';
import type { Answer, Rows } from '../../figures/ask';
import type { Curve } from '../../figures/curve';
import { dayFrom, showDate, showMonth } from '../../figures/format';
import { periodEnds } from '../../figures/periods';
import { AS_REPORTED, askSituation, PER_HEAD, type Scope } from '../../figures/scope';
import type { Standing } from '../../figures/standing';
import { isRate } from '../../figures/wording';

/** With more areas than this, curves are shorter. */
const MANY_AREAS = 500;

export interface Survey {
  /** Most pressing first, or else highest first. */
  readonly rows: readonly Standing[];
  /** Such as "in the week to 20 Dec 2026". */
  readonly when: string;
  /** The heading of the column `value`. */
  readonly valueHeading: string;
  /** What the curves cover, such as "Last 26 weeks". */
  readonly curveHeading: string;
  readonly hasSignals: boolean;
  readonly from: readonly [Answer, ...Answer[]];
}

function identify({ directory }: Scope, area: string, by: string): Pick<Standing, 'area' | 'name' | 'place'> {
  const entry = directory.ofArea(area, by);
  return { area, name: entry?.name ?? area, place: entry?.key };
}

/** Each area's figures in the periods up to `last`, which is the last day of one. */
async function recentCurves(
  scope: Scope,
  by: string,
  every: Period,
  last: string,
  count: number,
): Promise<{ answer: Answer<Rows['series']>; curves: Map<string, Curve> }> {
  const ends = periodEnds(dayFrom(last), every, count);
  const from = formatDay(periodStart(ends[0]!, every));
  const answer = await scope.ask('series', { by, every, from, to: last, ...AS_REPORTED });
  const dates = ends.map(formatDay);
  const curves = [...groupBy(answer.data, ({ area }) => area)].map(([area, rows]): [string, Curve] => {
    const values = new Map(rows.map(({ date, value }) => [date, value]));
    return [area, dates.map((date) => values.get(date) ?? null)];
  });
  return { answer, curves: new Map(curves) };
}

/** Undefined where the signals do not apply. */
async function bySignals(scope: Scope, by: string): Promise<Survey | undefined> {
  const answer = await askSituation(scope, { by: by === 'location' ? undefined : by });
  const date = answer.data[0]?.date;
  if (!date) return undefined;
  const weeks = answer.data.length > MANY_AREAS ? 10 : 26;
  const recent = await recentCurves(scope, by, 'week', date, weeks);
  return {
    rows: answer.data.map((row) => ({
      ...row,
      ...identify(scope, row.area, by),
      curve: recent.curves.get(row.area) ?? [],
    })),
    when: `in the week to ${showDate(date)}`,
    valueHeading: addsOverTime(scope.metric) || periodOf(scope.metric) === 'week' ? 'Reported' : 'Mean of the week',
    curveHeading: `Last ${weeks} weeks`,
    hasSignals: true,
    from: [answer, recent.answer],
  };
}

/** The areas that have a figure in the days that `options` keep, with their rates, highest first. */
async function ranked(
  scope: Scope,
  by: string,
  options: RawOptions,
): Promise<{ rows: Omit<Standing, 'curve'>[]; from: Survey['from']; date: string | undefined }> {
  const shared = { by, every: 'all', ...AS_REPORTED, ...options };
  const [plain, perHead] = await Promise.all([
    scope.ask('series', shared),
    isRate(scope.metric) ? undefined : scope.ask('series', { ...shared, ...PER_HEAD }),
  ]);
  const rates = new Map(perHead?.data.map(({ area, value }) => [area, value]));
  const rows = plain.data
    .map(({ area, value }) => ({ ...identify(scope, area, by), value, rate: rates.get(area) ?? null }))
    .sort((a, b) => (b.rate ?? -1) - (a.rate ?? -1) || (b.value ?? 0) - (a.value ?? 0));
  return { rows, from: perHead ? [plain, perHead] : [plain], date: plain.data[0]?.date };
}

function lastDayOf({ metric, dataset, settings }: Scope): string {
  const last = metric.lastDate ?? dataset.lastDate ?? formatDay(0);
  const to = settings.params.get('to');
  return to && to < last ? to : last;
}

/** The last day of the last month that has ended by then. */
function monthEndedBy(date: string): string {
  return formatDay(periodStart(dayFrom(date) + 1, 'month') - 1);
}

/** The latest day or month as reported, for monthly figures and for less than a week of them. */
async function byLatestPeriod(scope: Scope, by: string): Promise<Survey> {
  const period = periodOf(scope.metric);
  const last = period === 'month' ? monthEndedBy(lastDayOf(scope)) : lastDayOf(scope);
  const count = period === 'month' ? 24 : 7;
  const [{ rows, from }, recent] = await Promise.all([
    ranked(scope, by, { from: formatDay(periodStart(dayFrom(last), period)), to: last }),
    recentCurves(scope, by, period, last, count),
  ]);
  const reported = new Set(rows.map(({ area }) => area));
  const silent = [...recent.curves.keys()]
    .filter((area) => !reported.has(area))
    .map((area) => ({ ...identify(scope, area, by), value: null, rate: null, direction: 'not reporting' as const }));
  return {
    rows: [...rows, ...silent].map((row) => ({ ...row, curve: recent.curves.get(row.area) ?? [] })),
    when:
      period === 'month' ? `in ${showMonth(last)}` : `${period === 'day' ? 'on' : 'in the week to'} ${showDate(last)}`,
    valueHeading: 'Reported',
    curveHeading: `Last ${count} ${period}s`,
    hasSignals: false,
    from: [...from, recent.answer],
  };
}

export async function surveyLatest(scope: Scope, by: string): Promise<Survey> {
  return (periodOf(scope.metric) === 'month' ? undefined : await bySignals(scope, by)) ?? byLatestPeriod(scope, by);
}

/** The whole range of dates as one period. */
export async function surveyRange(scope: Scope, by: string): Promise<Survey> {
  const { metric, settings } = scope;
  const asked = settings.params.get('from') ?? '';
  const [first, last] = [[asked, metric.firstDate ?? lastDayOf(scope)].sort()[1]!, lastDayOf(scope)];
  const { rows, from } = await ranked(scope, by, {});
  const months = Math.round((dayFrom(last) - dayFrom(first)) / 30.4);
  const count = Math.min(months, rows.length > MANY_AREAS ? 12 : 60);
  const recent = count > 2 ? await recentCurves(scope, by, 'month', monthEndedBy(last), count) : undefined;
  return {
    rows: rows.map((row) => ({ ...row, curve: recent?.curves.get(row.area) ?? [] })),
    when: `from ${showDate(first)} to ${showDate(last)}`,
    valueHeading: addsOverTime(metric) ? 'Sum' : 'Mean',
    curveHeading: `Last ${count} full months`,
    hasSignals: false,
    from,
  };
}
