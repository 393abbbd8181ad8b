import { READ_OPTIONS } from '@epistream/files';
import {
  type ArchiveSummary,
  dayOption,
  type Ingestion,
  type InspectionWithFits,
  type DryRun,
  type Schema,
  type Declaration,
  numberOption,
  type ProcessorName,
  type RawOptions,
  switchOption,
  textOption,
  type WatchChange,
} from '@epistream/model';
import type { UndoRequest } from './publishing/undo-target';
import { MAX_SCHEMA_BYTES } from './schema-documents';

/** What the user knows of a file that the file itself does not say. */
export const DESCRIBING_OPTIONS = {
  published: dayOption('the day on which the file was published; by default the day it arrives'),
  title: textOption("the dataset's title", 'TEXT'),
  credit: textOption('who published the figures, and on what terms', 'TEXT'),
};

/** How a file is applied, as opposed to how it is read. */
export const APPLY_OPTIONS = {
  ...DESCRIBING_OPTIONS,
  replace: switchOption('take the file as the whole truth for its metrics, and withdraw cells that it lacks'),
  guard: switchOption('refuse a file that looks like a mistake, which otherwise draws a warning'),
  pace: numberOption('replay history at this many days a second', { min: 0.01, max: 100_000 }, undefined),
};

/** Which file a request brings. */
const FILE_OPTIONS = {
  name: textOption(
    "the file's name, which gives a table's dataset, the metric of a time series and the day of a daily report",
    'NAME',
  ),
  source: textOption('a built-in source to load, in place of a body', 'NAME'),
  'schema-bytes': numberOption(
    'the body starts with a schema of this many bytes, as JSON, by which the file after it is read',
    { min: 2, max: MAX_SCHEMA_BYTES, whole: true },
    undefined,
  ),
};

export const UPLOAD_OPTIONS = { ...FILE_OPTIONS, ...APPLY_OPTIONS, ...READ_OPTIONS };
export const INSPECTION_OPTIONS = { ...FILE_OPTIONS, ...READ_OPTIONS };

export const DRY_RUN_OPTIONS = { 'dry-run': switchOption('say what loading it would do, and store nothing') };
export const PLACES_UPLOAD_OPTIONS = {
  name: textOption("the file's name", 'NAME'),
  ...DRY_RUN_OPTIONS,
  ...READ_OPTIONS,
};
export const UNDO_OPTIONS = {
  'whole-file': switchOption("where the ingestion is one vintage of a file, take back all of the file's"),
};

export interface Upload {
  /** Undefined for the dataset that the file's layout feeds. */
  readonly dataset: string | undefined;
  /** The options of `UPLOAD_OPTIONS`, as the client gave them. */
  readonly options: RawOptions;
  readonly body: AsyncIterable<Uint8Array>;
  /** The body's length as the client declared it, or 0. */
  readonly bytes: number;
}

/** The ingestor as a gateway sees it, in the same process or over HTTP. Each write resolves once it is durable. */
export interface Intake {
  /** A built-in source of several files makes several ingestions, and this gives the last. */
  upload(upload: Upload): Promise<Ingestion>;
  /** Takes `INSPECTION_OPTIONS`, and stores nothing. Of a source with several files it reads the first. */
  inspect(upload: Upload): Promise<InspectionWithFits>;
  /** Takes the options of `upload`, and throws what that would be refused with. Of several files it tries the first. */
  dryRun(upload: Upload): Promise<DryRun>;
  undo(dataset: string, request: UndoRequest): Promise<Ingestion>;
  /** Corrects what the dataset's figures mean. */
  setSchema(dataset: string, schema: Schema): Promise<Ingestion>;
  /** Takes `PLACES_UPLOAD_OPTIONS`, and the agency's own table or GeoJSON of places. It may be a dry run. */
  setPlaces(upload: Upload & { readonly dataset: string }): Promise<Ingestion | DryRun>;
  /** Takes no option. The archive is verified first, so a damaged one leaves no trace. */
  import(upload: Upload): Promise<ArchiveSummary>;
  define(dataset: string, declaration: Declaration): Promise<Ingestion>;
  delete(dataset: string): Promise<void>;
  /** Resolves once the change is stored. It takes no number, and waits for no queued file. */
  watch(dataset: string, change: WatchChange): Promise<void>;
  /** Why accepted work cannot go on until an operator acts, if it cannot. */
  stall(): Promise<string | undefined>;
  lag(): Promise<Record<ProcessorName, number>>;
}
