// What the package exports.
export { Analysis, type LoadOptions, type LoadProgress } from '@epistream/analysis';
export { GatewayClient, type UploadRequest } from '@epistream/client';
export {
  type ArchiveSummary,
  type Cell,
  type DatasetSummary,
  DownloadError,
  FileError,
  type Ingestion,
  InputError,
  type Inspection,
  type Metric,
  NotFoundError,
  type QueryResult,
  type RawOptions,
  type ResultMeta,
  UnavailableError,
} from '@epistream/model';
