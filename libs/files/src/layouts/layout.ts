import type { Doubt, Flags, InspectedColumn, Publication } from '@epistream/model';
import type { ReadOptions } from '../options';
import type { PlaceHints } from '../places/settle-places';
import type { DateHabits } from '../table/dates';
import type { Header } from '../table/header';
import type { Table } from '../table/table';

export interface Figures
  extends Pick<Publication, 'metrics' | 'schema' | 'locations' | 'vintages' | 'reading'>, PlaceHints {
  /** The figures are dated otherwise than in the file, as a week is when the file gives its first day. */
  readonly movesDates?: boolean;
  /** The user's options, with what was proposed beside them. */
  readonly options?: ReadOptions;
}

/** What has been made of a table so far. It outlasts a refusal. */
export interface Seen {
  /** The rows may be about people, so no message may quote a cell. */
  readonly isPrivate: boolean;
  readonly sample: readonly (readonly string[])[];
  readonly columns: () => InspectedColumn[];
  readonly doubts: readonly Doubt[];
  readonly flags: Flags;
}

export type Watcher = (seen: Seen) => void;

export interface RowReader {
  /** Takes the table's current row. */
  read(): void;
  finish(): Figures | Promise<Figures>;
}

/** A kind of table, known by its header. */
export interface Layout {
  /** The layout's name, worded to stand in the middle of a sentence. */
  readonly title: string;
  readonly isBuiltIn?: boolean;
  /** The columns that it cannot do without, and whether the header has each. With all of them, the table is its own. */
  needs(header: Header, options: ReadOptions): Readonly<Record<string, boolean>>;
  dataset(header: Header): string | undefined;
}

/** One publisher's way of laying out a table, which is read row by row with nothing to propose. */
export interface BuiltInLayout extends Layout {
  /** Matches the keys (see `columnKey`) of the publisher's columns that are not read. Any other draws a warning. */
  readonly unread: RegExp;
  readonly dates?: DateHabits;
  open(table: Table): RowReader | Promise<RowReader>;
}
