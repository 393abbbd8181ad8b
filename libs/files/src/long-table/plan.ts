// All that reading a long table is told. It guesses nothing.
import type { ReadOptions } from '../options';
import type { Column } from '../profile/column';
import type { NumberStyle } from '../table/numbers';

/** A column whose numbers are read. Several have one name where their headings are dates or places. */
export interface FigureColumn extends NumberStyle {
  readonly name: string;
  /** Undefined in a line list, where each row counts for one. */
  readonly column: Column | undefined;
  /** The part of its heading that is a date, a week or a year. */
  readonly time?: string;
  /** The part of its heading that is a place. */
  readonly place?: string;
}

/** Where a table's figures are, and which place, period and labels each belongs to. */
export interface Shape {
  /** They name the part of every column that is no figure. */
  readonly options: ReadOptions;
  readonly figures: readonly FigureColumn[];
  readonly attributes: readonly FigureColumn[];
  /** A row with no date is left out and a garbled name is cut short, where the first release's options refuse the file. */
  readonly isLenient: boolean;
  /** Years and quarters are spread over their days, as in a dataset that an earlier release stored. */
  readonly spreadsYears: boolean;
}
