// The series that Explore draws: one query for each place, or for each place and stratum.
import { addsOverTime, formatDay, InputError, measureOf, type RawOptions } from '@epistream/model';
import type { Answer, Rows } from '../../figures/ask';
import type { FigureTable } from '../../figures/figure';
import { capitalise, dayFrom } from '../../figures/format';
import { type Every, firstDayOf, isPartial } from '../../figures/periods';
import { AS_REPORTED, PER_HEAD, type Scope } from '../../figures/scope';
import { labelText, shownMetric } from '../../figures/strata';
import { figuresOf, nounOf } from '../../figures/wording';
import type { Subject } from '../subjects';

/** What the reader has chosen to see of each series. */
export interface Showing {
  readonly every: Every;
  readonly perHead: boolean;
  readonly totals: boolean;
  /** In days. */
  readonly smooth: number;
}

export interface Wanted {
  readonly subject: Subject;
  /** Set where lines are strata. `where` then settles every column. */
  readonly stratum?: { readonly label: string; readonly where: readonly string[] };
}

export interface Curve extends Wanted {
  readonly answer: Answer<Rows['series']>;
}

export interface Curves {
  readonly curves: readonly Curve[];
  /** Those that a query refused, with its reason. */
  readonly refused: readonly (Wanted & { readonly reason: string })[];
}

export function nameOf({ subject, stratum }: Wanted): string {
  return stratum ? labelText(stratum.label) : subject.name;
}

export function hasValues({ answer }: Curve): boolean {
  return answer.data.some(({ value, total }) => value !== null || total !== null);
}

/** The days that the curves cover: their periods', as far as the range and the data reach. */
export function datesOf(
  curves: readonly Curve[],
  every: Every,
  firstDate: string | null,
): [first: string, last: string] | undefined {
  const ends = curves
    .flatMap(({ answer: { data } }) => (data.length > 0 ? [data[0]!, data.at(-1)!] : []))
    .map(({ date }) => date)
    .sort();
  if (ends.length === 0) return undefined;
  const { options, lastDate, period = 'day' } = curves[0]!.answer.meta;
  const dates = (all: readonly unknown[]): string[] => all.filter((date) => typeof date === 'string').sort();
  const startOf = (date: string, length: Every): string => formatDay(firstDayOf(dayFrom(date), length));
  // A range cuts no period that was reported as one.
  const from = every === period ? undefined : options.from;
  return [
    dates([startOf(ends[0]!, every), from, firstDate && startOf(firstDate, period)]).at(-1)!,
    dates([ends.at(-1), options.to, lastDate])[0]!,
  ];
}

export function askSeries(
  { ask, metric }: Scope,
  { subject, stratum }: Wanted,
  { every, perHead, totals, smooth }: Showing,
  more: RawOptions = {},
): Promise<Answer<Rows['series']>> {
  return ask('series', {
    ...subject.options,
    ...(stratum && { where: stratum.where }),
    every,
    ...AS_REPORTED,
    ...(perHead && PER_HEAD),
    ...(smooth > 1 && { smooth }),
    ...(totals && metric.kind !== 'cumulative' && { cumulate: true }),
    ...more,
  });
}

/** A refusal costs its own line alone. */
export async function askCurves(scope: Scope, wanted: readonly Wanted[], showing: Showing): Promise<Curves> {
  const outcomes = await Promise.all(
    wanted.map((one) =>
      askSeries(scope, one, showing).then(
        (answer) => ({ ...one, answer }),
        (error: Error) => (error instanceof InputError ? { ...one, reason: error.message } : Promise.reject(error)),
      ),
    ),
  );
  const unitOfLine = ({ stratum }: Wanted): string | undefined =>
    (stratum ? shownMetric(scope.dataset, scope.metric.name, stratum.where) : scope.metric).unit;
  const isAlike = (curve: Curve): boolean =>
    (curve.answer.meta.measure ?? 'count') === measureOf(scope.metric) && unitOfLine(curve) === scope.metric.unit;
  const answered = outcomes.filter((one) => 'answer' in one);
  return {
    curves: answered.filter(isAlike),
    refused: [
      ...outcomes.filter((one) => 'reason' in one),
      ...answered
        .filter((one) => !isAlike(one))
        .map((one) => ({ ...one, reason: `it is a ${one.answer.meta.measure}, in another unit` })),
    ],
  };
}

/** Such as `Weekly new cases per 100,000 people`. */
export function unitOf({ metric }: Scope, { every, perHead, totals }: Showing): string {
  if (!totals) return capitalise(figuresOf(metric, every, perHead));
  return `Running total of ${nounOf(metric)}${perHead ? ' per 100,000 people' : ''}`;
}

export function methodOf({ metric }: Scope, { every, totals, smooth }: Showing): string {
  if (smooth > 1) return `Trailing ${smooth}-day mean.`;
  if (totals) return every === 'day' ? '' : `At the end of each ${every}.`;
  if (every === 'day') return 'As reported each day.';
  if (every === metric.period) return `As reported each ${every}.`;
  if (metric.ratio) return `Pooled over each ${every}.`;
  return `The ${addsOverTime(metric) ? 'sum' : 'mean'} of each ${every}${every === 'week' ? ', Monday to Sunday' : ''}.`;
}

/** A row for each period and a column for each line, as people read it. Lines are named apart from the date. */
export function wideTable(
  lines: readonly { readonly name: string; readonly rows: readonly Rows['series'][] }[],
  { every, totals }: Showing,
): FigureTable {
  const byDate = lines.map(({ rows }) => new Map(rows.map((row) => [row.date, row])));
  const dates = [...new Set(byDate.flatMap((rows) => [...rows.keys()]))].sort().reverse();
  const partialIn = (date: string): string => {
    const names = lines.filter((_, i) => byDate[i]!.has(date) && isPartial(byDate[i]!.get(date)!, every));
    return names.length === lines.length ? 'yes' : names.map(({ name }) => name).join('; ');
  };
  const hasPartial = !totals && dates.some(partialIn);
  return {
    columns: [
      every === 'day' ? 'date' : `${every} ending`,
      ...lines.map(({ name }) => name),
      ...(hasPartial ? ['partial'] : []),
    ],
    rows: dates.map((date) => [
      date,
      ...byDate.map((rows) => rows.get(date)?.[totals ? 'total' : 'value'] ?? null),
      ...(hasPartial ? [partialIn(date)] : []),
    ]),
  };
}

/** The queries' own rows for a download, with what tells the lines apart where `area` does not. */
export function longTable(
  column: string | undefined,
  lines: readonly { readonly name: string; readonly rows: readonly Rows['series'][] }[],
): FigureTable {
  return {
    columns: ['area', ...(column ? [column] : []), 'date', 'value', 'total', 'days', 'reporting'],
    rows: lines.flatMap(({ name, rows }) =>
      rows.map(({ area, date, value, total, days, reporting }) => [
        area,
        ...(column ? [name] : []),
        date,
        value,
        total,
        days,
        reporting,
      ]),
    ),
  };
}
