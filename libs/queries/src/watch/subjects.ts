// What is watched in a dataset: each count and ratio under each alternative, with its parts, over which periods.
import {
  addsOverTime,
  type Day,
  groupBy,
  type Labels,
  measureOf,
  type Period,
  periodOf,
  type Span,
  sumOf,
} from '@epistream/model';
import { type Cadence, CADENCES } from '@epistream/signals';
import { periodAround, periodsOver } from '@epistream/statistics';
import { valueSpanOf } from '@epistream/store';
import type { Family } from '../families';
import { type ChosenMetric, keyOf, withZeros } from '../strata';
import type { View } from '../view';

/** The periods over which some series are watched. */
export interface Calendar {
  readonly period: Period;
  readonly cadence: Cadence;
  readonly periods: readonly Span[];
  /** The number of the first, counted from 1970. */
  readonly origin: number;
  readonly lastDay: Day;
}

/** One series that is tested. */
export interface WatchedSeries {
  /** The metric's name. */
  readonly name: string;
  readonly metric: ChosenMetric;
  readonly alternatives: Labels;
  readonly part?: { readonly column: string; readonly label: string; readonly isAge: boolean };
  /** The same for all series of the same cases: a count, its parts, and a ratio of it to something. */
  readonly subject: string;
  /** Its share of the chance items. */
  readonly weight: number;
  readonly calendar: Calendar;
}

/** The parts of one dimension together get this share of what their whole does, since most outbreaks show in the whole. */
const WEIGHT_OF_PARTS = 0.4;

function isCount(metric: ChosenMetric): boolean {
  return measureOf(metric) === 'count';
}

/** A ratio of running totals, such as case fatality so far, says little of its last period. */
export function isWatchable(metric: ChosenMetric): boolean {
  const { quotient } = metric;
  if (!quotient) return isCount(metric);
  return [quotient.numerator, quotient.denominator].every((side) => addsOverTime(side) && side.kind !== 'cumulative');
}

/** The metric's periods that have ended by that day. */
function calendarOf(metric: ChosenMetric, until: Day): Calendar | undefined {
  const period = periodOf(metric);
  const cadence = CADENCES[period];
  const weekEnd = metric.lastDay!;
  const end = periodAround(until + 1, period, weekEnd).start;
  const start = Math.max(valueSpanOf(metric).start, end - Math.round((cadence.history * 365.25) / cadence.perYear));
  const periods = periodsOver({ start, end }, period, weekEnd);
  if (periods.length === 0) return undefined;
  // The middle of a period is far from any rounding, and weeks of whatever weekday are seven days apart.
  const middle = period === 'week' ? end - 0.5 : (periods.at(-1)!.start + end) / 2;
  const origin = Math.floor((middle * cadence.perYear) / 365.25) + 1 - periods.length;
  return { period, cadence, periods, origin, lastDay: end - 1 };
}

/**
 * The series of each family, its whole first. All those of one metric end on that metric's last period, so that one
 * which has stopped is seen to have.
 */
export function watchedSeriesOf(view: View, families: readonly Family[]): WatchedSeries[][] {
  const subjectOf = ({ name, labels }: Family): string => JSON.stringify([name, labels]);
  const counts = new Map(families.filter(({ whole }) => isCount(whole)).map((family) => [keyOf(family.whole), family]));
  const groups = groupBy(families, ({ name, whole }) => JSON.stringify([name, periodOf(whole)]));
  return [...groups.values()].flatMap((group) => {
    const lastDay = group.reduce((last, { whole }) => Math.max(last, withZeros(whole).lastDay!), -Infinity);
    return group.flatMap((family) => {
      const { name, labels: alternatives, whole, parts } = family;
      const calendar = calendarOf(withZeros(whole), Math.min(lastDay, view.window.end - 1));
      if (!calendar || calendar.lastDay < view.window.start) return [];
      const subject = subjectOf((whole.quotient && counts.get(keyOf(whole.quotient.numerator))) ?? family);
      const common = { name, alternatives, subject, calendar };
      const ofParts = parts
        .filter(({ metric }) => isWatchable(metric))
        .map(({ column, label, metric }) => ({
          ...common,
          metric: withZeros(metric),
          part: { column, label, isAge: Object.hasOwn(view.index.dimension(column).bands ?? {}, label) },
          weight: WEIGHT_OF_PARTS / sumOf(parts, (other) => Number(other.column === column)),
        }));
      return [[{ ...common, metric: withZeros(whole), weight: 1 }, ...ofParts]];
    });
  });
}

/** What option `where` takes to give the series. */
export function whereOf(view: View, { alternatives, part }: WatchedSeries): string[] {
  const own = { ...alternatives, ...(part && { [part.column]: part.label }) };
  const asked = [...view.conditions].filter(([column]) => !Object.hasOwn(own, column));
  return [
    ...Object.entries(own).map(([column, label]) => `${column}=${label}`),
    ...asked.flatMap(([column, labels]) => labels.map((label) => `${column}=${label}`)),
  ];
}
