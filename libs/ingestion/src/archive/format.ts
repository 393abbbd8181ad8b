// An archive is a dataset's whole history as gzipped lines of JSON: a header, then each ingestion's changes followed by
// its end, then the SHA-256 of all the lines before. It names no partition, ordinal or version, so it fits any runtime.
// It is a stored format: every later release must read it.
import type { Day, Location, WatchChange } from '@epistream/model';
import type { Defining, IngestionEntry } from '@epistream/store';

export const ARCHIVE_NAME = 'epistream-archive';
/** Version 2 adds schemas, removals, statements, undos, rules and marks. An archive of version 1 has the schema that its metrics imply. */
export const ARCHIVE_VERSION = 2;
export const ARCHIVE_MEDIA_TYPE = 'application/gzip';

export interface ArchiveHeader {
  readonly format: typeof ARCHIVE_NAME;
  readonly version: number;
  readonly dataset: string;
  /** How many follow, refused ones included. */
  readonly ingestions: number;
}

/** An ingestion without what ties it to one deployment. */
export type ArchivedIngestion = Omit<IngestionEntry, 'job' | 'version' | 'lastImported'>;

export type ArchiveLine =
  | Defining
  | { readonly type: 'location'; readonly location: string; readonly description: Location | null }
  /** The days ascend. Null withdraws a day's report. */
  | {
      readonly type: 'cells';
      readonly location: string;
      readonly metric: string;
      readonly days: readonly Day[];
      readonly values: readonly (number | null)[];
    }
  | { readonly type: 'statement'; readonly part: number; readonly text: string }
  /** The rules and the marks that are in force. They come just ahead of the last ingestion's end. */
  | { readonly type: 'watch'; readonly change: WatchChange }
  | ({ readonly type: 'ingestion' } & ArchivedIngestion);

export interface ArchiveTrailer {
  readonly type: 'end';
  readonly sha256: string;
}
