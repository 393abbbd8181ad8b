import type { Metric } from './metric';
import type { Note } from './note';
import type { Dimension, MetricSchema, PlacesSchema, Schema } from './schema';

/** By each part that a column can play, the reading option that gives a column that part. */
export const ROLE_FLAGS = {
  date: 'date-column',
  location: 'location-column',
  code: 'code-column',
  within: 'within-column',
  continent: 'continent-column',
  version: 'version-column',
  stratum: 'stratum-column',
  count: 'count',
  daily: 'daily',
  cumulative: 'cumulative',
  level: 'level',
  rate: 'rate',
  attribute: 'attribute',
  ignored: 'ignore',
} as const;

/** `read` is a column that a built-in layout reads in its own way. `filter` is one that `--keep` names. */
export type ColumnRole = keyof typeof ROLE_FLAGS | 'filter' | 'coordinate' | 'read';

/** Reading options by name, each with its values. A switch has the value `true`. */
export type Flags = Readonly<Record<string, readonly string[]>>;

export interface InspectedColumn {
  readonly name: string;
  readonly role: ColumnRole;
  /** Why it has that role, or what was made of it, such as `ISO weeks`. */
  readonly reason: string;
  /** A few of its values. Empty in a line list. */
  readonly examples: readonly string[];
  /** The roles that its values allow, for a menu. Empty in a built-in layout. */
  readonly roles: readonly (keyof typeof ROLE_FLAGS)[];
}

/** Something that the file does not settle. Adding the flags of one choice settles it. */
export interface Doubt extends Omit<Note, 'text'> {
  readonly question: string;
  /** The file is refused until a choice is made. Otherwise the first choice was taken. */
  readonly blocking: boolean;
  readonly choices: readonly { readonly label: string; readonly flags: Flags }[];
}

type Named<Part> = Partial<Part> & { readonly name: string };

/** What a user says of a file: any part of a schema. With `reading`, nothing is left to guess. */
export interface SchemaDocument {
  readonly places?: Partial<PlacesSchema>;
  readonly dimensions?: readonly Named<Dimension>[];
  readonly metrics?: readonly Named<MetricSchema>[];
  /** The reading options that say which part each column plays. */
  readonly reading?: Flags;
}

/** How a file is read, or as much of that as was settled before it was refused. Inspecting stores nothing. */
export interface Inspection {
  /** The title of its built-in layout. Null for a table that is read by inference or by flags. */
  readonly layout: string | null;
  /** The dataset that it feeds unless the user names another. */
  readonly dataset: string | null;
  readonly summary: string;
  /** Why ingesting it would fail. Null when it would not. */
  readonly refusal: string | null;
  readonly columns: readonly InspectedColumn[];
  /** The first rows under the header. Empty for a line list, whose rows are about people. */
  readonly sample: readonly (readonly string[])[];
  readonly doubts: readonly Doubt[];
  /** The flags that repeat the reading. */
  readonly flags: Flags;
  readonly metrics: readonly Metric[];
  /** The proposed schema, which reads the file again when it is saved. Null for a file that is refused. */
  readonly schema: (Schema & Pick<SchemaDocument, 'reading'>) | null;
  /** What was read. Null for a file that is refused. */
  readonly extent: {
    readonly locations: number;
    readonly firstDay: string | null;
    readonly lastDay: string | null;
    readonly vintages: number;
  } | null;
  /** The ids of its first thousand locations, how many more it has, and those that are sums. Null if it is refused. */
  readonly places: {
    readonly ids: readonly string[];
    readonly more: number;
    readonly aggregates: readonly string[];
  } | null;
  readonly warnings: readonly string[];
  readonly warningCodes: readonly Omit<Note, 'text'>[];
}
