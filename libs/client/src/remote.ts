import { type IncomingHttpHeaders, type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { type Duplex, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { createGunzip } from 'node:zlib';
import { errorOf, InputError, messageOf, type Problem, type RawOptions, UnavailableError } from '@epistream/model';
import { agentThrough, failOnProxyRefusal, proxyFor } from './proxy';
import { retryingWhenAsked } from './retry-after';

export interface RemoteRequest {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Each item becomes one segment of the URL's path, whatever characters it holds. */
  readonly path: readonly (string | number)[];
  readonly options?: RawOptions;
  readonly body?: AsyncIterable<Uint8Array> | string;
  /** The body's length, when it is a stream and that is known. */
  readonly bytes?: number;
  /** The longest silence to put up with. */
  readonly timeoutMs?: number;
  /** Hears the headers of a successful answer, before its body. */
  readonly onHeaders?: (headers: IncomingHttpHeaders) => void;
}

export interface RemoteOptions {
  /** The write token, which reads too. */
  readonly token?: string | undefined;
  readonly readToken?: string | undefined;
  /** One service reaches another directly, whatever proxy the environment names. */
  readonly direct?: boolean | undefined;
}

const TOO_MANY_REQUESTS = 429;
const DEFAULT_TIMEOUT_MS = 10 * 60_000;

function searchOf(options: RawOptions): string {
  const pairs = Object.entries(options).flatMap(([name, given]) =>
    [given ?? []].flat().map((value): [string, string] => [name, String(value)]),
  );
  return new URLSearchParams(pairs).toString();
}

/** An epistream service over HTTP. `fetch` is not used, because it keeps a whole upload in memory. */
export class Remote {
  private readonly base: URL;

  constructor(
    private readonly name: string,
    url: string,
    private readonly options: RemoteOptions,
  ) {
    const address = url.includes('://') ? url : `http://${url}`;
    if (!/^https?:/i.test(address) || !URL.canParse(address)) {
      throw new InputError(`the address of ${name} must be an http or https URL`);
    }
    this.base = new URL(address.replace(/(\/v1)?\/*$/, '/'));
  }

  /** The body of a successful answer. A problem document is thrown as the error that it describes. */
  async stream(request: RemoteRequest): Promise<AsyncIterable<Buffer>> {
    // A stream cannot be sent twice.
    const retried = typeof request.body === 'object' ? [] : [TOO_MANY_REQUESTS];
    const response = await retryingWhenAsked(() => this.send(request), retried);
    const status = response.statusCode!;
    if (status < 300) {
      request.onHeaders?.(response.headers);
      return this.bodyOf(response);
    }
    const body = await text(this.bodyOf(response));
    if (response.headers['content-type']?.includes('problem+json')) throw errorOf(JSON.parse(body) as Problem);
    throw new UnavailableError(`${this.base.origin} answered ${status}, and does not seem to be ${this.name}`);
  }

  async json<Document>(request: RemoteRequest): Promise<Document> {
    const body = await text(await this.stream(request));
    try {
      return (body === '' ? undefined : JSON.parse(body)) as Document;
    } catch {
      throw new UnavailableError(`${this.base.origin} did not answer in JSON, and does not seem to be ${this.name}`);
    }
  }

  private async *bodyOf(response: IncomingMessage): AsyncGenerator<Buffer> {
    try {
      const body =
        response.headers['content-encoding'] === 'gzip' ? response.compose<Duplex>(createGunzip()) : response;
      for await (const chunk of body) yield chunk as Buffer;
    } catch (error) {
      throw new UnavailableError(`the answer from ${this.name} was cut off: ${messageOf(error)}`);
    }
  }

  private async send({
    method = 'GET',
    path,
    options = {},
    body,
    bytes,
    timeoutMs,
  }: RemoteRequest): Promise<IncomingMessage> {
    const url = new URL(path.map(encodeURIComponent).join('/'), this.base);
    url.search = searchOf(options);
    const { token, readToken, direct } = this.options;
    const bearer = method === 'GET' ? (readToken ?? token) : (token ?? readToken);
    const headers = {
      'accept-encoding': 'gzip',
      ...(bearer && { authorization: `Bearer ${bearer}` }),
      ...(bytes && { 'content-length': bytes }),
    };
    const open = url.protocol === 'https:' ? httpsRequest : httpRequest;
    const proxy = direct ? undefined : proxyFor(url);
    const route = this.base.origin + (proxy ? ` by way of ${proxy.origin}` : '');
    // A connection of its own, since one kept alive may be closed just as a write is sent on it.
    const agent = await agentThrough(proxy, url);
    return new Promise((resolve, reject) => {
      const request = open(url, { method, headers, agent, timeout: timeoutMs ?? DEFAULT_TIMEOUT_MS }, resolve);
      failOnProxyRefusal(request, proxy);
      request.on('timeout', () => request.destroy(new Error('it does not answer')));
      request.on('error', (error) => {
        reject(new UnavailableError(`cannot reach ${this.name} at ${route}: ${messageOf(error)}`));
      });
      if (typeof body !== 'object') return void request.end(body);
      // Otherwise Node asks for the connection to be closed, and a refusal that comes early is lost with it.
      request.setHeader('connection', 'keep-alive');
      const source = Readable.from(body, { objectMode: false });
      source.on('error', (error) => {
        reject(error);
        request.destroy();
      });
      request.on('response', (response) => response.on('end', () => request.destroy()));
      request.on('close', () => source.destroy());
      source.pipe(request);
    });
  }
}
