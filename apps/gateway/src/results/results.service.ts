import {
  choiceOption,
  encodeNotes,
  NEXT_HEADER,
  NOTES_HEADER,
  type RawOptions,
  readOptions,
  type ResultMeta,
  UnavailableError,
} from '@epistream/model';
import type { DatasetStatus } from '@epistream/store';
import {
  answer,
  findQuery,
  type Format,
  FORMATS,
  materialisedAnswer,
  parseRequest,
  type QueryRequest,
} from '@epistream/queries';
import { collectGarbageEarly, type RenderedAnswer } from '@epistream/service';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import Negotiator from 'negotiator';
import pLimit from 'p-limit';
import { whenClientLeaves } from '../http/client-leaves';
import { etagOf, type Headers, Representation, sendIfUnmodified, sendStream } from '../http/representation';
import { StatusWatcher } from '../status/status-watcher';
import { HeavyQueries } from './heavy-queries';
import { stampOf } from './stamps';
import { SharedWork } from './shared-work';

const MIB = 1024 * 1024;
const CACHE_BYTES = 64 * MIB;
/** Stands for the headers and the objects around a cached body. */
const ENTRY_OVERHEAD_BYTES = 2048;
const MAX_WAITING = 1000;
/** A larger result is streamed, and not cached. */
const MAX_CACHED_BYTES = 8 * MIB;
/** Each streamed result holds up to `MAX_CACHED_BYTES` until its client has read it. */
const MAX_STREAMS = 16;
/** Frees the place of a client that has stopped reading. */
const STREAM_IDLE_MS = 120_000;

const FORMAT_NAMES = Object.keys(FORMATS) as Format[];
const MEDIA_TYPES = FORMAT_NAMES.map((format) => FORMATS[format].mediaType);

export const FORMAT_OPTION = { format: choiceOption('overrides the Accept header', FORMAT_NAMES, undefined) };

/** The start of a result that is too large to hold. */
interface LargeResult {
  readonly headers: Headers;
  readonly pieces: AsyncIterable<Uint8Array | string>;
}

interface Wanted {
  readonly status: DatasetStatus;
  readonly request: QueryRequest;
  readonly options: RawOptions;
  readonly format: Format;
  readonly etag: string;
}

export function acceptedFormat(request: FastifyRequest): Format {
  return FORMAT_NAMES[MEDIA_TYPES.indexOf(new Negotiator(request).mediaType(MEDIA_TYPES) ?? '')] ?? 'json';
}

export function contentTypeOf(format: Format): string {
  return FORMATS[format].mediaType + (format === 'parquet' ? '' : '; charset=utf-8');
}

function cacheHeaders(etag: string): Headers & { etag: string } {
  return { etag, 'cache-control': 'no-cache', vary: 'accept, accept-encoding, origin' };
}

/** CSV has no room for `meta`, so what matters most of it goes in headers. */
function headersOf(
  { dataset, query, ingestion, complete, receivedThrough, generated, notes, next }: ResultMeta,
  { format, etag }: Wanted,
): Representation['headers'] {
  const fileName = `${dataset}-${generated ? 'generated-' : ''}${query}.${format}`;
  return {
    ...cacheHeaders(etag),
    'content-type': contentTypeOf(format),
    'x-content-type-options': 'nosniff',
    ...(notes.length > 0 && { [NOTES_HEADER]: encodeNotes(notes) }),
    ...(next && { [NEXT_HEADER]: next }),
    ...(format !== 'json' && {
      'content-disposition': `inline; filename="${fileName}"`,
      'epistream-ingestion': ingestion,
      'epistream-complete': String(complete),
      ...(receivedThrough && { 'epistream-received-through': receivedThrough }),
      'epistream-generated': String(generated),
    }),
  };
}

async function* resume(begun: Buffer[], rest: RenderedAnswer['pieces']): AsyncGenerator<Uint8Array | string> {
  yield* begun.splice(0);
  yield* rest;
}

