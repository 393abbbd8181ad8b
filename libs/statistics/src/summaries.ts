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

/** One location's summaries by year. Weeks are left out, since they are asked for only for the top locations. */
export type LocationSummaries = Map<number, { readonly months: Float64Array; readonly trend: Float64Array }>;

export function summariseYears(values: Run): LocationSummaries {
  const byYear: LocationSummaries = new Map();
  for (const year of splitByYear(values)) {
    byYear.set(yearOf(year.start), { months: SUMMARISERS.months(year), trend: SUMMARISERS.trend(year) });
  }
  return byYear;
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
