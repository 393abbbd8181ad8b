import type {
  Day,
  Location,
  Metric,
  Note,
  Reading,
  Refusal,
  Run,
  Schema,
  SchemaChange,
  WatchChange,
} from '@epistream/model';

/** Which ingestion something belongs to. */
export interface IngestionLabel {
  /** The job's id is unique for ever, whereas ingestion numbers start again when a dataset is deleted. */
  readonly job: string;
  readonly ingestion: number;
  readonly source: string;
  readonly acceptedAt: string;
  /** When the publisher gave the figures out. Absent when that is taken to be the day on which they were accepted. */
  readonly published?: Day | undefined;
  /** Of an ingestion that came from an archive: the archive's last, with which the job ends. */
  readonly lastImported?: number | undefined;
}

/** What a file tells of its dataset besides figures. Each holds until a later ingestion gives another. */
export interface DatasetFacts {
  readonly title?: string | undefined;
  readonly credit?: string | undefined;
  /** One is kept for each header. */
  readonly reading?: Reading | undefined;
}

/** What the barrier that ends an ingestion says of it. */
export interface IngestionFacts extends IngestionLabel, DatasetFacts {
  readonly warnings: readonly string[];
  /** Absent when there is no warning, and in what an earlier release stored. */
  readonly warningCodes?: readonly Omit<Note, 'text'>[] | undefined;
  /** A warning says that it looks like a mistake. */
  readonly suspect?: true | undefined;
  /** How many cells the file holds, published or not. Absent for outside records. */
  readonly cells?: number | undefined;
  /** The job's last ingestion, when it makes several, as a file of vintages does. */
  readonly last?: number | undefined;
  /** How many parts its statement has. Absent for outside records, and in what an earlier release stored. */
  readonly statementParts?: number | undefined;
  /** Of outside records: the first of the unbroken run of such ingestions, all of one day, that it continues. */
  readonly runFrom?: number | undefined;
  /** Its file was read in another way than the earlier ones, and took the place of all their figures. */
  readonly anew?: true | undefined;
  /** Of an undo: the ingestion that it takes back, with all from `undoesFrom` on where that is a file of vintages. */
  readonly undoes?: number | undefined;
  readonly undoesFrom?: number | undefined;
  /** What ingestions otherwise only add to, given whole. The title and the credit are then whole too, even if absent. */
  readonly resets?: { readonly attributes: readonly string[]; readonly generated: boolean } | undefined;
}

/**
 * Sent on every partition, it closes all that the dataset has received there since the last barrier into the next
 * version. Versions count from 1 with no gap, and go on counting after a deletion.
 */
export type Barrier = { readonly version: number } & (
  | { readonly closes: 'deletion'; readonly job: string }
  // A paced replay shows its progress in steps before its last barrier.
  | { readonly closes: 'step'; readonly job: string }
  | (IngestionFacts & { readonly closes: 'ingestion' })
);

export interface Reports {
  readonly type: 'reports';
  readonly dataset: string;
  readonly location: string;
  /** By metric. A blank day reports nothing. */
  readonly runs: ReadonlyMap<string, Run>;
}

/** What is sent to every partition to say which series a dataset has, and what they mean, from the open version on. */
export type Defining =
  // Declares the series that are new. Those that no schema knows mean what they say of themselves.
  | {
      readonly type: 'metrics';
      readonly metrics: readonly Metric[];
      readonly generated: boolean;
      /** From now on, a record may declare a stratum that the schema allows by naming it. */
      readonly admitsStrata?: true;
      /** It stands for such records, and so for one partition alone. */
      readonly isByRecord?: true;
    }
  // Gives the whole schema, so that a log replays alike whatever later releases would have merged.
  | { readonly type: 'schema'; readonly schema: Schema; readonly change: SchemaChange }
  // Takes series out, once their cells have been withdrawn. Earlier versions keep them.
  | { readonly type: 'removal'; readonly metrics: readonly string[] };

/** The system's own messages. Each is plain JSON. */
export type Control = { readonly dataset: string } & (
  | Defining
  | { readonly type: 'location'; readonly location: string; readonly description: Location | null }
  | { readonly type: 'withdrawal'; readonly location: string; readonly metric: string; readonly days: readonly Day[] }
  // The Kafka record calls a barrier a marker.
  | { readonly type: 'marker'; readonly marker: Barrier }
  | { readonly type: 'refusal'; readonly label: IngestionLabel; readonly error: Refusal }
  // One part of an ingestion's statement. It goes to the first partition alone, ahead of the barrier.
  | { readonly type: 'statement'; readonly ingestion: number; readonly part: number; readonly text: string }
  // It goes to the first partition alone, and takes effect with no barrier.
  | { readonly type: 'watch'; readonly at: string; readonly change: WatchChange }
);

export type Observation = Reports | Control;

/** What the weekly and monthly processors need to know of a location. */
export type Member = Pick<Location, 'id' | 'country' | 'continent'>;

/** All of one page's locations, by row. Null for one that is removed, or an aggregate. */
export interface PageMembers {
  readonly page: number;
  readonly rows: readonly (Member | null)[];
}

/** One location's daily values in one calendar year: all of them, which may be none, or those that mend it. */
export interface RowValues extends Run {
  readonly row: number;
  /**
   * Present when the run holds only the whole months and weeks in which a day has changed, blank days included. It is the
   * packed trend of the whole year, whose sums would round differently if they were mended.
   */
  readonly yearTrend?: Float64Array | undefined;
}

/** The daily values of those of a page's rows that changed in one year. */
export interface PageValues {
  readonly metric: string;
  readonly year: number;
  readonly page: number;
  readonly rows: readonly RowValues[];
}

/**
 * One part of what a version changed in one partition. The parts follow from the log alone, so whoever publishes
 * them, however often, publishes the same.
 */
export interface Change {
  readonly dataset: string;
  readonly version: number;
  /** The part's number within its version, from 0. */
  readonly part: number;
  readonly last: boolean;
  readonly deleted: boolean;
  readonly members: readonly PageMembers[];
  readonly values: readonly PageValues[];
}
