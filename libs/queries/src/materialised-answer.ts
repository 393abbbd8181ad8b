import { isDeepStrictEqual } from 'node:util';
import { VERSION } from '@epistream/model';
import {
  bytesToJson,
  type DatasetStatus,
  isComplete,
  MATERIALISED_SIGNALS,
  type MaterialisedAnswer,
  scopes,
  tables,
  VERSION_FIELD,
} from '@epistream/store';
import { answer, parseRequest, reachOf } from './answer';
import { pageOf, pinnedVersion } from './paging';
import type { Answer, QueryRequest } from './query';

/**
 * The answer that the signals processor has stored, if the request has the default options and the processor has
 * reached the latest version. Otherwise the query has to be run, which gives the same answer later.
 */
export async function materialisedAnswer(status: DatasetStatus, request: QueryRequest): Promise<Answer | undefined> {
  const { query, options } = request;
  const { metric } = options;
  if (query.name === 'watchlist' && Object.keys(request.given).length === 0) {
    const { hasCurrentFindings } = await import('./watchlist/list');
    return (await hasCurrentFindings(status)) ? answer(status, request) : undefined;
  }
  if (!MATERIALISED_SIGNALS.includes(query.name) || status.loss) return undefined;
  if (!isDeepStrictEqual({ ...options, metric: undefined }, parseRequest(query, {}).options)) return undefined;
  const metadata = (await pinnedVersion(status, request)) ?? status.applied.daily;
  if (metadata.version !== status.applied.daily.version) return undefined;

  const scope = scopes.results('signals', status.id);
  const [version, bytes] = await status.daily.store.read(scope, tables.results, [VERSION_FIELD, query.name]);
  if (!version || !bytes || bytesToJson<number>(version) !== status.applied.daily.version) return undefined;
  const { release, meta, rows } = bytesToJson<MaterialisedAnswer>(bytes);
  if (release !== VERSION || (metric !== undefined && metric !== meta.options.metric)) return undefined;
  return pageOf(request, metadata, { ...meta, ...reachOf(metadata, isComplete(status, 'daily')) }, [rows]);
}
