import type { Allocate, Run } from '@epistream/model';
import type { Address, Member, RollupName } from '@epistream/store';

export type LocatedMember = Member & Address;

export interface SummaryKind {
  /** Is given one location's daily values within one calendar year. */
  readonly summarise: (values: Run, allocate: Allocate) => Float64Array;
  /** Divides `PAGE_ROWS`. Fewer suit a summary that is read for only some of the locations. */
  readonly pageRows: number;
}

/** One metric's summaries across all partitions, as they stood at one version. */
export interface Summaries<Kind extends string> {
  /** In id order, without aggregates. */
  readonly locations: readonly LocatedMember[];
  readonly years: readonly number[];
  /** The years in which something has changed since results were last finalised. */
  readonly touchedYears: readonly number[];
  /** A result as it was last finalised. */
  materialised<Result>(name: string): Promise<Result | undefined>;
  /** In the order of `locations`; undefined for one that has no value in the year. */
  read(kind: Kind, year: number, locations: readonly LocatedMember[]): Promise<(Float64Array | undefined)[]>;
}

/** What the weekly or the monthly processor does: summarise each location's years, then combine the locations. */
export interface Rollup<Kind extends string = string> {
  readonly name: RollupName;
  readonly kinds: Readonly<Record<Kind, SummaryKind>>;
  /** The results to keep, by a name of the rollup's choosing. Those left out stay as they are. */
  combine(summaries: Summaries<Kind>): Promise<Map<string, unknown>>;
}
