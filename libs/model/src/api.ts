// The JSON documents of the HTTP API, as types. Their fields are declared in `schemas/`, from which only types are
// imported here, so that zod is loaded by no one-shot command and is no part of the dashboard.
import type { z } from 'zod';
import type { Inspection } from './inspection';
import type * as schemas from './schemas';
import type { WatchAnnouncement } from './watch';

type DeepReadonly<Value> = { readonly [Key in keyof Value]: DeepReadonly<Value[Key]> };
type Document<Schema> = DeepReadonly<z.infer<Schema>>;

export type Cell = string | number | boolean | null;
export type ResultMeta = Document<typeof schemas.meta>;
export type Refusal = Document<typeof schemas.refusal>;
export type IngestionProgress = Document<typeof schemas.progress>;
export type Ingestion = Document<typeof schemas.ingestion>;
export type DryRun = Document<typeof schemas.dryRun>;
export type AppliedPlaces = Document<typeof schemas.appliedPlaces>;
export type TriedPlaces = DryRun & Pick<AppliedPlaces, 'unmatched'>;
export type Fit = Document<typeof schemas.fit>;
/** A server's inspection, which knows the stored datasets. */
export type InspectionWithFits = Inspection & { readonly fits: readonly Fit[] };
export type MetricSummary = Document<typeof schemas.metricSummary>;
export type SourceStatus = Document<typeof schemas.source>;
export type DatasetSummary = Document<typeof schemas.dataset>;
export type SystemStatus = Document<typeof schemas.status>;
export type Announcement = Document<typeof schemas.announcement>;
export type ArchiveSummary = Document<typeof schemas.archive>;
export type Problem = Document<typeof schemas.problem>;

export interface QueryResult {
  readonly meta: ResultMeta;
  readonly data: Record<string, Cell>[];
}

/** The events of `/v1/events`, by name. */
export interface ServerEvents {
  readonly progress: Ingestion;
  readonly applied: Ingestion;
  readonly failed: Ingestion;
  /** The dataset's results have changed, which a paced replay does many times in one ingestion. */
  readonly dataset: DatasetSummary;
  readonly alert: Announcement;
  readonly watch: WatchAnnouncement;
  readonly deleted: { readonly dataset: string };
}
