import { text } from 'node:stream/consumers';
import {
  type AcceptedRules,
  type ArchiveSummary,
  type ItemMark,
  type ListedItem,
  type RulesDocument,
  type DatasetSummary,
  decodeNotes,
  type Ingestion,
  InputError,
  type InspectionWithFits,
  type AppliedPlaces,
  type DryRun,
  type TriedPlaces,
  type Schema,
  type SchemaDocument,
  type Declaration,
  NEXT_HEADER,
  NOTES_HEADER,
  pause,
  type QueryResult,
  RateLimitError,
  type RawOptions,
  refusalError,
  UnavailableError,
} from '@epistream/model';
import { Remote, type RemoteOptions, type RemoteRequest } from './remote';

export interface UploadRequest {
  /** By default, the one that the file's layout feeds. */
  readonly dataset?: string | undefined;
  /** As the HTTP parameters: `name`, `source`, `replace`, `pace`, `as`, `date` and so on. */
  readonly options?: RawOptions;
  /** The file. Leave it out when `options.source` names a built-in one. */
  readonly body?: AsyncIterable<Uint8Array> | string;
  readonly bytes?: number;
  /** Any part of a schema, by which the file is read. */
  readonly schema?: SchemaDocument | undefined;
}

/** An accepted ingestion outlasts an outage, so waiting for one does too, for this long. */
const LONGEST_OUTAGE_MS = 120_000;

async function poll<Document>(
  ask: () => Promise<Document>,
  isDone: (document: Document) => boolean,
): Promise<Document> {
  for (let waitMs = 10, heardAt = Date.now(); ; waitMs = Math.min(200, waitMs * 1.3)) {
    await pause(waitMs);
    try {
      const document = await ask();
      if (isDone(document)) return document;
      heardAt = Date.now();
    } catch (error) {
      const mayPass = error instanceof UnavailableError || error instanceof RateLimitError;
      if (!mayPass || Date.now() - heardAt > LONGEST_OUTAGE_MS) throw error;
    }
  }
}

function pathUnder(dataset: string | undefined, last: string): string[] {
  return ['v1', ...(dataset === undefined ? [] : ['datasets', dataset]), last];
}

/** A schema is too long for a URL, so it goes ahead of the file in the body. */
function posting({ dataset, schema, ...request }: UploadRequest, last: string): RemoteRequest {
  const route = { method: 'POST', path: pathUnder(dataset, last) } as const;
  if (!schema) return { ...request, ...route };
  const { body = '', bytes, options } = request;
  const start = Buffer.from(JSON.stringify(schema));
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* typeof body === 'string' ? [Buffer.from(body)] : body;
  }
  return {
    ...route,
    options: { ...options, 'schema-bytes': start.length },
    body: whole(),
    bytes: bytes && bytes + start.length,
  };
}

/** A running gateway. Every failure is thrown as an error that names the cause. */
export class GatewayClient {
  private readonly remote: Remote;

  constructor(url: string, { name = 'the gateway', ...options }: RemoteOptions & { name?: string } = {}) {
    this.remote = new Remote(name, url, options);
  }

  async datasets(): Promise<DatasetSummary[]> {
    return (await this.remote.json<{ data: DatasetSummary[] }>({ path: ['v1', 'datasets'] })).data;
  }

  /** Takes the option `as-of`. */
  dataset(id: string, options: RawOptions = {}): Promise<DatasetSummary> {
    return this.remote.json({ path: ['v1', 'datasets', id], options });
  }

  /** The only dataset, or else `jhu`. */
  async defaultDataset(): Promise<string> {
    const datasets = await this.datasets();
    const ids = datasets.map(({ id }) => id);
    // A script may rely on `npm start` having loaded only this one sample.
    const usual = datasets.every(({ generated }) => generated) ? 'sample-weekly' : 'jhu';
    const id = ids.length === 1 ? ids[0] : ids.find((other) => other === usual);
    if (id !== undefined) return id;
    throw new InputError(
      ids.length > 0 ? `name one of ${ids.join(', ')} with --dataset` : 'the server has no dataset yet',
    );
  }

  query(dataset: string, name: string, options: RawOptions = {}): Promise<QueryResult> {
    return this.remote.json({ path: ['v1', 'datasets', dataset, name], options });
  }

  /** The result's bytes as they come, for one that is too large to hold. `onNotes` first hears its notes and next cursor. */
  stream(
    dataset: string,
    name: string,
    options: RawOptions,
    format: 'csv' | 'json' | 'parquet',
    onNotes?: (notes: string[], next: string | undefined) => void,
  ): Promise<AsyncIterable<Uint8Array>> {
    return this.remote.stream({
      path: ['v1', 'datasets', dataset, name],
      options: { ...options, format },
      onHeaders: (headers) => onNotes?.(decodeNotes(headers[NOTES_HEADER]), headers[NEXT_HEADER]?.toString()),
    });
  }

  /** Resolves once the file is safely stored. */
  upload(request: UploadRequest): Promise<Ingestion> {
    return this.remote.json(posting(request, 'ingestions'));
  }

  /** What `upload` would lead to. It throws the refusal of a file that would be refused, and nothing is stored. */
  dryRun(request: UploadRequest): Promise<DryRun> {
    return this.remote.json(posting({ ...request, options: { ...request.options, 'dry-run': true } }, 'ingestions'));
  }

  /** Oldest first. */
  async ingestions(dataset: string): Promise<Ingestion[]> {
    return (await this.remote.json<{ data: Ingestion[] }>({ path: pathUnder(dataset, 'ingestions') })).data;
  }