async function represent(
  { meta, pieces }: RenderedAnswer,
  wanted: Wanted,
  abandoned: AbortSignal,
): Promise<Representation | LargeResult> {
  const headers = headersOf(meta, wanted);
  const begun: Buffer[] = [];
  for (let bytes = 0; bytes <= MAX_CACHED_BYTES; bytes += begun.at(-1)!.length) {
    const next = await pieces.next();
    if (next.done) return new Representation(headers, Buffer.concat(begun));
    // A result that is all but whole is worth caching, and a long one is not worth finishing.
    if (begun.length > 1) abandoned.throwIfAborted();
    begun.push(Buffer.from(next.value));
  }
  return { headers, pieces: resume(begun, pieces) };
}

@Injectable()
export class ResultsService {
  /** By request: the result of the latest version that was asked for. */
  private readonly cache = new LRUCache<string, { stamp: string; result: Representation }>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ result }, key) => result.body.length + 2 * key.length + ENTRY_OVERHEAD_BYTES,
  });
  private readonly underWay = new SharedWork<Representation | LargeResult>();
  /** Requests with no option are cheap or soon cached, so they do not queue behind custom ones. */
  private readonly limits = { plain: pLimit(8), custom: pLimit(4) };
  private streams = 0;

  constructor(
    @Inject(StatusWatcher) private readonly watcher: StatusWatcher,
    @Inject(HeavyQueries) private readonly heavy: HeavyQueries,
  ) {
    collectGarbageEarly();
  }

  send(reply: FastifyReply, dataset: string, query: string): Promise<void> {
    const { url } = reply.request;
    const status = this.watcher.dataset(dataset);
    const accepted = acceptedFormat(reply.request);
    const key = accepted === 'json' ? url : `${accepted} ${url}`;
    const cached = this.cache.get(key);
    if (cached?.stamp === stampOf(status, query)) return cached.result.send(reply);
    return this.sendAnew(reply, status, query, key, accepted);
  }

  private async sendAnew(
    reply: FastifyReply,
    status: DatasetStatus,
    query: string,
    key: string,
    accepted: Format,
  ): Promise<void> {
    const { format: given, ...options } = reply.request.query as RawOptions;
    const request = parseRequest(findQuery(query), options);
    const { format = accepted } = readOptions(FORMAT_OPTION, { format: given });
    const stamp = stampOf(status, query);
    const etag = etagOf(`${stamp} ${key}`);
    if (sendIfUnmodified(reply, cacheHeaders(etag))) return;

    const left = whenClientLeaves(reply);
    const compute = (abandoned: AbortSignal): Promise<Representation | LargeResult> =>
      this.compute({ status, request, options, format, etag }, abandoned);
    const { result, isOwn } = await this.underWay.join(etag, left, compute);
    if (result instanceof Representation) {
      if (isOwn) this.cache.set(key, { stamp, result });
      return result.send(reply);
    }
    // A stream has one reader, so only a whole result can be shared.
    const own = isOwn ? result : await compute(left);
    if (own instanceof Representation) await own.send(reply);
    else this.stream(reply, own);
  }

  private async compute(wanted: Wanted, abandoned: AbortSignal): Promise<Representation | LargeResult> {
    const { status, request, options, format } = wanted;
    const materialised = await materialisedAnswer(status, request);
    if (!materialised && request.query.heavy) {
      const question = { query: request.query.name, options, format };
      return this.heavy.ask(status, question, abandoned, (rendered) => represent(rendered, wanted, abandoned));
    }
    const limit = Object.keys(options).length === 0 ? this.limits.plain : this.limits.custom;
    if (limit.pendingCount >= MAX_WAITING) throw new UnavailableError('too many queries are waiting');
    return limit(async () => {
      abandoned.throwIfAborted();
      const result = materialised ?? (await answer(status, request));
      return represent({ meta: result.meta, pieces: FORMATS[format].render(result) }, wanted, abandoned);
    });
  }

  private stream(reply: FastifyReply, { headers, pieces }: LargeResult): void {
    if (reply.raw.closed) return;
    if (this.streams >= MAX_STREAMS) throw new UnavailableError(`${MAX_STREAMS} large results are being sent already`);
    this.streams++;
    reply.raw.once('close', () => this.streams--).setTimeout(STREAM_IDLE_MS);
    sendStream(reply, headers, pieces);
  }
}
