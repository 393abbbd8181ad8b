// Every scope and table name in the store. They are part of the stored format: see docs/architecture.md.
import { type ProcessorName, PROCESSORS, range } from '@epistream/model';

export type RollupName = Exclude<ProcessorName, 'daily'>;

export const scopes = {
  format: 'format',
  ingestor: 'ingestor',
  repairs: 'repairs',
  signals: 'signals',
  watch: (dataset: string): string => `watch:${dataset}`,
  deliveries: (channel: string, dataset: string): string => `deliveries:${channel}:${dataset}`,
  partition: (processor: ProcessorName, partition: number): string => `${processor}:${partition}`,
  partitions: (processor: ProcessorName, partitions: number): string[] =>
    range(0, partitions).map((partition) => scopes.partition(processor, partition)),
  /** Undefined for a scope that is not a partition's. */
  processorOf: (scope: string): ProcessorName | undefined => PROCESSORS.find((name) => scope.startsWith(`${name}:`)),
  results: (rollup: RollupName, dataset: string): string => `results:${rollup}:${dataset}`,
};

/** A metric's name always comes last, so whatever it holds cannot make two names alike. */
export const tables = {
  /** In the format scope: its stamp. */
  format: 'format',
  /** In each scope that a migration has rewritten, by format: how far it has come. */
  migrations: 'migrations',
  /** In each scope with checksums: the names of its other tables. */
  catalogue: 'tables',
  /** In the repairs scope, by scope: the damage that a service has found there, and why its processor cannot go on. */
  damage: 'damage',
  stalls: 'stalls',
  /** In each partition's scope: what ties its offset to one log. */
  log: 'log',
  /** In the ingestor's scope: its status, and who holds its lease. */
  ingestorStatus: 'board',
  lease: 'claim',
  /** By dataset: how far the partition has come. */
  datasets: 'datasets',
  /** By partition: the last offset there whose record was sent on to this one. */
  forwarded: 'forwarded',
  /** In a results scope: its results, and their version. */
  results: 'results',
  /** In a results scope of signals, by version: the outbox of announcements. */
  announcements: 'announcements',
  /** In the scope of signals: when that processor first ran. */
  started: 'started',
  /** In a deliveries scope: how far the channel has come. */
  cursor: 'cursor',
  /** By location: its ordinal. */
  ordinals: (dataset: string): string => `${dataset}/slots`,
  /** By page: a description log. */
  descriptions: (dataset: string): string => `${dataset}/descriptions`,
  /** By number: each change to the dataset's series or schema. */
  definition: (dataset: string): string => `${dataset}/definition`,
  /** By number: the chunks of records that say how much each series holds. */
  extents: (dataset: string): string => `${dataset}/extents`,
  /** By page and series: a patch log. */
  reports: (dataset: string, year: number): string => `${dataset}/reports/${year}`,
  /** By page and series: where each row's reports start and end in each year. */
  yearBounds: (dataset: string): string => `${dataset}/bounds`,
  /** The patch logs, and the description logs, that have changed since the last barrier. */
  openReports: (dataset: string): string => `${dataset}/open-reports`,
  openDescriptions: (dataset: string): string => `${dataset}/open-descriptions`,
  /** By version: what the partition held then. */
  partitionMetadata: (dataset: string): string => `${dataset}/receipts`,
  /** By number, on partition 0 only. */
  ingestions: (dataset: string): string => `${dataset}/ingestions`,
  /** By ingestion and part, on partition 0 only: what each stated. */
  statements: (dataset: string): string => `${dataset}/statements`,
  /** By a digest of the header, on partition 0 only: the latest ingestion that read such a table. */
  readings: (dataset: string): string => `${dataset}/readings`,
  /** On partition 0 only: the rules, and by item its latest mark. */
  watch: (dataset: string): string => `${dataset}/watch`,
  /** By page: the history of its members. */
  members: (dataset: string): string => `${dataset}/members`,
  /** By page: the history of one kind of summary of one year. */
  summaries: (dataset: string, kind: string, year: number, metric: string): string =>
    `${dataset}/${kind}/${year}/${metric}`,
};