  /**
   * Takes back an ingestion, by default the last that was not refused, and gives the new one that does so. It resolves
   * once that is applied or, with `wait` false, safely stored.
   */
  undo(
    dataset: string,
    ingestion?: number,
    { wholeFile, wait }: { readonly wholeFile?: boolean | undefined; readonly wait?: boolean } = {},
  ): Promise<Ingestion> {
    const path = [...pathUnder(dataset, 'ingestions'), ingestion ?? 'last', 'undo'];
    return this.remote.json({ method: 'POST', path, options: { 'whole-file': wholeFile, wait } });
  }

  /** Takes the option `as-of`. */
  schema(dataset: string, options: RawOptions = {}): Promise<Schema> {
    return this.remote.json({ path: pathUnder(dataset, 'schema'), options });
  }

  /** Corrects what the dataset's figures mean, for its whole history. */
  setSchema(dataset: string, schema: Schema): Promise<Ingestion> {
    return this.remote.json({ method: 'PUT', path: pathUnder(dataset, 'schema'), body: JSON.stringify(schema) });
  }

  /** Applies the agency's own table or GeoJSON of places, and says which names matched nothing. */
  setPlaces(dataset: string, file: Pick<UploadRequest, 'options' | 'body' | 'bytes'>): Promise<AppliedPlaces> {
    return this.remote.json({ ...file, method: 'PUT', path: pathUnder(dataset, 'places') });
  }

  /** How the file would be read, in the light of what the dataset holds, or with no dataset, which ones it fits. Nothing is stored. */
  inspect(request: UploadRequest): Promise<InspectionWithFits> {
    return this.remote.json(posting(request, 'inspections'));
  }

  /** What `setPlaces` would do. Nothing is stored. */
  tryPlaces(dataset: string, file: Pick<UploadRequest, 'options' | 'body' | 'bytes'>): Promise<TriedPlaces> {
    const options = { ...file.options, 'dry-run': true };
    return this.remote.json({ ...file, options, method: 'PUT', path: pathUnder(dataset, 'places') });
  }

  /** The bytes of an archive that holds the dataset's whole history. */
  export(dataset: string): Promise<AsyncIterable<Uint8Array>> {
    return this.remote.stream({ path: pathUnder(dataset, 'archive') });
  }

  /** Resolves once the archive is verified and safely stored. Its dataset, by default the exported one, must be new. */
  import({ dataset, ...request }: UploadRequest): Promise<ArchiveSummary> {
    return this.remote.json({ ...request, method: 'POST', path: pathUnder(dataset, 'imports') });
  }

  /** Resolves once the dataset has nothing more on its way. */
  complete(dataset: string): Promise<DatasetSummary> {
    const ask = async (): Promise<DatasetSummary> => {
      const summary = await this.dataset(dataset);
      // A stall shows only in readiness, with its cause.
      if (!summary.complete) await text(await this.remote.stream({ path: ['readyz'] }));
      return summary;
    };
    return poll(ask, ({ complete }) => complete);
  }

  /** Creates the dataset or adds metrics to it, so that other producers can send records for them. */
  define(dataset: string, declaration: Declaration): Promise<Ingestion> {
    const body = JSON.stringify('metrics' in declaration ? declaration : { metrics: declaration });
    return this.remote.json({ method: 'PUT', path: ['v1', 'datasets', dataset], body });
  }

  /** Every dataset's watchlist as one, with a last column `dataset`. */
  watchlist(): Promise<QueryResult> {
    return this.remote.json({ path: ['v1', 'watchlist'] });
  }

  rules(dataset: string): Promise<RulesDocument> {
    return this.remote.json({ path: ['v1', 'datasets', dataset, 'rules'] });
  }

  /** Replaces all the dataset's rules and routes. Text may be JSON or YAML. */
  setRules(dataset: string, document: Partial<RulesDocument> | string): Promise<AcceptedRules> {
    const body = typeof document === 'string' ? document : JSON.stringify(document);
    return this.remote.json({ method: 'PUT', path: ['v1', 'datasets', dataset, 'rules'], body });
  }

  /** Acknowledges or mutes an item of the watchlist, or makes it new again. */
  mark(dataset: string, item: string, mark: Omit<ItemMark, 'at'>): Promise<ListedItem> {
    const path = ['v1', 'datasets', dataset, 'watchlist', item];
    return this.remote.json({ method: 'POST', path, body: JSON.stringify(mark) });
  }

  delete(dataset: string): Promise<void> {
    return this.remote.json({ method: 'DELETE', path: ['v1', 'datasets', dataset] });
  }

  /**
   * Resolves once every service has applied the ingestion, and throws the cause when the file is refused. For a file of
   * vintages it gives the last.
   */
  async applied(accepted: Ingestion, onProgress?: (ingestion: Ingestion) => void): Promise<Ingestion> {
    const path = ['v1', 'datasets', accepted.dataset, 'ingestions', accepted.ingestion];
    const hasEnded = (ingestion: Ingestion): boolean => {
      if (ingestion.status !== 'running' || ingestion.stalled) return true;
      onProgress?.(ingestion);
      return false;
    };
    const latest = hasEnded(accepted) ? accepted : await poll(() => this.remote.json<Ingestion>({ path }), hasEnded);
    if (latest.stalled)
      throw new UnavailableError(`${latest.stalled}; ingestion ${latest.ingestion} is accepted, and will go on`);
    if (latest.error) throw refusalError(latest.error);
    if (!latest.last || latest.last === latest.ingestion) return latest;
    return this.applied({ ...latest, ingestion: latest.last, status: 'running' });
  }
}
