import { type Run, splitByYear, yearOf } from '@epistream/model';
import { summariseMonths } from './months';
import { packTrend, yearTrend } from './trend';
import { summariseWeeks } from './weeks';

/**
 * A summary is a few numbers that stand for one location's daily values in one calendar year. The three main tables
 * are made from summaries alone, so a change costs only the summaries that it touches.
 */
export const SUMMARISERS = {
  months: summariseMonths,
  trend: (year: Run): Float64Array => packTrend(yearTrend(year)),
  weeks: (year: Run): Float64Array => summariseWeeks(year, 'monday'),
  'sunday-weeks': (year: Run): Float64Array => summariseWeeks(year, 'sunday'),
};

export type SummaryKind = keyof typeof SUMMARISERS;

/** One location's summaries of each year from `firstYear`. Weeks are left out, since only the top locations need them. */
export interface LocationSummaries {
  readonly firstYear: number;
  readonly months: readonly Float64Array[];
  readonly trend: readonly Float64Array[];
}

export function summariseYears(values: Run): LocationSummaries {
  const years = splitByYear(values);
  return {
    firstYear: yearOf(values.start),
    months: years.map(SUMMARISERS.months),
    trend: years.map(SUMMARISERS.trend),
  };
}

/** One kind of the locations' summaries, year by year. */
export function byYear(
  summaries: readonly LocationSummaries[],
  kind: 'months' | 'trend',
  years: readonly number[],
): YearSummaries[] {
  return years.map((year) =>
    summaries.map((own) => (year < own.firstYear ? undefined : own[kind][year - own.firstYear])),
  );
}

/** One year's summaries of some locations, in their order. Undefined for a location that has no value in that year. */
export type YearSummaries = (Float64Array | undefined)[];

/**
 * Where one metric's summaries come from. A processor reads those that it stores, and a query makes from the reports
 * any that are not stored. Both then call the same functions, so their results agree to the last bit.
 */
export interface SummarySource<Location, Kind extends string = SummaryKind> {
  /** The calendar years that the source covers, earliest first. */
  readonly years: readonly number[];
  /** One entry for each of `years`. */
  read(kind: Kind, locations: readonly Location[]): Promise<YearSummaries[]>;
}
