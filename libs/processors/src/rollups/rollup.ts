import type { Run, Span } from '@epistream/model';
import type { SummarySource } from '@epistream/statistics';
import type { Address, Member, RollupName } from '@epistream/store';

export type LocatedMember = Member & Address;

/** How one kind of summary is made and stored. */
export interface Summariser {
  /** Is given one location's daily values within one calendar year. */
  readonly summarise: (values: Run) => Float64Array;
  /** Gives what `summarise` would for the whole year, from its summary so far and the days that mend it. */
  readonly mend: (summary: Float64Array, days: Run, yearTrend: Float64Array) => Float64Array;
  /** Divides `PAGE_ROWS`. Fewer suit a summary that is read for only some of the locations. */
  readonly pageRows: number;
}

/** One metric's summaries across all partitions, as they stood at one version. */
export interface Summaries<Kind extends string> {
  /** The dataset's locations in id order, without aggregates. */
  readonly locations: readonly LocatedMember[];
  readonly years: readonly number[];
  /** The years in which something has changed since results were last materialised. */
  readonly touchedYears: readonly number[];
  /** Of a touched year, some whole months that hold every change. */
  touchedDays(year: number): Span;
  /** A result as it was last materialised. */
  materialised<Result>(name: string): Promise<Result | undefined>;
  inYears(years: readonly number[]): SummarySource<LocatedMember, Kind>;
}

/**
 * A result over all locations that is kept current at the cost of what changed. Each partition summarises its
 * locations year by year, and the summaries are then combined. `RollupProcessor` runs one as a processor.
 */
export interface Rollup<Kind extends string = string> {
  readonly name: RollupName;
  readonly kinds: Readonly<Record<Kind, Summariser>>;
  /** The results to store, by a name of the rollup's choosing. Undefined removes one, and those left out stay. */
  combine(summaries: Summaries<Kind>): Promise<Map<string, unknown>>;
}
