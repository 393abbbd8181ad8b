// The JSON documents of the HTTP API. Days are `YYYY-MM-DD`, and times are ISO 8601 in UTC.
import type { Metric } from './metric';

export type Cell = string | number | boolean | null;

export interface ResultMeta {
  readonly dataset: string;
  readonly query: string;
  /** The latest ingestion that this result fully reflects; 0 before the first. */
  readonly ingestion: number;
  readonly lastDate: string | null;
  /** False while a later ingestion is on its way. */
  readonly complete: boolean;
  readonly generated: boolean;
  readonly columns: readonly string[];
  /** The options in force, defaults included. */
  readonly options: Readonly<Record<string, Cell | readonly string[]>>;
  /** `clusters`: by month, the sum of squared distances to the cluster centres. */
  readonly inertia?: Readonly<Record<string, number>>;
  /** `compare`: Pearson's r. */
  readonly r?: number | null;
}

export interface QueryResult {
  readonly meta: ResultMeta;
  readonly data: Record<string, Cell>[];
}

export interface CellCounts {
  readonly added: number;
  readonly revised: number;
  readonly withdrawn: number;
  readonly unchanged: number;
}

export interface Refusal {
  readonly detail: string;
  readonly line?: number;
  readonly column?: number;
  /** The file was past a limit on bytes. */
  readonly tooLarge?: boolean;
}

export interface IngestionProgress {
  /** `done` and `total` count bytes while reading and cells while publishing; otherwise both are 0. */
  readonly phase: 'queued' | 'reading' | 'publishing' | 'applying';
  readonly done: number;
  readonly total: number;
  /** The day that a paced replay has reached. */
  readonly date?: string;
}

export interface Ingestion extends CellCounts {
  readonly dataset: string;
  readonly ingestion: number;
  readonly status: 'running' | 'applied' | 'failed';
  /** The file's name, or what else the data came from. */
  readonly source: string;
  readonly acceptedAt: string;
  readonly warnings: readonly string[];
  readonly progress?: IngestionProgress;
  readonly error?: Refusal;
}

export interface MetricSummary extends Metric {
  readonly cells: number;
  readonly locations: number;
  readonly firstDate: string | null;
  readonly lastDate: string | null;
}

/** How a scheduled source is doing. */
export interface SourceStatus {
  readonly source: string;
  /** Null until a first download shows which dataset it feeds. */
  readonly dataset: string | null;
  readonly lastAttemptAt: string | null;
  readonly lastSuccessAt: string | null;
  readonly lastChangeAt: string | null;
  readonly nextAttemptAt: string | null;
  /** Failed attempts since the last success, and the latest one's cause. */
  readonly failures: number;
  readonly error: string | null;
  /** It has brought nothing new for longer than the settings allow. */
  readonly stale: boolean;
}

export const PROCESSORS = ['daily', 'weekly', 'monthly'] as const;
export type ProcessorName = (typeof PROCESSORS)[number];

export interface DatasetSummary {
  readonly id: string;
  readonly generated: boolean;
  /** The first is the default. Empty while the first ingestion is running. */
  readonly metrics: readonly MetricSummary[];
  readonly attributes: readonly string[];
  readonly locations: number;
  readonly cells: number;
  readonly firstDate: string | null;
  readonly lastDate: string | null;
  /** The latest ingestion that every service has applied; 0 before the first. */
  readonly ingestion: number;
  readonly complete: boolean;
  readonly updatedAt: string | null;
  /** The latest ingestion that each service has applied. */
  readonly services: Readonly<Record<ProcessorName, number>>;
  readonly sources: readonly SourceStatus[];
}

export interface SystemStatus {
  readonly version: string;
  readonly runtime: 'embedded' | 'kafka';
  /** Whether writes are open to local clients, need the token, or are refused. */
  readonly writes: 'open' | 'token' | 'closed';
  /** `lag` counts the records that the service has yet to read; null when that is not known. */
  readonly services: readonly { readonly name: ProcessorName; readonly lag: number | null }[];
  readonly builtInSources: readonly { readonly name: string; readonly dataset: string; readonly title: string }[];
  readonly sources: readonly SourceStatus[];
}

/** The events of `/v1/events`, by name. */
export interface ServerEvents {
  readonly progress: Ingestion;
  readonly applied: Ingestion;
  readonly failed: Ingestion;
  /** The dataset's results have changed, which a paced replay does many times in one ingestion. */
  readonly dataset: DatasetSummary;
  readonly deleted: { readonly dataset: string };
}

/** An RFC 9457 problem document. */
export interface Problem {
  readonly type: string;
  readonly title: string;
  readonly status: number;
  readonly detail: string;
  readonly line?: number;
  readonly column?: number;
  readonly ingestion?: number;
}
