// What the package exports.
export { Analysis, type LoadOptions, type LoadProgress } from '@epistream/analysis';
export { GatewayClient, type UploadRequest } from '@epistream/client';
export {
  type AppliedPlaces,
  type ArchiveSummary,
  type Cell,
  type DatasetSummary,
  DownloadError,
  type DryRun,
  FileError,
  type Fit,
  type Ingestion,
  InputError,
  type Inspection,
  type InspectionWithFits,
  type Metric,
  NotFoundError,
  type QueryResult,
  type RawOptions,
  type ResultMeta,
  type Schema,
  type SchemaDocument,
  UnavailableError,
} from '@epistream/model';
